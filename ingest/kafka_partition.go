package ingest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// Chunks and batches are bounded in bytes of record, each record counting recordOverhead more than its value.
	// The more partitions there are, the smaller their chunks.
	chunksBudget               = 2 << 20
	minChunkSize, maxChunkSize = 8 << 10, 128 << 10
	recordOverhead             = 64
	queuedChunks               = 4

	keptOfRejected = 1 << 10

	// warnEvery keeps an outage from flooding the log.
	warnEvery = 10 * time.Second
)

// partition is where one partition's decoder meets the merge.
type partition struct {
	*kafkalog.Partition
	chunkSize int
	chunks    chan *chunk

	// Guarded by the consumer's mu.
	queued int64 // the offset that batches have reached
	fault  error // why its next record cannot be decoded yet
}

func newPartition(log *kafkalog.Partition, among int) *partition {
	return &partition{
		Partition: log, queued: log.Start.Offset,
		chunkSize: min(max(chunksBudget/among, minChunkSize), maxChunkSize), chunks: make(chan *chunk, queuedChunks),
	}
}

// chunk is a run of one partition's records, decoded.
type chunk struct {
	topicID string
	steps   []step
	updates []maintain.Update // of all steps, in order
	size    int
}

var spareChunks = sync.Pool{New: func() any { return new(chunk) }}

func (k *chunk) recycle() {
	clear(k.steps)
	clear(k.updates)
	*k = chunk{steps: k.steps[:0], updates: k.updates[:0]}
	spareChunks.Put(k)
}

// step is one record's part in a chunk.
type step struct {
	time        int64 // of its first update that has one; else maintain.Never, which waits for nothing
	next        int64 // the offset after it
	fingerprint uint64
	epoch       int32
	updates     int32
	size        int32
	leftOut     bool
	rejection   *Rejection
}

// decode turns a partition's records into chunks until ctx ends.
func (c *Consumer) decode(ctx context.Context, p *partition) {
	decoder := c.records.newDecoder()
	var filling *chunk
	flush := func() bool {
		if filling == nil || len(filling.steps) == 0 {
			return true
		}
		defer c.changed.Raise()
		full := filling
		filling = nil
		return send(ctx, p.chunks, full)
	}
	add := func(record *kafkalog.Record) bool {
		for failures := 0; ; failures++ {
			if filling == nil {
				filling = spareChunks.Get().(*chunk)
			}
			err := filling.add(ctx, decoder, record)
			if (err != nil || failures > 0) && ctx.Err() == nil {
				c.setFault(p, err)
			}
			if err == nil {
				return filling.size < p.chunkSize || flush()
			}
			if !flush() || !kafkalog.Pause(ctx, failures) {
				return false
			}
		}
	}
	for p.Scan(ctx, add) {
		if !flush() {
			return
		}
	}
}

// setFault sets or clears the reason why a record must wait, and warns of it unless there was a warning a moment ago.
func (c *Consumer) setFault(p *partition, err error) {
	if err != nil {
		err = p.wrap(err)
	}
	c.mu.Lock()
	p.fault = err
	warn := err != nil && time.Since(c.warnedAt) > warnEvery
	if warn {
		c.warnedAt = time.Now()
	}
	c.mu.Unlock()
	if warn {
		c.cfg.Warn(err)
	}
}

func (p *partition) wrap(err error) error {
	return fmt.Errorf("topic %q, partition %d: %w", p.Start.Topic, p.Start.Partition, err)
}

// add appends a record's updates, or one Skip if it is rejected. It fails if the record must be tried again.
func (k *chunk) add(ctx context.Context, decode recordDecoder, record *kafkalog.Record) error {
	before, err := len(k.updates), record.Err
	if err == nil && !record.Filler {
		var updates []maintain.Update
		updates, err = decode(ctx, k.updates, record, recordTime(record))
		if err == nil {
			k.updates = updates
		}
	}
	next := record.Next()
	s := step{time: maintain.Never, next: next.Offset, fingerprint: next.Fingerprint, epoch: next.Epoch, size: int32(recordOverhead + len(record.Value))}
	switch {
	case err == nil:
		for i := before; i < len(k.updates) && s.time == maintain.Never; i++ {
			if u := &k.updates[i]; u.Op != maintain.SetInfluence {
				s.time = u.Time
			}
		}
	case errors.Is(err, errNotYet), ctx.Err() != nil:
		return err
	case errors.Is(err, errLeftOut):
		s.leftOut = true
	default:
		k.updates = append(k.updates, maintain.Update{Op: maintain.Skip})
		s.rejection = &Rejection{
			Topic:     record.Topic,
			Partition: record.Partition,
			Offset:    record.Offset,
			Time:      time.Unix(0, recordTime(record)).UTC(),
			Reason:    err.Error(),
			Err:       err,
			Value:     bytes.Clone(record.Value[:min(len(record.Value), keptOfRejected)]),
		}
	}
	s.updates = int32(len(k.updates) - before)
	k.topicID, k.steps = next.TopicID, append(k.steps, s)
	k.size += int(s.size)
	return nil
}

// recordTime is the time of updates that give none, in Unix nanoseconds.
func recordTime(record *kafkalog.Record) int64 {
	const millisecond = int64(time.Millisecond)
	if record.Time < 0 {
		return time.Now().UnixNano()
	}
	return min(record.Time, math.MaxInt64/millisecond) * millisecond
}
