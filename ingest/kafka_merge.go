package ingest

import (
	"container/heap"
	"context"
	"fmt"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

const batchSize = 512 << 10

// The merge always takes the partition whose next record is oldest, and of equals the first by topic and number.
// It takes nothing while a partition that may have records has none at hand. So a backlog has one order,
// whatever the network does and wherever a restart falls, and a live record waits for no idle partition.

// cursor is the merge's place in a partition.
type cursor struct {
	*partition
	rank int // among the partitions

	chunk   *chunk // the one at hand, or nil
	steps   []step // what is left of it
	updates []maintain.Update

	at     Position // after the last step taken
	moved  bool     // at is not in a batch yet
	passed bool     // it outlasted the merge's patience, and has not been heard from since
}

// merge fills the queue of batches until ctx ends.
func (c *Consumer) merge(ctx context.Context) {
	var cursors []*cursor
	for {
		cursors = c.withAdded(cursors)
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

// withAdded returns a cursor for each of the consumer's partitions, in their order.
func (c *Consumer) withAdded(old []*cursor) []*cursor {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(old) == len(c.partitions) {
		return old
	}
	cursors := make([]*cursor, len(c.partitions))
	for i, p := range c.partitions {
		if len(old) > 0 && old[0].partition == p {
			cursors[i], old = old[0], old[1:]
		} else {
			cursors[i] = &cursor{partition: p, at: Position(p.Start), moved: true}
		}
		cursors[i].rank = i
	}
	return cursors
}

// nextBatch takes what can be taken now. If a partition holds the others back, it says when to look again.
func (c *Consumer) nextBatch(cursors []*cursor) (batch Batch, wait time.Duration) {
	for size := 0; size < batchSize; {
		var ready byTime
		ready, wait = c.ready(cursors)
		if len(ready) == 0 || wait > 0 {
			break
		}
		if batch.Updates == nil {
			batch.Updates = make([]maintain.Update, 0, ready.likelyUpdates())
		}
		heap.Init(&ready)
		for size < batchSize {
			size += ready[0].take(&batch)
			if !ready[0].refill() {
				break
			}
			heap.Fix(&ready, 0)
		}
	}
	for _, k := range cursors {
		if k.moved {
			batch.Positions, k.moved = append(batch.Positions, k.at), false
		}
	}
	return batch, wait
}

// ready returns the cursors that have records at hand, and how much longer to wait for those that may.
// One that is merely slow, behind a quota or a narrow link, is awaited for as long as it takes.
func (c *Consumer) ready(cursors []*cursor) (ready byTime, wait time.Duration) {
	var lost []*cursor
	for _, k := range cursors {
		if k.refill() {
			ready, k.passed = append(ready, k), false
			continue
		}
		switch progress := k.Progress(); {
		case progress.Sure && k.at.Offset >= progress.End:
			k.passed = false
		case k.passed:
		case progress.FailingSince.IsZero():
			wait = c.patience
		case time.Since(progress.FailingSince) < c.patience:
			wait = max(wait, time.Until(progress.FailingSince.Add(c.patience)), 1)
		default:
			lost = append(lost, k)
		}
	}
	if len(ready) == 0 {
		return nil, 0
	}
	for _, k := range lost {
		k.passed = true
		c.cfg.Warn(k.wrap(fmt.Errorf("nothing for %v: the other partitions go ahead, and its records will arrive late", c.patience)))
	}
	return ready, wait
}

// refill reports whether the cursor has a step at hand, taking a chunk if one is waiting.
func (k *cursor) refill() bool {
	if len(k.steps) > 0 {
		return true
	}
	if k.chunk != nil {
		k.chunk.recycle()
		k.chunk, k.steps, k.updates = nil, nil, nil
	}
	select {
	case k.chunk = <-k.chunks:
		k.steps, k.updates = k.chunk.steps, k.chunk.updates
		return true
	default:
		return false
	}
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
	k.at.Offset, k.at.Fingerprint, k.at.Epoch, k.at.TopicID, k.moved = s.next, s.fingerprint, s.epoch, k.chunk.topicID, true
	k.steps, k.updates = k.steps[1:], k.updates[s.updates:]
	return int(s.size)
}

// byTime is a heap of cursors that have a step at hand. It never grows or shrinks.
type byTime []*cursor

func (h byTime) Len() int      { return len(h) }
func (h byTime) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (byTime) Push(any)        { panic("unused") }
func (byTime) Pop() any        { panic("unused") }

func (h byTime) Less(i, j int) bool {
	a, b := h[i].steps[0].time, h[j].steps[0].time
	return a < b || a == b && h[i].rank < h[j].rank
}

// likelyUpdates is the room to give a batch: for what is at hand and queued, up to a full batch of such records.
func (h byTime) likelyUpdates() int {
	var waiting, sampled, sampleSize int
	for _, k := range h {
		waiting += len(k.updates) + len(k.chunks)*len(k.chunk.updates)
		sampled, sampleSize = sampled+len(k.chunk.updates), sampleSize+k.chunk.size
	}
	full := sampled * batchSize / sampleSize
	if waiting > full/4 { // a backlog, so more will come while the batch fills
		return full + full/16
	}
	return waiting
}
