// Package ingest turns bytes into updates: request bodies, Kafka topics and files.
package ingest

import (
	"context"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

// Decode reads a request body under the zero [Mapping]: JSON objects, arrays of them, or text rows
// such as "ann bob 1700000000". now is the time of updates that give none, and check, which may be nil,
// can refuse an update that is otherwise valid. The error names the first bad line and its field.
func Decode(body []byte, now time.Time, check func(*maintain.Update) error) ([]maintain.Update, error) {
	decoder := mapping.Plain().NewDecoder()
	decoder.Check = check
	return decoder.Append(context.Background(), nil, mapping.Record{Value: body, Time: now.UnixNano()})
}

// AppendJSON appends a valid update other than a Skip, as one line of JSON without its newline.
// A time of [maintain.Never] is left out, for the receiver to fill in.
func AppendJSON(b []byte, u *maintain.Update) []byte {
	return wire.AppendJSON(b, u)
}
