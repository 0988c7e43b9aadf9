package daemon

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/alertlog"
	"github.com/thicket-graph/thicket/daemon/internal/cases"
	"github.com/thicket-graph/thicket/daemon/internal/delivery"
	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
)

// The most cases that a store keeps, beside those that are open.
const (
	maxCases     = 10_000
	maxCaseBytes = 512 << 20
)

// A reporter stores what detection finds and what people say of it, and has the alerts delivered.
// It does so only during a term. A daemon on its own has one term; in a fleet, a graph's holders take turns.
type reporter struct {
	graph  string // its name in a fleet
	alerts *alertlog.Log
	book   *cases.Book

	mu   sync.Mutex // held while a checkpoint's part is made, so that parts are stored in that order
	term *term      // nil while another daemon leads
}

type term struct {
	outbox  *outbox.Outbox
	alerts  *alertlog.Appender
	clerk   *cases.Clerk
	courier *delivery.Courier
	places  func() []querysock.Partition // how far the topic has been read; nil outside a fleet
}

var errNotLeading = querysock.Errorf(querysock.CodeUnready, "the graph is changing leaders: try again in a moment")

// newTerm goes on from what is durable, and writes to env's outbox.
func (r *reporter) newTerm(env delivery.Env, receivers []delivery.Receiver, keepCases time.Duration) (*term, error) {
	courier, err := delivery.New(env, receivers)
	if err != nil {
		return nil, err
	}
	clerk := r.book.Clerk(cases.Limits{Keep: keepCases, Count: maxCases, Bytes: maxCaseBytes})
	return &term{outbox: env.Outbox, alerts: r.alerts.Appender(courier.Needed), clerk: clerk, courier: courier}, nil
}

func (r *reporter) setTerm(t *term) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.term = t
}

func (r *reporter) currentTerm() *term {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.term
}

// write puts all that fill makes into one checkpoint, and returns the outbox that has it.
func (r *reporter) write(fill func(*term, *outbox.Checkpoint) error) (*outbox.Outbox, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.term == nil {
		return nil, errNotLeading
	}
	part := outbox.NewCheckpoint()
	if err := fill(r.term, part); err != nil {
		return nil, err
	}
	r.term.outbox.Merge(part)
	return r.term.outbox, nil
}

// file stores alerts together with their cases and the tracker's state after them. So a crash can neither
// lose an alert that was seen nor raise it again.
func (r *reporter) file(seen report) error {
	out, err := r.write(func(t *term, part *outbox.Checkpoint) (err error) {
		alerts := seen.alerts
		if seen.graph != nil {
			if alerts, err = t.clerk.File(part, seen.graph, seen.open, alerts); err != nil {
				return err
			}
		}
		for _, alert := range alerts {
			alert.Graph = r.graph
			t.alerts.Append(part, alert)
		}
		if seen.state != nil {
			part.Notes[trackerNote] = seen.state
		}
		if seen.state != nil && t.places != nil {
			part.Note(placesNote, t.places())
		}
		return nil
	})
	if errors.Is(err, errNotLeading) {
		return nil
	}
	if err == nil && len(seen.alerts) > 0 {
		out.Hurry()
	}
	return err
}

func (r *reporter) judge(ctx context.Context, on querysock.VerdictRequest, j querysock.Judgement, clock time.Time) (querysock.VerdictReceipt, error) {
	var labelled []string
	out, err := r.write(func(t *term, part *outbox.Checkpoint) (err error) {
		labelled, err = t.clerk.Judge(part, on, j, clock)
		return err
	})
	if err == nil {
		err = out.Sync(ctx)
	}
	return querysock.VerdictReceipt{Labelled: querysock.NewSet(labelled, stored.MaxListed)}, err
}

// forget erases an account, which detection no longer reports, from the cases and the alerts.
func (r *reporter) forget(ctx context.Context, id string, counts *querysock.Forgotten) error {
	t := r.currentTerm()
	if t == nil {
		return nil // the leader's changes will come
	}
	if err := t.outbox.Sync(ctx); err != nil {
		return err
	}
	out, err := r.write(func(t *term, part *outbox.Checkpoint) (err error) {
		if counts.Alerts, err = r.alerts.Forget(part, id); err != nil {
			return err
		}
		counts.Cases, err = t.clerk.Forget(part, id)
		return err
	})
	if err != nil {
		return err
	}
	return out.Sync(ctx)
}

// standing implements [delivery.Standing].
func (r *reporter) standing() (open []querysock.CaseSummary, dense bool, changed <-chan struct{}) {
	awaiting, changed := r.book.Awaiting()
	tallies := r.alerts.Tallies()
	open = slices.DeleteFunc(awaiting, func(c querysock.CaseSummary) bool { return !c.Open })
	return open, tallies[querysock.DensityAbove].Last.After(tallies[querysock.DensityBelow].Last), changed
}

// collect has nothing from a holder that does not lead, so that a rule on these fires once for a fleet.
func (r *reporter) collect(s scrape) {
	t := r.currentTerm()
	if t == nil {
		return
	}
	tallies := r.alerts.Tallies()
	for _, kind := range alertKinds {
		tally := tallies[kind]
		s.counter("alerts_total", "Alerts raised since the store was made.", float64(tally.Count), "kind", string(kind))
		s.gauge("last_alert_timestamp_seconds", "When the last alert was raised, in Unix time on the wall clock; 0 for never.",
			float64(max(tally.Last.Unix(), 0)), "kind", string(kind))
	}
	awaiting, _ := r.book.Awaiting()
	s.gauge("cases_awaiting", "Cases that want a verdict.", float64(len(awaiting)))

	var most int64
	for receiver, count := range t.courier.Undelivered() {
		s.gauge("receiver_undelivered", "Stored alerts that a receiver has not acknowledged.", float64(count), "receiver", receiver)
		most = max(most, count)
	}
	s.gauge("alerts_undelivered", "Stored alerts that some receiver has not acknowledged.", float64(most))
}
