package cases

import (
	"cmp"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// Judge records a verdict at some time on the graph's clock, and returns the accounts that it applies to.
func (c *Clerk) Judge(next *outbox.Checkpoint, on querysock.VerdictRequest, j querysock.Judgement, clock time.Time) ([]string, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if on.Case == "" {
		c.replace(next, &verdict{Accounts: []string{on.Vertex}, Judgement: j})
		return []string{on.Vertex}, nil
	}

	d, err := c.find(on.Case)
	if d == nil {
		return nil, cmp.Or(err, unknownCase(on.Case))
	}
	d.Verdict, d.Changed, d.changed = j.Verdict, false, true
	for i := range d.Members {
		d.Members[i].Judged = true
	}
	d.note(querysock.CaseEvent{Kind: "verdict", Time: clock, Text: j.Verdict, Judgement: new(j)})
	c.save(next)

	v := &verdict{Case: d.ID, Accounts: d.set(querysock.All, d.labels).IDs, Judgement: j}
	if j.Verdict == querysock.None { // what other verdicts say of its members holds again
		c.drop(next, v)
	} else {
		c.replace(next, v)
	}
	return v.Accounts, nil
}

func (c *Clerk) replace(next *outbox.Checkpoint, v *verdict) {
	c.drop(next, v)
	c.lastVerdict++
	c.verdicts[c.lastVerdict], c.subjects[v.subject()] = v, c.lastVerdict
	next.Put(snapshot.Verdicts, c.lastVerdict, v)
}

// drop deletes the verdict that has v's subject.
func (c *Clerk) drop(next *outbox.Checkpoint, v *verdict) {
	if number, found := c.subjects[v.subject()]; found {
		delete(c.subjects, v.subject())
		delete(c.verdicts, number)
		next.Delete(snapshot.Verdicts, number)
	}
}

// Forget erases an account from every case and verdict, and counts the cases that had it. All that the
// clerk has done before must be durable.
func (c *Clerk) Forget(next *outbox.Checkpoint, id string) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.drop(next, &verdict{Accounts: []string{id}})
	for number, v := range c.verdicts {
		rest := *v
		rest.Accounts, rest.Note = stored.Without(v.Accounts, []string{id}), stored.Redact(v.Note, id)
		if len(rest.Accounts) != len(v.Accounts) || rest.Note != v.Note {
			c.verdicts[number] = &rest
			next.Put(snapshot.Verdicts, number, rest)
		}
	}

	var numbers []int64
	for _, log := range []snapshot.Log{snapshot.Cases, snapshot.CaseEdges} {
		for entry, err := range stored.Mentioning(c.book.store, log, id) {
			if err != nil {
				return 0, err
			}
			numbers = append(numbers, entry.At)
		}
	}
	had := 0
	for _, card := range c.book.all() {
		if !slices.Contains(numbers, card.number) {
			continue
		}
		d, err := c.find(card.ID)
		if err != nil {
			return 0, err
		}
		if d != nil {
			c.dossiers[d.ID] = d.without(id)
		}
		if card.has(id) {
			had++
		}
	}
	c.save(next)
	return had, nil
}
