// Package mapping turns a record into updates.
package mapping

import (
	"context"
	"errors"

	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

// ErrWait marks a record that cannot be read yet, through no fault of its own. Try it again later.
var ErrWait = errors.New("waiting for the schema registry")

// Record is a Kafka record.
type Record struct {
	Key, Value []byte
	Headers    []Header
	Time       int64 // of updates that give none, in Unix nanoseconds
}

// Header is one of a record's headers.
type Header struct {
	Key   string
	Value []byte
}

// Mapping is safe for concurrent use.
type Mapping struct{}

// Decoder is for one goroutine.
type Decoder struct{ lines wire.Decoder }

// NewDecoder returns a decoder whose check, which may be nil, can refuse an update that is otherwise valid.
func (m *Mapping) NewDecoder(check func(*maintain.Update) error) *Decoder {
	return &Decoder{wire.Decoder{Check: check, BareRows: true}}
}

// Append adds all of a record's updates, or none. It keeps none of the record's bytes.
func (d *Decoder) Append(_ context.Context, updates []maintain.Update, r *Record) (_ []maintain.Update, leftOut int, err error) {
	if len(r.Value) == 0 {
		return updates, 1, nil
	}
	updates, err = d.lines.Append(updates, string(r.Value), r.Time)
	return updates, 0, err
}
