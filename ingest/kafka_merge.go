package ingest

import (
	"context"
	"fmt"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

const batchSize = 512 << 10

// The merge always takes the partition whose next record is oldest, and of equals the lowest numbered.
// It takes nothing while a partition that may have records has none at hand. So a backlog has one order,
// whatever the network does and wherever a restart falls, and a live record waits for no idle partition.

// cursor is the merge's place in a partition.
type cursor struct {
	*partition
	chunk            // what is left of the one at hand
	at      Position // after the last step taken
	moved   bool     // at is not in a batch yet
	awaited time.Time
	passed  bool // it outlasted the merge's patience, and has not been heard from since
}

// merge fills the queue of batches until ctx ends.
func (c *Consumer) merge(ctx context.Context) {
	var cursors []*cursor
	for {
		c.mu.Lock()
		for _, p := range c.partitions[len(cursors):] {
			cursors = append(cursors, &cursor{partition: p, at: p.start, moved: true})
		}
		c.mu.Unlock()

		batch, wait := c.nextBatch(cursors)
		if len(batch.Positions) > 0 {
			for _, passed := range c.records.pass(batch) {
				if !send(ctx, c.batches, passed) {
					return
				}
			}
			c.mu.Lock()
			for _, k := range cursors {
				k.queued = k.at.Offset
			}
			c.mu.Unlock()
			continue
		}

		var impatient <-chan time.Time
		if wait > 0 {
			impatient = time.After(wait)
		}
		select {
		case <-c.changed:
		case <-impatient:
		case <-ctx.Done():
			return
		}
	}
}

// nextBatch takes what can be taken now. If a partition holds the others back, it says for how long at most.
func (c *Consumer) nextBatch(cursors []*cursor) (batch Batch, wait time.Duration) {
	for size := 0; size < batchSize; {
		var ready []*cursor
		ready, wait = c.ready(cursors)
		if len(ready) == 0 || wait > 0 {
			break
		}
		if batch.Updates == nil && len(ready[0].chunks) > 0 { // a backlog, so the batch will be full
			batch.Updates = make([]maintain.Update, 0, batchSize/recordOverhead/2)
		}
		for exhausted := false; !exhausted && size < batchSize; {
			oldest := ready[0]
			for _, k := range ready[1:] {
				if k.steps[0].time < oldest.steps[0].time {
					oldest = k
				}
			}
			size += oldest.take(&batch)
			exhausted = len(oldest.steps) == 0
		}
	}
	for _, k := range cursors {
		if k.moved {
			batch.Positions, k.moved = append(batch.Positions, k.at), false
		}
	}
	return batch, wait
}

// ready returns the cursors that have records at hand, and how much longer to wait for those that should.
func (c *Consumer) ready(cursors []*cursor) (ready []*cursor, wait time.Duration) {
	var due []*cursor
	c.mu.Lock()
	for _, k := range cursors {
		switch {
		case k.refill():
			ready = append(ready, k)
			k.awaited, k.passed = time.Time{}, false
		case k.current && k.at.Offset >= k.end:
			k.awaited, k.passed = time.Time{}, false
		case !k.passed:
			due = append(due, k)
		}
	}
	c.mu.Unlock()
	if len(ready) == 0 {
		return nil, 0
	}

	for _, k := range due {
		if k.awaited.IsZero() {
			k.awaited = time.Now()
		}
		left := c.patience - time.Since(k.awaited)
		k.passed = left <= 0
		if k.passed {
			c.cfg.Warn(c.partitionError(k.id, fmt.Errorf("nothing for %v: the other partitions go ahead, and its records will arrive late", c.patience)))
		}
		wait = max(wait, left)
	}
	return ready, wait
}

// refill reports whether the cursor has a step at hand, taking a chunk if one is waiting.
func (k *cursor) refill() bool {
	if len(k.steps) == 0 {
		select {
		case k.chunk = <-k.chunks:
		default:
			k.chunk = chunk{}
		}
	}
	return len(k.steps) > 0
}

// take moves the cursor's next step to the batch, and returns its size.
func (k *cursor) take(batch *Batch) int {
	s := &k.steps[0]
	batch.Updates = append(batch.Updates, k.updates[:s.updates]...)
	if s.rejection != nil {
		batch.Rejected = append(batch.Rejected, *s.rejection)
	}
	if s.leftOut {
		batch.LeftOut++
	}
	k.at.Offset, k.at.Fingerprint, k.moved = s.next, s.fingerprint, true
	k.steps, k.updates = k.steps[1:], k.updates[s.updates:]
	return int(s.size)
}
