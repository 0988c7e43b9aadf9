package ingest

import (
	"bytes"
	"context"
	"errors"
	"math"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// Chunks and batches are bounded in bytes of record, each record counting recordOverhead more than its value.
	chunkSize      = 128 << 10
	recordOverhead = 64
	queuedChunks   = 4

	keptOfRejected = 1 << 10
)

// partition is where one partition's reader meets the merge.
type partition struct {
	id     int
	start  Position
	chunks chan chunk

	// Guarded by the consumer's mu.
	queued  int64 // the offset that batches have reached
	end     int64
	current bool // the last fetch succeeded, so end is to be trusted
	fault   error
}

func newPartition(start Position) *partition {
	return &partition{id: start.Partition, start: start, queued: start.Offset, fault: errConnecting, chunks: make(chan chunk, queuedChunks)}
}

// chunk is a run of one partition's records, decoded.
type chunk struct {
	steps   []step
	updates []maintain.Update // of all steps, in order
	size    int
}

// step is one record's part in a chunk.
type step struct {
	time        int64 // of its first update that has one; else maintain.Never, which waits for nothing
	next        int64 // the offset after it
	fingerprint uint64
	updates     int32
	size        int32
	leftOut     bool
	rejection   *Rejection
}

// read feeds a partition's chunks until ctx ends, or it meets a gap that it may not skip.
func (c *Consumer) read(ctx context.Context, reader *kafkalog.Reader, p *partition) error {
	reader.MoveTo(p.start.Offset, p.start.Fingerprint)
	for failures := 0; ctx.Err() == nil; {
		end, err := reader.Fetch(ctx)
		if err == nil {
			c.setEnd(p, end)
			err = c.decode(ctx, reader, p)
		}
		if err == nil {
			if failures > 0 {
				c.setFault(&p.fault, nil)
			}
			failures = 0
			continue
		}

		c.doubtEnd(p)
		err = c.partitionError(p.id, err)
		if gap, ok := errors.AsType[*kafkalog.GapError](err); ok {
			if err := c.gap(err); err != nil {
				return err
			}
			reader.MoveTo(gap.Earliest, 0)
			c.offer(ctx, p, chunk{steps: []step{{time: maintain.Never, next: gap.Earliest}}})
			continue
		}
		// One quick failure is routine: a broker closed a connection, or a leader moved.
		failures++
		if (failures > 1 || errors.Is(err, kafkalog.ErrSilent)) && ctx.Err() == nil {
			c.setFault(&p.fault, err)
		}
		kafkalog.Pause(ctx, failures)
	}
	return nil
}

func (c *Consumer) setEnd(p *partition, end int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !p.current {
		c.changed.raise()
	}
	p.end, p.current = end, true
	if errors.Is(p.fault, errConnecting) {
		p.fault = nil // the lag is known now
	}
}

func (c *Consumer) doubtEnd(p *partition) {
	c.mu.Lock()
	defer c.mu.Unlock()
	p.current = false
}

// decode turns what the reader has fetched into chunks.
func (c *Consumer) decode(ctx context.Context, reader *kafkalog.Reader, p *partition) error {
	decoder := c.records.newDecoder()
	var filling chunk
	err := reader.Scan(func(record *kafkalog.Record) bool {
		for failures := 0; ; failures++ {
			err := filling.add(ctx, decoder, record)
			if err != nil || failures > 0 {
				c.setFault(&p.fault, err)
			}
			if err == nil {
				break
			}
			if !kafkalog.Pause(ctx, failures) {
				return false
			}
		}
		if filling.size < chunkSize {
			return true
		}
		full := filling
		room := len(full.steps) + len(full.steps)/8
		filling = chunk{steps: make([]step, 0, room), updates: make([]maintain.Update, 0, room)}
		return c.offer(ctx, p, full)
	})
	if len(filling.steps) > 0 {
		c.offer(ctx, p, filling)
	}
	return err
}

func (c *Consumer) offer(ctx context.Context, p *partition, full chunk) bool {
	defer c.changed.raise()
	return send(ctx, p.chunks, full)
}

// add appends a record's updates, or one Skip if any of them is bad.
func (k *chunk) add(ctx context.Context, decode recordDecoder, record *kafkalog.Record) error {
	s := step{time: maintain.Never, next: record.Offset + 1, fingerprint: record.Fingerprint, size: int32(recordOverhead + len(record.Value))}
	before, err := len(k.updates), record.Err
	if err == nil && !record.Filler {
		var updates []maintain.Update
		updates, err = decode(ctx, k.updates, record, recordTime(record))
		if err == nil {
			k.updates = updates
		}
	}
	if errors.Is(err, errNotYet) || err != nil && ctx.Err() != nil {
		return err
	}
	s.leftOut = errors.Is(err, errLeftOut)
	for i := before; i < len(k.updates) && s.time == maintain.Never; i++ {
		if u := &k.updates[i]; u.Op != maintain.SetInfluence {
			s.time = u.Time
		}
	}
	if err != nil && !s.leftOut {
		k.updates = append(k.updates, maintain.Update{Op: maintain.Skip})
		s.rejection = &Rejection{
			Topic:     record.Topic,
			Partition: record.Partition,
			Err:       err,
			Offset:    record.Offset,
			Time:      time.Unix(0, recordTime(record)).UTC(),
			Reason:    err.Error(),
			Value:     bytes.Clone(record.Value[:min(len(record.Value), keptOfRejected)]),
		}
	}
	s.updates = int32(len(k.updates) - before)
	k.steps = append(k.steps, s)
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
