// Package ingest turns bytes into updates: request bodies, Kafka topics and files.
package ingest

import (
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

// Decode reads a request body: one update a line, as a JSON object or as a text row such as
// "ann bob 1700000000". now is the time of updates that give none, and check, which may be nil,
// can refuse an update that is otherwise valid. The error names the first bad line and its field.
func Decode(body []byte, now time.Time, check func(*maintain.Update) error) ([]maintain.Update, error) {
	return wire.Decoder{Check: check}.Append(nil, string(body), now.UnixNano())
}

// AppendJSON appends a valid update other than a Skip, as one line of JSON without its newline.
// A time of [maintain.Never] is left out, for the receiver to fill in.
func AppendJSON(b []byte, u *maintain.Update) []byte {
	return wire.AppendJSON(b, u)
}
