package daemon

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// The clock here is synctest's, so these times are exact on any machine.
func TestFollowerKeepsToItsShareAndCatchesUpWhenQuiet(t *testing.T) {
	for _, took := range []time.Duration{20 * time.Millisecond, 2 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			const stream = 10 * time.Minute
			starts := make(chan time.Time, stream/took)
			f := newFollower(0.1, func(context.Context) error {
				starts <- time.Now()
				time.Sleep(took)
				return nil
			}, prometheus.NewCounter(prometheus.CounterOpts{}))
			go func() { _ = f.run(t.Context()) }()

			for range stream / (10 * time.Millisecond) {
				time.Sleep(10 * time.Millisecond)
				f.wake()
			}
			quietFrom := time.Now()
			time.Sleep(time.Hour)

			if share := float64(len(starts)) * float64(took) / float64(stream); share < 0.09 || share > 0.11 {
				t.Errorf("a job of %v took a share of %.3f", took, share)
			}
			var lastStart time.Time
			for len(starts) > 0 {
				lastStart = <-starts
			}
			if delay := lastStart.Sub(quietFrom); delay < 0 || delay > 2*max(2*took, leastQuiet) {
				t.Errorf("a job of %v last ran %v after the last change", took, delay)
			}
		})
	}
}
