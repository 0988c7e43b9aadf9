package ingest

import (
	"context"
	"errors"

	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/maintain"
)

var (
	// errLeftOut is the verdict on a good record that does not count.
	errLeftOut = errors.New("left out")

	// errNotYet marks a failure that is not the record's fault. The consumer shows it, and tries the record again.
	errNotYet = errors.New("the record cannot be read yet")
)

// A recordReader says what a consumer's records mean.
type recordReader struct {
	check func(*maintain.Update) error
}

func newRecordReader(cfg *ConsumerConfig) (*recordReader, error) {
	return &recordReader{check: cfg.Check}, nil
}

// A recordDecoder appends a record's updates, which must not share its memory. Its time is in Unix nanoseconds.
// Any error but errLeftOut and errNotYet rejects the record.
type recordDecoder func(ctx context.Context, updates []maintain.Update, record *kafkalog.Record, time int64) ([]maintain.Update, error)

// newDecoder returns a decoder for one goroutine.
func (r *recordReader) newDecoder() recordDecoder {
	decoder := wire.Decoder{Check: r.check, BareRows: true}
	return func(_ context.Context, updates []maintain.Update, record *kafkalog.Record, time int64) ([]maintain.Update, error) {
		return decoder.Append(updates, string(record.Value), time)
	}
}

// pass is shown each merged batch in turn, and returns those to queue now.
func (r *recordReader) pass(batch Batch) []Batch { return []Batch{batch} }

// problem says why batches are held back, or returns nil. Any goroutine may call it.
func (r *recordReader) problem() error { return nil }
