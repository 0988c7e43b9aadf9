// Package alertlog numbers alerts from 1, stores them, and only then makes them known.
package alertlog

import (
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// kept is how many alerts the store keeps, beside those that a receiver has yet to get.
	kept = 10_000

	talliesNote = "tallies"
)

// A Tally counts the alerts of one kind. It is stored, so that a monitor misses none across a restart.
type Tally struct {
	Count uint64    `json:"count"`
	Last  time.Time `json:"last"` // on the wall clock
}

type tallies = map[querysock.AlertKind]Tally

// A Log reads the alerts that are durable. It is safe for concurrent use.
type Log struct {
	store stored.Reader
	// Announce hears of each new alert once it is durable. Set it before the first commit.
	Announce func(number int64, alert querysock.Alert)

	mu      sync.Mutex
	last    int64
	tallies tallies
	grown   chan struct{} // closed and replaced when last rises
}

// Open returns the log of a store.
func Open(store stored.Reader) (*Log, error) {
	l := &Log{store: store, tallies: tallies{}, grown: make(chan struct{})}
	for newest, err := range store.Entries(snapshot.Alerts, math.MaxInt64, 0) {
		if err != nil {
			return nil, err
		}
		l.last = newest.At
		break
	}
	return l, stored.Note(store, talliesNote, &l.tallies)
}

// Notice takes in a checkpoint that has become durable.
func (l *Log) Notice(c *snapshot.Checkpoint) error {
	for _, entry := range c.Entries {
		if last, _ := l.Last(); entry.Log != snapshot.Alerts || entry.At <= last || entry.Value == nil {
			continue
		}
		alert, err := Decode(entry)
		if err != nil {
			return err
		}
		l.mu.Lock()
		l.last = entry.At
		close(l.grown)
		l.grown = make(chan struct{})
		l.mu.Unlock()
		l.Announce(entry.At, alert)
	}
	note, changed := c.Notes[talliesNote]
	if !changed {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return stored.Decode("tally of alerts", note, &l.tallies)
}

// Last returns the number of the last alert, and a channel that is closed once there is a later one.
func (l *Log) Last() (number int64, grown <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.last, l.grown
}

// Tallies counts the alerts of each kind that there has been.
func (l *Log) Tallies() map[querysock.AlertKind]Tally {
	l.mu.Lock()
	defer l.mu.Unlock()
	return maps.Clone(l.tallies)
}

// List returns the last alerts of a span, oldest first.
func (l *Log) List(span querysock.Span) ([]querysock.Alert, error) {
	var (
		alerts []querysock.Alert
		size   stored.AnswerSize
	)
	last, _ := l.Last()
	from, until := stored.Bounds(span)
	for entry, err := range l.store.Entries(snapshot.Alerts, last, 0) {
		if err != nil {
			return nil, err
		}
		if at, whole := timeOf(entry); whole && (at < from || at > until) {
			continue
		}
		if err := size.Add(len(entry.Value)); err != nil {
			return nil, err
		}
		alert, err := Decode(entry)
		if err != nil {
			return nil, err
		}
		alerts = append(alerts, alert)
		if len(alerts) >= span.Count {
			break
		}
	}
	slices.Reverse(alerts)
	return alerts, nil
}

// After returns the first alert that is kept after a number, and its own number, or 0 if there is none.
func (l *Log) After(number int64) (next int64, alert querysock.Alert, err error) {
	last, _ := l.Last()
	if number >= last {
		return 0, alert, nil
	}
	for entry, err := range l.store.Entries(snapshot.Alerts, number+1, last) {
		if err == nil {
			alert, err = Decode(entry)
		}
		return entry.At, alert, err
	}
	return 0, alert, nil
}

// An Appender adds to a log. There is one at a time, and calls to it do not overlap.
type Appender struct {
	last    int64
	tallies tallies
	needed  func() int64
}

// Appender returns one that goes on from the durable alerts. It trims none from the number that needed gives.
func (l *Log) Appender(needed func() int64) *Appender {
	last, _ := l.Last()
	return &Appender{last: last, tallies: l.Tallies(), needed: needed}
}

// Append puts an alert into a checkpoint.
func (a *Appender) Append(c *outbox.Checkpoint, alert querysock.Alert) {
	a.last++
	put(c, a.last, alert)
	a.tallies[alert.Kind] = Tally{Count: a.tallies[alert.Kind].Count + 1, Last: time.Now().UTC()}
	c.Note(talliesNote, a.tallies)
	if a.last%stored.TrimEvery == 0 && a.last > kept {
		c.KeepFrom[snapshot.Alerts] = min(a.last-kept+1, a.needed())
	}
}
