package snapshot

import (
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2"
)

// A compactor lets Pebble run one compaction at a time, and none before start. With Pebble's own
// scheduler, Open waits for any compaction that it brings on, and one may rewrite the whole graph.
type compactor struct {
	db       pebble.DBForCompaction
	wanted   chan struct{}
	finished chan struct{}
	closed   chan struct{}
	granting sync.WaitGroup
}

func newCompactor() *compactor {
	return &compactor{wanted: make(chan struct{}, 1), finished: make(chan struct{}, 1), closed: make(chan struct{})}
}

func (c *compactor) start() {
	c.granting.Go(func() {
		// Pebble asks only once, however long it then waits.
		for ticks := time.Tick(time.Second); ; {
			wanted, ticks := c.wanted, ticks
			if waiting, _ := c.db.GetWaitingCompaction(); waiting && c.db.Schedule(c) {
				wanted, ticks = nil, nil
			}
			select {
			case <-wanted:
			case <-ticks:
			case <-c.finished:
			case <-c.closed:
				return
			}
		}
	})
}

// The rest implements [pebble.CompactionScheduler] and [pebble.CompactionGrantHandle].

func (c *compactor) Register(_ int, db pebble.DBForCompaction) { c.db = db }

func (c *compactor) Unregister() {
	close(c.closed)
	c.granting.Wait()
}

func (c *compactor) TrySchedule() (bool, pebble.CompactionGrantHandle) {
	select {
	case c.wanted <- struct{}{}:
	default:
	}
	return false, nil
}

func (c *compactor) Done() { c.finished <- struct{}{} }

func (*compactor) UpdateGetAllowedWithoutPermission()                {}
func (*compactor) Started()                                          {}
func (*compactor) MeasureCPU(pebble.CompactionGoroutineKind)         {}
func (*compactor) CumulativeStats(pebble.CompactionGrantHandleStats) {}
