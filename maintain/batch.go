package maintain

import (
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/cow"
)

// slotBook hands out the slots of one kind of record, and lists those that need attention.
type slotBook struct {
	flags   []flags
	free    []int32
	touched []int32 // in this batch
	unsaved []int32 // since the last TakeChanges; a record may since have been dropped or replaced
}

type flags uint8

const (
	touched  flags = 1 << iota // listed as such
	unsaved                    // listed as such
	saved                      // a saved record of it exists
	wasLive                    // a pair that was live after the last batch
	counted                    // a pair that is counted among its ends' removes
	reranked                   // a vertex whose influence may have changed in this batch
)

// take returns a free slot, or else adds one to the number of slots.
func (b *slotBook) take(slots *int) int32 {
	if last := len(b.free) - 1; last >= 0 {
		i := b.free[last]
		b.free = b.free[:last]
		return i
	}
	b.flags = append(b.flags, 0)
	*slots++
	return int32(*slots - 1)
}

func (b *slotBook) touch(i int32) {
	if b.flags[i]&touched == 0 {
		b.flags[i] |= touched
		b.touched = append(b.touched, i)
	}
}

// delta is the net result of a batch.
type delta struct {
	removed, added []graph.Edge
	reranked       []int32
}

func (d *delta) size() int { return len(d.removed) + len(d.added) + len(d.reranked) }

// endBatch puts the batch's net result in d, and drops the records that hold nothing.
// No slot is reused before then, so within a delta each number means one vertex.
func (l *ledger) endBatch(d *delta) {
	d.removed, d.added, d.reranked = reuse(d.removed), reuse(d.added), reuse(d.reranked)
	for _, i := range l.pairBook.touched {
		p, f := *l.pairs.At(i), &l.pairBook.flags[i]
		*f &^= touched
		switch was := *f&wasLive != 0; {
		case p.live() && !was:
			d.added, *f = append(d.added, p.edge()), *f|wasLive
		case was && !p.live():
			d.removed, *f = append(d.removed, p.edge()), *f&^wasLive
		}
		switch was, is := *f&counted != 0, !p.live() && !p.absent(); {
		case is && !was:
			l.countRemove(p, 1)
			*f |= counted
		case was && !is:
			l.countRemove(p, -1)
			*f &^= counted
		}
		if p.absent() {
			l.dropPair(i, p)
		}
	}
	for _, v := range l.accountBook.touched {
		f := &l.accountBook.flags[v]
		if *f&reranked != 0 && l.degree(v) > 0 {
			d.reranked = append(d.reranked, v)
		}
		*f &^= touched | reranked
		if l.blank(v) && l.removes.Get(v) == 0 {
			l.forgetAccount(v)
			l.ids.Drop(v)
			l.accountBook.free = append(l.accountBook.free, v)
		}
	}
	l.pairBook.touched, l.accountBook.touched = reuse(l.pairBook.touched), reuse(l.accountBook.touched)
}

func (l *ledger) countRemove(p pair, more int32) {
	for _, v := range p.ends() {
		cow.Set(&l.removes, v, l.removes.Get(v)+more)
	}
}

func (l *ledger) dropPair(i int32, p pair) {
	l.forgetPair(i, p)
	l.byEnds.Delete(hashEnds(p.edge()), i)
	l.pairBook.free = append(l.pairBook.free, i)
	for _, v := range p.ends() {
		if l.degree(v) == 0 {
			l.accountBook.touch(v)
		}
	}
}

// reuse empties s, and lets go of it if one huge batch has made it large.
func reuse[T any](s []T) []T {
	if cap(s) > 1<<16 {
		return nil
	}
	return s[:0]
}
