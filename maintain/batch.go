package maintain

import (
	"iter"

	"github.com/thicket-graph/thicket/internal/graph"
)

// batch lists the records that may be out of step with the graph.
type batch struct {
	pairs, accounts []int32
	fresh           []freshPair
}

// freshPair chains the pairs that became live at one vertex, which its lists in the graph may lack.
type freshPair struct{ pair, previous int32 }

// delta is the net result of a batch.
type delta struct {
	removed, added []graph.Edge
	reranked       []int32
}

func (d *delta) size() int { return len(d.removed) + len(d.added) }

func (b *batch) touchPair(i int32, p *pair) {
	if p.flags&touched == 0 {
		p.flags |= touched
		b.pairs = append(b.pairs, i)
	}
}

func (b *batch) touchAccount(v int32, a *account) {
	if a.flags&touched == 0 {
		a.flags |= touched
		b.accounts = append(b.accounts, v)
	}
}

func (b *batch) noteFresh(v int32, a *account, pair int32) {
	b.touchAccount(v, a)
	b.fresh = append(b.fresh, freshPair{pair, a.fresh})
	a.fresh = int32(len(b.fresh))
}

// livePairs yields the slots of v's live edges, in the middle of a batch too.
func (l *ledger) livePairs(v int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		if l.accounts.At(v).degree == 0 {
			return
		}
		offer := func(i int32) bool { return l.pairs.At(i).state != live || yield(i) }
		for at := l.accounts.At(v).fresh; at > 0; at = l.batch.fresh[at-1].previous {
			if !offer(l.batch.fresh[at-1].pair) {
				return
			}
		}
		if int(v) >= l.graph.Len() {
			return
		}
		for _, w := range l.graph.Out(v) {
			if !offer(l.pairs.slots[graph.Edge{Src: v, Dst: w}]) {
				return
			}
		}
		for _, w := range l.graph.In(v) {
			if !offer(l.pairs.slots[graph.Edge{Src: w, Dst: v}]) {
				return
			}
		}
	}
}

// endBatch puts the batch's net result in d, and drops the records that hold nothing.
// No slot is reused before then, so within a delta each number means one vertex.
func (l *ledger) endBatch(d *delta) {
	d.removed, d.added, d.reranked = reuse(d.removed), reuse(d.added), reuse(d.reranked)
	for _, i := range l.batch.pairs {
		p := l.pairs.Edit(i)
		switch was, is := p.flags&indexed != 0, p.state == live; {
		case is && !was:
			d.added, p.flags = append(d.added, p.Edge), p.flags|indexed
		case was && !is:
			d.removed, p.flags = append(d.removed, p.Edge), p.flags&^indexed
		}
		p.flags &^= touched
		if p.state == absent {
			l.dropPair(i, p)
		}
	}
	for _, v := range l.batch.accounts {
		a := l.accounts.Edit(v)
		if a.flags&reranked != 0 && a.degree > 0 {
			d.reranked = append(d.reranked, v)
		}
		a.fresh, a.flags = 0, a.flags&^(touched|reranked)
		if a.pairs == 0 && a.blank() {
			l.journal.forgetAccount(a)
			l.accounts.drop(a.id, v)
			a.id = ""
		}
	}
	l.batch = batch{reuse(l.batch.pairs), reuse(l.batch.accounts), reuse(l.batch.fresh)}
}

func (l *ledger) dropPair(i int32, p *pair) {
	l.journal.forgetPair(p, l.accounts.At(p.Src).id, l.accounts.At(p.Dst).id)
	l.pairs.drop(p.Edge, i)
	for _, v := range [...]int32{p.Src, p.Dst} {
		a := l.accounts.Edit(v)
		a.pairs--
		l.batch.touchAccount(v, a)
	}
}

// blank reports whether the account has nothing to save.
func (a *account) blank() bool { return a.degree == 0 && a.removedAt == Never && a.given == 0 }

// reuse empties s, and lets go of it if one huge batch has made it large.
func reuse[T any](s []T) []T {
	if cap(s) > 1<<18 {
		return nil
	}
	return s[:0]
}
