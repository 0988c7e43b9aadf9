// Package feed passes alerts and changes of the densest core on to the clients that watch them.
package feed

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/thicket-graph/thicket/querysock"
)

// The feed keeps its latest events, up to this many and with up to this many IDs between them.
const (
	maxEvents   = 4096
	maxEventIDs = 200_000
)

// A cursor is a watcher's place in the feed, and the ID of the event that took it there.
type cursor struct {
	run   uint32 // events are numbered anew in each run of the daemon
	event uint64 // the number of the last event seen
	alert int64  // the number of the last alert seen, which holds across runs
}

const cursorFormat = "%08x-%d-%d"

func (c cursor) String() string { return fmt.Sprintf(cursorFormat, c.run, c.event, c.alert) }

type keptEvent struct {
	querysock.Event
	cursor cursor
	ids    int
}

// A Feed holds the latest events for watchers to read at their own pace: adding one never waits for them.
// A watcher that falls behind loses changes of the densest core, and is told so. Its alerts come from the store.
type Feed struct {
	storedAfter func(number int64) (int64, querysock.Alert, error)

	mu     sync.Mutex
	events []keptEvent
	ids    int
	start  cursor        // just before events[0]
	end    cursor        // at the last event
	grown  chan struct{} // closed and replaced at each event
}

// New returns an empty feed. Alerts up to lastAlert, and those that it has dropped, come from storedAfter.
func New(lastAlert int64, storedAfter func(int64) (int64, querysock.Alert, error)) *Feed {
	start := cursor{run: rand.Uint32(), alert: lastAlert}
	return &Feed{storedAfter: storedAfter, start: start, end: start, grown: make(chan struct{})}
}

// AddChange adds a change of the densest core.
func (f *Feed) AddChange(moment querysock.Moment, c *querysock.CoreChange) {
	ids := len(c.SourcesJoined.IDs) + len(c.SourcesLeft.IDs) + len(c.TargetsJoined.IDs) + len(c.TargetsLeft.IDs)
	f.add(querysock.Event{Kind: querysock.EventDensest, Moment: moment, Densest: c}, 0, ids)
}

// AddAlert adds an alert that is durable.
func (f *Feed) AddAlert(number int64, alert querysock.Alert) {
	ids := 0
	if alert.Ring != nil {
		ids = alert.Ring.Accounts
	} else if alert.Surge != nil {
		ids = len(alert.Surge.Sources.IDs)
	}
	f.add(alertEvent(alert), number, ids)
}

func alertEvent(alert querysock.Alert) querysock.Event {
	return querysock.Event{Kind: querysock.EventAlert, Moment: querysock.Moment{Seq: alert.Seq, Time: &alert.Time}, Alert: &alert}
}

func (f *Feed) add(event querysock.Event, alertNumber int64, ids int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.end.event, f.end.alert = f.end.event+1, max(f.end.alert, alertNumber)
	f.events, f.ids = append(f.events, keptEvent{event, f.end, ids}), f.ids+ids
	for len(f.events) > maxEvents || f.ids > maxEventIDs && len(f.events) > 1 {
		f.start, f.ids = f.events[0].cursor, f.ids-f.events[0].ids
		f.events[0] = keptEvent{}
		f.events = f.events[1:]
	}
	close(f.grown)
	f.grown = make(chan struct{})
}

// Clear drops the events that are kept, which may name an account that is to be forgotten.
func (f *Feed) Clear() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.events, f.ids, f.start = nil, 0, f.end
}

// Watch implements [querysock.Options.Watch].
func (f *Feed) Watch(ctx context.Context, after string) (<-chan querysock.Event, error) {
	at, err := f.place(after)
	if err != nil {
		return nil, err
	}
	events := make(chan querysock.Event, 1)
	if after == "now" {
		events <- querysock.Event{ID: at.String(), Kind: querysock.EventStarted}
	}
	go func() {
		defer close(events)
		for {
			event, err := f.next(ctx, &at)
			if err != nil {
				return
			}
			event.ID = at.String()
			select {
			case events <- event:
			case <-ctx.Done():
				return
			}
		}
	}()
	return events, nil
}

func (f *Feed) place(after string) (at cursor, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch after {
	case "", "now":
		return f.end, nil
	case "0":
		return cursor{run: f.start.run, event: f.start.event}, nil
	}
	_, err = fmt.Sscanf(after, cursorFormat, &at.run, &at.event, &at.alert)
	if err != nil || at.String() != after || at.alert < 0 || at.run == f.end.run && at.event > f.end.event {
		return at, querysock.Errorf(querysock.CodeBadRequest, "after: %.40q is not the ID of an event", after)
	}
	return at, nil
}

// next waits for the event that follows a cursor, and moves the cursor to it.
func (f *Feed) next(ctx context.Context, at *cursor) (querysock.Event, error) {
	for {
		f.mu.Lock()
		start, end, grown := f.start, f.end, f.grown
		var kept keptEvent
		if at.run == start.run && start.event <= at.event && at.event < end.event {
			kept = f.events[at.event-start.event]
		}
		f.mu.Unlock()

		switch {
		case at.alert < start.alert:
			number, alert, err := f.storedAfter(at.alert)
			if err != nil {
				return querysock.Event{}, err
			}
			if number == 0 || number > start.alert { // the rest have been trimmed
				at.alert = start.alert
				continue
			}
			at.alert = number
			if at.run == start.run && at.event < start.event {
				at.event++ // it is one of the events that are no longer kept, but it is not missed
			}
			return alertEvent(alert), nil
		case at.run != start.run || at.event < start.event:
			missed := querysock.Event{Kind: querysock.EventMissed}
			if at.run == start.run {
				missed.Missed = start.event - at.event
			}
			*at = start
			return missed, nil
		case at.event < end.event:
			*at = kept.cursor
			return kept.Event, nil
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return querysock.Event{}, ctx.Err()
		}
	}
}
