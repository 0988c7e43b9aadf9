package daemon

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// A budget is the time that a follower may take.
type budget struct {
	share   float64 // of one core
	settles bool    // it goes over that share to catch up with a stream that has gone quiet
	inBuild bool    // a build of the indexes does its job too
}

var (
	pageRankBudget = budget{share: 0.1, settles: true, inBuild: true}
	densestBudget  = budget{share: 0.05, settles: true}
)

const (
	// leastPeriod spaces out even the cheapest runs, on a stream that never pauses.
	leastPeriod = 50 * time.Millisecond
	// leastQuiet is the shortest silence that counts as the stream going quiet.
	leastQuiet = 250 * time.Millisecond
	// mostQuiet is a silence that always does.
	mostQuiet = time.Minute
	// credit is how much unused time a follower may save up, so that a short burst is followed step by step.
	credit = time.Second
)

// A job calls begin once it has the graph. Its wait for that is not charged to its budget.
type job func(ctx context.Context, begin func()) error

// A follower runs a job after the graph changes, within a budget.
type follower struct {
	budget
	job     job
	seconds prometheus.Counter
	changed chan struct{}
	built   atomic.Int64 // how long a build took, until the follower has counted it
}

func newFollower(b budget, job job, seconds prometheus.Counter) *follower {
	f := &follower{budget: b, job: job, seconds: seconds, changed: make(chan struct{}, 1)}
	f.wake()
	return f
}

func (f *follower) wake() { signal(f.changed) }

// noteBuild counts a build as a run if it was one, and otherwise as a change.
func (f *follower) noteBuild(took time.Duration) {
	if !f.inBuild {
		f.wake()
		return
	}
	f.built.Store(int64(took))
	select {
	case <-f.changed:
	default:
	}
}

func (f *follower) run(ctx context.Context) error {
	var (
		allowed time.Time // when the next run is within the share
		took    time.Duration
	)
	for {
		select {
		case <-f.changed:
		case <-ctx.Done():
			return nil
		}
		if built := time.Duration(f.built.Swap(0)); built > 0 {
			took, allowed = built, time.Now().Add(time.Duration(float64(built)/f.share)-built)
		}
		if !f.rest(ctx, allowed, min(max(2*took, leastQuiet), mostQuiet)) {
			return nil
		}

		start := time.Now()
		if err := f.job(ctx, func() { start = time.Now() }); err != nil {
			return err
		}
		took = time.Since(start)
		f.seconds.Add(took.Seconds())
		// A run that came early leaves no debt, and saved time is capped.
		saved := min(max(start.Sub(allowed), 0), credit)
		allowed = start.Add(max(time.Duration(float64(took)/f.share), leastPeriod) - saved)
	}
}

// rest waits until a given time, or if it settles, until the graph has not changed for a quiet spell.
// It returns false if ctx ends first.
func (f *follower) rest(ctx context.Context, until time.Time, quiet time.Duration) bool {
	// It polls, so that a busy writer does not have to wake it for every batch.
	for lastChange := time.Now(); time.Now().Before(until); {
		select {
		case <-time.After(min(leastQuiet, time.Until(until))):
		case <-ctx.Done():
			return false
		}
		select {
		case <-f.changed:
			lastChange = time.Now()
		default:
			if f.settles && time.Since(lastChange) >= quiet {
				return true
			}
		}
	}
	return true
}
