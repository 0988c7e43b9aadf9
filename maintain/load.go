package maintain

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/radix"
	"github.com/thicket-graph/thicket/maintain/internal/cow"
	"github.com/thicket-graph/thicket/maintain/internal/ordered"
)

// A ledger is filled in bulk from a store, or from another ledger that has grown sparse. The records
// are put down first, and weave then makes the ways to them, each in a pass of its own.

var errNotARecord = errors.New("no engine saves such a record")

// load fills a new ledger, and starts its journal. It returns the saved best pair.
func (l *ledger) load(pages iter.Seq2[Changes, error]) (best [2]int, err error) {
	l.journal = new(journal)
	for page, err := range pages {
		if err != nil {
			return best, err
		}
		l.seq = max(l.seq, page.Seq)
		if !page.Clock.IsZero() {
			l.clock = max(l.clock, page.Clock.UnixNano())
		}
		if page.X > 0 {
			best = [2]int{page.X, page.Y}
		}
		if err := l.loadPairs(page.Pairs); err != nil {
			return best, err
		}
		if err := l.loadVertices(page.Vertices); err != nil {
			return best, err
		}
	}
	if err := l.weave(); err != nil {
		return best, err
	}
	l.expire()
	l.endBatch(new(delta))
	return best, nil
}

func (l *ledger) loadPairs(pairs []PairState) error {
	const most = maxWeight * maxWeight
	var src int32
	var targets [2 * warmStretch]string
	for at := range pairs {
		if at%len(targets) == 0 {
			next := pairs[at:min(at+len(targets), len(pairs))]
			for i := range next {
				targets[i] = next[i].Dst
			}
			l.ids.Guess(targets[:len(next)])
		}
		s := &pairs[at]
		err := (&Update{Src: s.Src, Dst: s.Dst, Time: s.Time}).Validate()
		weighable := 0 <= s.Weight && s.Weight <= most && -most <= s.Negative && s.Negative <= 0
		if err == nil && (s.Forgotten || s.Src == s.Dst || !weighable) {
			err = errNotARecord
		}
		if err != nil {
			return fmt.Errorf("saved pair %q to %q: %w", s.Src, s.Dst, err)
		}
		if at == 0 || s.Src != pairs[at-1].Src {
			src = l.account(s.Src)
		}
		l.putPair(newPair(graph.Edge{Src: src, Dst: l.account(s.Dst)}, !s.Removed, s.Time), weight{s.Weight, s.Negative}, saved)
	}
	return nil
}

func (l *ledger) loadVertices(vertices []VertexState) error {
	var ids [2 * warmStretch]string
	for next := range slices.Chunk(vertices, len(ids)) {
		for i := range next {
			ids[i] = next[i].ID
		}
		l.ids.Guess(ids[:len(next)])
		for _, s := range next {
			if err := l.loadVertex(s); err != nil {
				return fmt.Errorf("saved vertex %q: %w", s.ID, err)
			}
		}
	}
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
	l.putAccount(l.account(s.ID), arrival{time: s.Appeared}, s.RemovedAt, s.Given, saved)
	return nil
}

func (l *ledger) putPair(p pair, w weight, f flags) {
	i := l.pairBook.take(&l.pairSlots)
	*l.pairs.Edit(i) = p
	if p.live() {
		l.setWeight(i, w)
	}
	l.pairBook.flags[i] = f & saved
	if f&unsaved != 0 {
		l.journal.note(&l.pairBook, i)
	}
}

func (l *ledger) putAccount(v int32, a arrival, removedAt int64, given float64, f flags) {
	*l.arrivals.Edit(v) = a
	cow.Set(&l.bans, v, removedAt^Never)
	cow.Set(&l.given, v, given)
	l.accountBook.flags[v] = f & saved
	if f&unsaved != 0 {
		l.journal.note(&l.accountBook, v)
	}
}

