package cases

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// Limits bound the cases that are over. One that is open is always kept.
type Limits struct {
	Keep         time.Duration // from its closing, on the graph's clock
	Count, Bytes int           // of all cases
}

// A Clerk changes a book's cases. There is one at a time, and its checkpoints are committed in the order of its calls.
type Clerk struct {
	book   *Book
	limits Limits

	mu sync.Mutex
	// dossiers are the cases that are open, or that the store does not have as they are.
	dossiers    map[string]*dossier
	lastCase    int64
	verdicts    map[int64]*verdict
	subjects    map[[2]string]int64
	lastVerdict int64
	trimmed     time.Time // on the graph's clock
}

// Clerk returns one that goes on from what is durable.
func (b *Book) Clerk(limits Limits) *Clerk {
	b.mu.RLock()
	defer b.mu.RUnlock()
	c := &Clerk{book: b, limits: limits, dossiers: map[string]*dossier{}, verdicts: maps.Clone(b.verdicts), subjects: map[[2]string]int64{}}
	for number := range b.cards {
		c.lastCase = max(c.lastCase, number)
	}
	for number, v := range b.verdicts {
		c.subjects[v.subject()], c.lastVerdict = number, max(c.lastVerdict, number)
	}
	return c
}

// File brings the cases up to date with one detection of a graph: all that is open in it, and the alerts that
// it gave. It returns those of the alerts that should be raised.
func (c *Clerk) File(next *outbox.Checkpoint, graph *maintain.Frozen, open []Finding, alerts []querysock.Alert) (raised []querysock.Alert, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	current := map[string]Finding{}
	for _, f := range open {
		d, err := c.findOrOpen(f, graph)
		if err != nil {
			return nil, err
		}
		d.absorb(f, graph)
		current[d.ID] = f
	}
	for _, alert := range alerts {
		f, seen := current[findingOf(alert).id()]
		if !seen {
			f = findingOf(alert)
		}
		if f.id() == "" {
			raised = append(raised, alert)
			continue
		}
		d, err := c.findOrOpen(f, graph)
		if err != nil {
			return nil, err
		}
		if d.hear(&alert, f) {
			raised = append(raised, alert)
		}
	}
	c.save(next)
	if clock := graph.State.Clock; len(alerts) > 0 || clock.Sub(c.trimmed) >= c.limits.Keep/100 {
		c.trim(next, clock)
	}
	return raised, nil
}

// hear adds an alert to the case, and reports whether people should hear of it too.
func (d *dossier) hear(alert *querysock.Alert, now Finding) bool {
	closes := alert.Kind == querysock.RingClosed || alert.Kind == querysock.SurgeClosed
	if closes {
		d.Closed = new(alert.Time)
	} else if known := d.judged(); d.silenced() && !mostlyKnown(now, func(id string) bool { return known[id] }) {
		d.Changed = true
	}
	silent := d.silenced()
	if !silent && !closes && d.Inherited { // nobody heard it open
		alert.Kind, d.Inherited = querysock.AlertKind(d.Peak.kind()+"_opened"), false
	}
	d.note(querysock.CaseEvent{Kind: string(alert.Kind), Time: alert.Time, Text: strings.TrimPrefix(alert.String(), d.ID+" "), Alert: alert.ID, Silent: silent})
	d.changed = true
	return !silent
}

// find returns nil if there is no such case.
func (c *Clerk) find(id string) (*dossier, error) {
	if d := c.dossiers[id]; d != nil {
		return d, nil
	}
	number, found := c.book.numberOf(id)
	if !found {
		return nil, nil
	}
	r, err := c.book.read(number)
	if r == nil || err != nil {
		return nil, err
	}
	edges, err := c.book.readEdges(number)
	if err != nil {
		return nil, err
	}
	c.dossiers[id] = newDossier(number, *r, edges)
	return c.dossiers[id], nil
}

func (c *Clerk) findOrOpen(f Finding, graph *maintain.Frozen) (*dossier, error) {
	d, err := c.find(f.id())
	if d != nil || err != nil {
		return d, err
	}
	c.lastCase++
	d = newDossier(c.lastCase, record{ID: f.id(), Opened: graph.State.Clock, Verdict: querysock.None, Peak: f.cut(maxPeakListed)}, nil)
	d.absorb(f, graph)
	d.changed, c.dossiers[d.ID] = true, d
	return d, c.inherit(d, f)
}

// inherit calls a new case legit if it is one that was called so, come back: a class that meets every term.
func (c *Clerk) inherit(d *dossier, f Finding) error {
	for _, card := range c.book.all() {
		if card.Verdict != querysock.Legit || card.Kind != f.kind() || !mostlyKnown(f, card.has) {
			continue
		}
		earlier, err := c.book.read(card.number)
		if err != nil {
			return err
		}
		if earlier == nil {
			continue
		}
		if known := earlier.judged(); mostlyKnown(f, func(id string) bool { return known[id] }) {
			d.Verdict, d.Inherited = querysock.Legit, true
			for i := range d.Members {
				d.Members[i].Judged = known[d.Members[i].ID]
			}
			d.note(querysock.CaseEvent{Kind: "verdict", Time: d.Opened, Text: "legit, as " + earlier.ID + " was with the same accounts"})
			return nil
		}
	}
	return nil
}

// save puts the changed cases into a checkpoint, and lets go of those that are over once it is durable.
func (c *Clerk) save(next *outbox.Checkpoint) {
	for _, d := range c.dossiers {
		if !d.changed {
			continue
		}
		d.save(next)
		version := d.version
		next.OnceDurable(func() {
			c.mu.Lock()
			defer c.mu.Unlock()
			if d.Closed != nil && d.version == version && c.dossiers[d.ID] == d {
				delete(c.dossiers, d.ID)
			}
		})
	}
}

// trim drops the oldest of the cases that are over.
func (c *Clerk) trim(next *outbox.Checkpoint, clock time.Time) {
	c.trimmed = clock
	cards, bytes := c.book.all(), 0
	for _, card := range cards {
		bytes += card.bytes
	}
	count := len(cards)
	for _, card := range slices.Backward(cards) {
		closed := card.Closed
		if d := c.dossiers[card.ID]; d != nil { // the book may not have heard yet
			closed = d.Closed
		}
		if closed == nil {
			continue
		}
		if clock.Sub(*closed) > c.limits.Keep || count > c.limits.Count || bytes > c.limits.Bytes {
			delete(c.dossiers, card.ID)
			next.Delete(snapshot.Cases, card.number)
			next.Delete(snapshot.CaseEdges, card.number)
			count, bytes = count-1, bytes-card.bytes
		}
	}
}
