package ingest

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/ingest/internal/registry"
	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/maintain"
)

var (
	// errLeftOut is the verdict on a good record that does not count.
	errLeftOut = errors.New("left out")

	// errNotYet marks a failure that is not the record's fault. The consumer shows it, and tries the record again.
	errNotYet = registry.ErrUnavailable
)

// A recordReader says what a consumer's records mean.
type recordReader struct {
	mapping *mapping.Mapping
	check   func(*maintain.Update) error
	warn    func(error)
	warned  sync.Once
	rejectionGate
}

func newRecordReader(cfg *ConsumerConfig) (*recordReader, error) {
	compiled, err := cfg.Mapping.compile()
	return &recordReader{mapping: compiled, check: cfg.Check, warn: cfg.Warn}, err
}

// A recordDecoder appends a record's updates, which must not share its memory. Its time is in Unix nanoseconds.
// Any error but errLeftOut and errNotYet rejects the record.
type recordDecoder func(ctx context.Context, updates []maintain.Update, record *kafkalog.Record, time int64) ([]maintain.Update, error)

// newDecoder returns a decoder for one goroutine.
func (r *recordReader) newDecoder() recordDecoder {
	decoder := r.mapping.NewDecoder()
	decoder.Check, decoder.BareRows = r.check, true
	var goodTopic string // the last that has shown a good record
	return func(ctx context.Context, updates []maintain.Update, record *kafkalog.Record, time int64) ([]maintain.Update, error) {
		before := len(updates)
		updates, err := decoder.Append(ctx, updates, mappingRecord(record, time))
		if decoder.Caveat != "" && r.warn != nil {
			r.warned.Do(func() { r.warn(fmt.Errorf("topic %q: %s", record.Topic, decoder.Caveat)) })
		}
		if len(updates) > before && record.Topic != goodTopic {
			goodTopic = record.Topic
			r.noteGood(goodTopic)
		}
		if err == nil && len(updates) == before && decoder.LeftOut > 0 {
			err = errLeftOut
		}
		return updates, err
	}
}

func mappingRecord(record *kafkalog.Record, time int64) mapping.Record {
	r := mapping.Record{Key: record.Key, Value: record.Value, Time: time}
	for range record.Headers() {
		r.Headers = record
		break
	}
	return r
}
