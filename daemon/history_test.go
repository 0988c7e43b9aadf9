package daemon

import (
	"context"
	"iter"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// watch returns a function that waits for the next event.
func (r *running) watch(after string) func() querysock.Event {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
	events, err := r.Watch(ctx, querysock.WatchQuery{After: after})
	must(r.t, err)
	next, stop := iter.Pull2(events)
	r.t.Cleanup(func() { cancel(); stop() })
	return func() querysock.Event {
		r.t.Helper()
		event, err, ok := next()
		if !ok || err != nil {
			r.t.Fatalf("the watch ended: %v", err)
		}
		return event
	}
}

func (r *running) waitForHistory(seconds ...int64) {
	r.t.Helper()
	eventually(r.t, "the history is as expected", func() bool {
		history, err := r.History(r.t.Context(), querysock.HistoryQuery{Limit: 1})
		must(r.t, err)
		return slices.EqualFunc(history.Snapshots, seconds, func(c querysock.Core, s int64) bool { return c.Time.Unix() == s })
	})
}

func TestHistoryRecordsChangesAtItsPaceAndForgetsOldOnes(t *testing.T) {
	config := newConfig(t)
	config.HistoryEvery, config.HistoryKeep = time.Minute, time.Hour
	r := start(t, config)
	next := r.watch("")
	r.post(block("b", 12, 12, 1000)...)
	next()
	first, err := r.Densest(t.Context(), querysock.DensestQuery{})
	must(t, err)
	r.post(block("b", 13, 13, 1010)...) // too soon to record
	next()
	r.post(tick(1070))
	r.waitForHistory(1000, 1070)
	r.stop()

	r = start(t, config)
	r.post(tick(2000)) // no change
	r.post(block("b", 14, 14, 3000)...)
	r.waitForHistory(1000, 1070, 3000)
	if got, err := r.Densest(t.Context(), querysock.DensestQuery{At: time.Unix(1069, 0)}); err != nil || !reflect.DeepEqual(got, first) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, first)
	}

	r.post(block("b", 15, 15, 6000)...)
	r.waitForHistory(1070, 3000, 6000)
}

func TestWatchResumesAcrossARestart(t *testing.T) {
	config := newConfig(t)
	config.Engine.Window, config.Alerts.Density = time.Hour, 3
	r := start(t, config)
	next := r.watch("")
	r.post(block("b", 1, 2, 1000)...)
	first := next()
	r.post(block("c", 4, 4, 1001)...)
	if c := next().Densest; c.X != 4 || !slices.Equal(c.SourcesLeft.IDs, []string{"b-s0"}) || c.TargetsJoined.Size != 4 {
		t.Errorf("change = %+v", c)
	}
	alert := next().Alert
	if c := r.watch(first.ID)().Densest; c == nil || c.X != 4 {
		t.Errorf("on resuming, change = %+v", c)
	}
	r.stop()

	r = start(t, config)
	next = r.watch(first.ID)
	if again, missed := next(), next(); again.Alert == nil || again.Alert.ID != alert.ID || missed.Kind != querysock.EventMissed {
		t.Errorf("after a restart: %+v, then %+v", again, missed)
	}
	r.post(tick(9000))
	if c := next().Densest; c.Edges != 0 || c.SourcesLeft.Size != 4 {
		t.Errorf("change = %+v", c)
	}
}
