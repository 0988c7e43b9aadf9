package daemon

import (
	"context"
	"sync/atomic"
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
			f := newFollower(pageRankBudget, func(context.Context, func()) error {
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

func TestPausesInTheStreamDoNotStretchAStrictBudget(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const stream, took = 10 * time.Minute, 100 * time.Millisecond
		var runs atomic.Int64
		f := newFollower(budget{share: 0.02}, func(context.Context, func()) error {
			runs.Add(1)
			time.Sleep(took)
			return nil
		}, prometheus.NewCounter(prometheus.CounterOpts{}))
		go func() { _ = f.run(t.Context()) }()
		for range stream / time.Second {
			f.wake()
			time.Sleep(time.Second)
		}
		if share := float64(runs.Load()) * float64(took) / float64(stream); share < 0.019 || share > 0.021 {
			t.Errorf("it took a share of %.3f", share)
		}
		time.Sleep(time.Hour)
	})
}

func TestWaitingForTheWriterCostsAFollowerNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var runs atomic.Int64
		f := newFollower(densestBudget, func(_ context.Context, begin func()) error {
			time.Sleep(time.Second)
			begin()
			runs.Add(1)
			return nil
		}, prometheus.NewCounter(prometheus.CounterOpts{}))
		go func() { _ = f.run(t.Context()) }()
		for range time.Minute / (10 * time.Millisecond) {
			time.Sleep(10 * time.Millisecond)
			f.wake()
		}
		if runs.Load() < 55 {
			t.Errorf("it ran after %d of 60 batches", runs.Load())
		}
		time.Sleep(time.Hour)
	})
}

func TestAQuietSpellCountsFromTheLastChange(t *testing.T) {
	const quiet = 10 * time.Second
	for lastChange := time.Second; lastChange < quiet; lastChange += 1100 * time.Millisecond {
		synctest.Test(t, func(t *testing.T) {
			f, began := newFollower(pageRankBudget, nil, nil), time.Now()
			time.AfterFunc(lastChange, f.wake)
			f.rest(t.Context(), began.Add(time.Hour), quiet)
			if waited := time.Since(began) - lastChange; waited < quiet || waited > quiet+leastQuiet {
				t.Errorf("it rested for %v after a change at %v", waited, lastChange)
			}
		})
	}
}
