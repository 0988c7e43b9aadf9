package maintain

import (
	"fmt"
	"iter"

	"github.com/thicket-graph/thicket/internal/graph"
)

// journal lists what has changed since the last TakeChanges. A nil journal lists nothing.
type journal struct {
	pairs, accounts []int32 // slots, whose records may since have been dropped or replaced
	forgotten       Changes // the dropped records that had been saved
}

func (j *journal) notePair(i int32, p *pair) {
	if j != nil && p.flags&unsaved == 0 {
		p.flags |= unsaved
		j.pairs = append(j.pairs, i)
	}
}

func (j *journal) noteAccount(v int32, a *account) {
	if j != nil && a.flags&unsaved == 0 {
		a.flags |= unsaved
		j.accounts = append(j.accounts, v)
	}
}

func (j *journal) forgetPair(p *pair, src, dst string) {
	if p.flags&saved != 0 {
		p.flags &^= saved
		j.forgotten.Pairs = append(j.forgotten.Pairs, PairState{Src: src, Dst: dst, Forgotten: true})
	}
}

func (j *journal) forgetAccount(a *account) {
	if a.flags&saved != 0 {
		a.flags &^= saved
		j.forgotten.Vertices = append(j.forgotten.Vertices, VertexState{ID: a.id, Forgotten: true})
	}
}

func (j *journal) size() int {
	if j == nil {
		return 0
	}
	return len(j.pairs) + len(j.accounts) + len(j.forgotten.Pairs) + len(j.forgotten.Vertices)
}

// takeChanges empties the journal. Dropped records come first, since one may have been made again.
func (l *ledger) takeChanges() Changes {
	j := l.journal
	if j == nil {
		return Changes{}
	}
	for _, v := range j.accounts {
		if a := l.accounts.Edit(v); a.blank() {
			j.forgetAccount(a)
		}
	}
	c := j.forgotten
	c.Pairs = append(make([]PairState, 0, len(c.Pairs)+len(j.pairs)), c.Pairs...)
	for _, i := range j.pairs {
		p := l.pairs.Edit(i)
		p.flags &^= unsaved
		if p.state != absent {
			p.flags |= saved
			c.Pairs = append(c.Pairs, PairState{
				Src: l.accounts.At(p.Src).id, Dst: l.accounts.At(p.Dst).id,
				Time: p.time, Weight: p.weight.positive, Negative: p.weight.negative, Removed: p.state == removed,
			})
		}
	}
	for _, v := range j.accounts {
		a := l.accounts.Edit(v)
		a.flags &^= unsaved
		if !a.blank() {
			a.flags |= saved
			c.Vertices = append(c.Vertices, VertexState{ID: a.id, Appeared: a.appeared, RemovedAt: a.removedAt, Given: a.given})
		}
	}
	*j = journal{pairs: reuse(j.pairs), accounts: reuse(j.accounts)}
	return c
}

// load fills a new ledger, and starts its journal. The graph must be built afterwards.
func (l *ledger) load(pages iter.Seq2[Changes, error]) error {
	var vertices []VertexState
	var unused delta
	for page, err := range pages {
		if err != nil {
			return err
		}
		l.seq = max(l.seq, page.Seq)
		if !page.Clock.IsZero() {
			l.clock = max(l.clock, page.Clock.UnixNano())
		}
		for _, p := range page.Pairs {
			if err := l.loadPair(p); err != nil {
				return fmt.Errorf("saved pair %q to %q: %w", p.Src, p.Dst, err)
			}
		}
		vertices = append(vertices, page.Vertices...)
		l.endBatch(&unused)
	}
	// Vertices go last, because loading an edge makes its ends appear.
	for _, s := range vertices {
		if err := l.loadVertex(s); err != nil {
			return fmt.Errorf("saved vertex %q: %w", s.ID, err)
		}
	}
	l.journal = new(journal)
	l.expire()
	return nil
}

func (l *ledger) loadPair(s PairState) error {
	u := Update{Src: s.Src, Dst: s.Dst, Time: s.Time}
	if err := u.Validate(); err != nil {
		return err
	}
	if s.Forgotten || s.Src == s.Dst || !(s.Weight >= 0 && s.Weight <= maxWeight*maxWeight) {
		return errNotARecord
	}
	i, state := l.pair(graph.Edge{Src: l.account(s.Src), Dst: l.account(s.Dst)}), uint8(live)
	if l.pairs.At(i).state != absent {
		return errNotARecord
	}
	if s.Removed {
		state = removed
	}
	l.set(i, state, s.Time, weight{s.Weight, s.Negative})
	l.pairs.Edit(i).flags |= saved
	return nil
}

func (l *ledger) loadVertex(s VertexState) error {
	u := Update{Op: SetInfluence, Vertex: s.ID, Value: s.Given}
	if err := u.Validate(); err != nil {
		return err
	}
	if s.Forgotten {
		return errNotARecord
	}
	v := l.account(s.ID)
	a := l.editAccount(v)
	a.given, a.flags = s.Given, a.flags|saved
	if a.degree > 0 {
		a.appeared = s.Appeared
	}
	if s.RemovedAt != Never {
		l.ban(v, s.RemovedAt)
	}
	return nil
}
