package snapshot

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
)

const (
	// stallAfter is how long a write may take before the disk counts as stalled.
	stallAfter = 5 * time.Second
	// stallReportedEvery is a little more than the period at which Pebble reports a write that is still stuck.
	stallReportedEvery = 3 * time.Second
)

// A stallWatch remembers Pebble's last report of a slow write.
type stallWatch struct{ last atomic.Pointer[stall] }

type stall struct {
	vfs.DiskSlowInfo
	reported time.Time
}

func (w *stallWatch) report(info vfs.DiskSlowInfo) { w.last.Store(&stall{info, time.Now()}) }

// Stalled returns an error while a write to the disk is stuck, and nil again once the disk answers.
func (s *Store) Stalled() error {
	last := s.stalls.last.Load()
	if last == nil || time.Since(last.reported) > stallReportedEvery {
		return nil
	}
	return fmt.Errorf("the disk has stalled: a %s of %s has taken %s so far", last.OpType, last.Path, last.Duration.Round(time.Second))
}