// weave makes the ways to the records that were put down. It fails if a pair was put down twice.
func (l *ledger) weave() error {
	var passes sync.WaitGroup
	passes.Go(l.weaveChains)
	passes.Go(l.weaveTimes)
	defer passes.Wait()
	l.byEnds.Reserve(l.pairSlots + l.pairSlots/32)
	for i := range int32(l.pairSlots) {
		if i%warmStretch == 0 {
			l.warmPairs(i)
		}
		e := l.pairs.At(i).edge()
		if _, twice := l.findPair(e); twice {
			return fmt.Errorf("saved pair %q to %q: %w", l.ids.ID(e.Src), l.ids.ID(e.Dst), errNotARecord)
		}
		l.byEnds.Add(hashEnds(e), i)
	}
	return nil
}

func (l *ledger) weaveChains() {
	for i := range int32(l.pairSlots) {
		if i%warmStretch == 0 {
			l.warmChains(i)
		}
		p := *l.pairs.At(i)
		if !p.live() {
			l.pairBook.flags[i] |= counted
			l.countRemove(p, 1)
			continue
		}
		l.pairBook.flags[i] |= wasLive
		l.edges++
		for side, v := range p.ends() {
			l.push(i, v, side)
		}
	}
	for v := range int32(l.accountSlots) {
		if l.degree(v) == 0 {
			l.accountBook.touch(v) // it may hold nothing
			continue
		}
		l.vertices++
		if l.accountBook.flags[v]&(saved|unsaved) == 0 && l.arrivals.Get(v) == (arrival{}) {
			for side := range 2 { // it had no record, so any of its edges will do
				if c := l.chains.At(v)[side]; c.length > 0 {
					l.arrivals.Edit(v).time = l.pairs.At(c.first).time
				}
			}
		}
	}
}

func (l *ledger) weaveTimes() {
	inOrder := func(slots int, timeOf func(int32) (time int64, listed bool)) ordered.List {
		items := make([]int32, 0, slots)
		for i := range int32(slots) {
			if _, listed := timeOf(i); listed {
				items = append(items, i)
			}
		}
		radix.Sort(items, func(i int32) uint64 {
			time, _ := timeOf(i)
			return radix.Int(time)
		}, slices.Sort)
		return ordered.Of(items)
	}
	l.byTime = inOrder(l.pairSlots, func(i int32) (int64, bool) { return l.pairs.At(i).time, l.pairs.At(i).live() })
	if l.byTime.Len() < l.pairSlots {
		l.removesByTime = inOrder(l.pairSlots, func(i int32) (int64, bool) { return l.pairs.At(i).time, !l.pairs.At(i).live() })
	}
	if !l.bans.Empty() {
		l.bansByTime = inOrder(l.accountSlots, func(v int32) (int64, bool) { return l.removedAt(v), l.removedAt(v) != Never })
	}
}

// sparse reports whether most slots are free, as after a burst has expired.
func (l *ledger) sparse() bool {
	const least = 1 << 14
	slots := l.pairSlots + l.accountSlots
	return slots > least && slots > 4*(l.byEnds.Len()+l.ids.Len())
}

// compacted returns a ledger of the same records and no free slots, and each new account's old number.
// It comes between batches.
func (l *ledger) compacted() (_ *ledger, from []int32) {
	c := &ledger{rules: l.rules, journal: l.journal, selfLoops: l.selfLoops, outdated: l.outdated}
	c.seq, c.clock, c.shape, c.numbering = l.seq, l.clock, l.shape, l.numbering+1
	to := make([]int32, l.accountSlots)
	for v := range int32(l.accountSlots) {
		if id := l.ids.ID(v); id != "" {
			to[v], from = c.account(id), append(from, v)
			c.putAccount(to[v], l.arrivals.Get(v), l.removedAt(v), l.given.Get(v), l.accountBook.flags[v])
		}
	}
	for _, list := range [...]*ordered.List{&l.byTime, &l.removesByTime} {
		for i := range list.From(ordered.Place{}) {
			p := *l.pairs.At(i)
			c.putPair(newPair(graph.Edge{Src: to[p.edge().Src], Dst: to[p.dst]}, p.live(), p.time), l.weight(i), l.pairBook.flags[i])
		}
	}
	_ = c.weave() // l has each pair once
	c.endBatch(new(delta))
	return c, from
}
