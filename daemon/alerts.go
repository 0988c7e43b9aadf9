package daemon

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/internal/rings"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// maxAlerts is how many alerts the store keeps, beside those that the alerts topic has yet to get.
	maxAlerts = 10_000
	// maxAlertBytes keeps an alert within a broker's default limit on a record.
	maxAlertBytes = 512 << 10
	// alertTimeSize is the length of the time that comes before a stored alert's JSON.
	alertTimeSize = 8
)

// alerts raises alerts, stores them, and only then makes them known. An alert and the tracker's state
// after it go into one checkpoint, so a crash can neither lose one that was seen nor raise it again.
// Alerts are numbered from 1.
type alerts struct {
	*daemon
	durable   atomic.Int64  // the number of the last one that is stored
	delivered atomic.Int64  // the number of the last one that needs no sending
	stored    chan struct{} // signalled when durable rises

	mu      sync.Mutex
	tracker *rings.Tracker
	state   []byte // the tracker's, as last put in the outbox
	raised  int64
}

func newAlerts(d *daemon, saved *notes) (*alerts, error) {
	a := &alerts{daemon: d, stored: make(chan struct{}, 1), tracker: rings.NewTracker(d.Alerts), state: saved.tracker}
	if saved.tracker != nil {
		if err := a.tracker.UnmarshalBinary(saved.tracker); err != nil {
			return nil, err
		}
	}
	for newest, err := range d.store.Entries(snapshot.Alerts, math.MaxInt64, 0) {
		if err != nil {
			return nil, err
		}
		a.raised = newest.At
		break
	}
	a.durable.Store(a.raised)
	a.delivered.Store(saved.delivered)
	return a, nil
}

func (a *alerts) trackDensity(core *querysock.Core) error {
	if a.Alerts.Density == 0 {
		return nil
	}
	return a.track(func(t *rings.Tracker) []querysock.Alert {
		return t.ObserveDensity(core.Seq, *core.Time, core.Density)
	})
}

// track shows the tracker something, and puts what comes of it into the next checkpoint.
func (a *alerts) track(observe func(*rings.Tracker) []querysock.Alert) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	raised := observe(a.tracker)
	state, err := a.tracker.MarshalBinary()
	if err != nil || len(raised) == 0 && bytes.Equal(state, a.state) {
		return err
	}
	values := make([][]byte, len(raised))
	for i := range raised {
		if values[i], err = encodeAlert(&raised[i]); err != nil {
			return err
		}
	}

	a.state = state
	a.outbox.add(func(c *checkpoint) {
		c.Notes[trackerNote] = state
		for i, alert := range raised {
			a.raised++
			a.save(c, a.raised, alert, values[i])
		}
	})
	if len(raised) > 0 {
		signal(a.outbox.urgent)
	}
	return nil
}

func (a *alerts) save(c *checkpoint, number int64, alert querysock.Alert, value []byte) {
	c.Entries = append(c.Entries, snapshot.Entry{Log: snapshot.Alerts, At: number, Value: value})
	if number%trimEvery == 0 && number > maxAlerts {
		keepFrom := number - maxAlerts + 1
		if a.AlertsTopic != "" {
			keepFrom = min(keepFrom, a.delivered.Load()+1)
		}
		c.KeepFrom[snapshot.Alerts] = keepFrom
	}
	c.onceDurable(func() {
		a.durable.Store(number)
		signal(a.stored)
		a.feed.addAlert(number, alert)
		a.metrics.alerts.WithLabelValues(string(alert.Kind)).Inc()
		a.Log.Warn(alert.String(), zap.String("alert", alert.ID))
	})
}

// encodeAlert cuts an alert's lists until it fits, and returns it as the store keeps it.
func encodeAlert(alert *querysock.Alert) ([]byte, error) {
	for limit := maxListed; ; limit /= 2 {
		if alert.Ring != nil {
			alert.Ring = new(alert.Ring.Cut(limit))
		}
		for _, set := range []**querysock.Set{&alert.Joined, &alert.Left} {
			if *set != nil {
				*set = new(cutSet(**set, limit))
			}
		}
		encoded, err := json.Marshal(alert)
		if err != nil || len(encoded) <= maxAlertBytes || limit == 1 {
			return append(binary.BigEndian.AppendUint64(nil, uint64(alert.Time.UnixNano())), encoded...), err
		}
	}
}

func decodeAlert(entry snapshot.Entry) (alert querysock.Alert, err error) {
	err = decodeStored(fmt.Sprint("alert ", entry.At), entry.Value[min(alertTimeSize, len(entry.Value)):], &alert)
	return alert, err
}

func (a *alerts) list(span querysock.Span) ([]querysock.Alert, error) {
	from, until := bounds(span)
	return lastEntries[querysock.Alert](a.store.Entries(snapshot.Alerts, a.durable.Load(), 0), span.Count, func(e snapshot.Entry) []byte {
		if len(e.Value) < alertTimeSize {
			return []byte{} // which fails to decode
		}
		if at := int64(binary.BigEndian.Uint64(e.Value)); at < from || at > until {
			return nil
		}
		return e.Value[alertTimeSize:]
	})
}

// after returns the first durable alert that is kept after a number, and its own number, or 0 if there is none.
func (a *alerts) after(number int64) (next int64, alert querysock.Alert, err error) {
	durable := a.durable.Load()
	if number >= durable {
		return 0, alert, nil
	}
	for entry, err := range a.store.Entries(snapshot.Alerts, number+1, durable) {
		if err == nil {
			alert, err = decodeAlert(entry)
		}
		return entry.At, alert, err
	}
	return 0, alert, nil
}

func (a *alerts) openRings() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.tracker.Open()
}
