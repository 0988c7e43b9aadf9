package maintain

// The ledger is the truth about the graph, and all that is saved of it. It applies the rules of
// updates one at a time, so the result does not depend on how they were batched. The adjacency lists
// and the indexes follow from it, and see only a batch's net result (batch.go).
//
// It has a record for each ordered pair that is live or has a remove to remember, and an account for each
// vertex that anything refers to. A record is a slot: one place in each of several columns (records.go).
// An account's slot is its vertex's number. No column holds a pointer, so the collector has little to follow,
// and all are copied on write, so a snapshot is free and costs later updates a page each.
//
// There are three ways to a pair, and set keeps them all in step:
//
//   - by its ends, through a hash table;
//   - by vertex, along two doubly linked chains of the live pairs, out and in;
//   - by time, in one sorted list of the live pairs and one of the removed. Updates come nearly in
//     order, so a list grows at one end and expires at the other.
//
// The journal notes which records have changed since they were saved (journal.go).

import (
	"cmp"
	"hash/maphash"
	"math"
	"time"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/cow"
	"github.com/thicket-graph/thicket/maintain/internal/hashindex"
	"github.com/thicket-graph/thicket/maintain/internal/ordered"
)

type ledger struct {
	records
	rules

	byEnds        hashindex.Index
	previous      cow.Array[[2]int32] // undoes next; never frozen
	removesByTime ordered.List        // the removed pairs
	bansByTime    ordered.List        // the accounts that remember a RemoveVertex
	removes       cow.Array[int32]    // by account: its removed pairs, as of the last batch

	pairBook, accountBook slotBook
	journal               *journal // nil unless changes are tracked
	selfLoops, outdated   uint64
}

type rules struct {
	window, memory int64 // how long edges and removes last; window 0 is for ever
	sum            bool
}

func newLedger(c Config) *ledger {
	memory := cmp.Or(c.Window, c.Lateness, 24*time.Hour)
	return &ledger{records: records{clock: Never}, rules: rules{int64(c.Window), int64(memory), c.SumRepeats}}
}

func (l *ledger) apply(u *Update) {
	l.seq++
	switch u.Op {
	case Skip:
		return
	case SetInfluence:
		v := l.account(u.Vertex)
		cow.Set(&l.given, v, u.Value+0) // adding 0 turns -0 into 0
		l.editAccount(v, reranked)
		return
	}
	l.advance(u.Time)
	switch {
	case u.Op == Tick:
	case u.Op == RemoveVertex:
		l.removeVertex(l.account(u.Vertex), u.Time)
		l.expire()
	case u.Src == u.Dst:
		l.selfLoops++
	case u.Op == Add:
		l.add(graph.Edge{Src: l.account(u.Src), Dst: l.account(u.Dst)}, u.Time, weight{max(u.Weight, 0), min(u.Weight, 0)})
	default:
		l.remove(graph.Edge{Src: l.account(u.Src), Dst: l.account(u.Dst)}, u.Time)
		l.expire()
	}
}

func (l *ledger) advance(clock int64) {
	if clock > l.clock {
		l.clock = clock
		l.expire()
	}
}

// horizon is the latest time that has left the window at some clock, or without one that is too old to remember.
func (r rules) horizon(clock int64) int64 {
	if clock < math.MinInt64+r.memory {
		return Never
	}
	return clock - r.memory
}

// banned reports whether a newer RemoveVertex covers the pair.
func (l *ledger) banned(e graph.Edge, time int64) bool {
	return time < l.removedAt(e.Src) || time < l.removedAt(e.Dst)
}

func (l *ledger) add(e graph.Edge, time int64, w weight) {
	i := l.pair(e)
	switch p := *l.pairs.At(i); {
	case l.banned(e, time):
		l.outdated++
	case l.sum && p.live():
		had := l.weight(i)
		l.set(i, true, max(time, p.time))
		l.setWeight(i, weight{had.positive + w.positive, had.negative + w.negative})
	case time < p.time || l.window > 0 && time <= l.horizon(l.clock):
		l.outdated++
	default:
		l.set(i, true, time)
		l.setWeight(i, w)
	}
}

func (l *ledger) remove(e graph.Edge, time int64) {
	if i := l.pair(e); time < l.pairs.At(i).time || l.banned(e, time) {
		l.outdated++
	} else {
		l.set(i, false, time)
	}
}

func (l *ledger) removeVertex(v int32, time int64) {
	if time < l.removedAt(v) {
		l.outdated++
		return
	}
	l.ban(v, time)
	for side := range 2 {
		for i := range l.chain(v, side) {
			if time >= l.pairs.At(i).time {
				l.set(i, false, time)
			}
		}
	}
}

// erase leaves v with nothing to remember, so that the batch's end drops it.
func (l *ledger) erase(v int32) {
	var pairs []int32
	for side := range 2 {
		for i := range l.chain(v, side) {
			pairs = append(pairs, i)
		}
	}
	if l.removes.Get(v) > 0 {
		for i := range l.removesByTime.From(ordered.Place{}) {
			if e := l.pairs.At(i).edge(); e.Src == v || e.Dst == v {
				pairs = append(pairs, i)
			}
		}
	}
	for _, i := range pairs {
		l.set(i, false, Never)
	}
	cow.Set(&l.given, v, 0)
	l.ban(v, Never)
}

// ban sets the time of v's last RemoveVertex, or with Never forgets it.
func (l *ledger) ban(v int32, time int64) {
	place := func() ordered.Place {
		mine := l.removedAt(v)
		return l.bansByTime.Search(func(w int32) bool { return l.removedAt(w) > mine || l.removedAt(w) == mine && w >= v })
	}
	if l.removedAt(v) != Never {
		l.bansByTime.Delete(place())
	}
	cow.Set(&l.bans, v, time^Never)
	if time != Never {
		l.bansByTime.Insert(place(), v)
	}
	l.editAccount(v, 0)
}

// expire forgets the edges and removes that the clock has left behind.
func (l *ledger) expire() {
	horizon, oldest := l.horizon(l.clock), ordered.Place{}
	for l.window > 0 && l.byTime.Len() > 0 && l.pairs.At(l.byTime.At(oldest)).time <= horizon {
		l.set(l.byTime.At(oldest), false, Never)
	}
	for l.removesByTime.Len() > 0 && l.pairs.At(l.removesByTime.At(oldest)).time <= horizon {
		l.set(l.removesByTime.At(oldest), false, Never)
	}
	for l.bansByTime.Len() > 0 && l.removedAt(l.bansByTime.At(oldest)) <= horizon {
		l.ban(l.bansByTime.At(oldest), Never)
	}
}

// expiring returns the number of edges that would expire if the clock moved on.
func (l *ledger) expiring(clock int64) int {
	if l.window == 0 || clock <= l.clock {
		return 0
	}
	horizon := l.horizon(clock)
	return l.byTime.Rank(l.byTime.Search(func(i int32) bool { return l.pairs.At(i).time > horizon }))
}

// set changes pair i. It makes it absent if the time is Never.
func (l *ledger) set(i int32, live bool, time int64) {
	was := *l.pairs.At(i)
	is := newPair(was.edge(), live, time)
	l.journal.note(&l.pairBook, i)
	if is == was {
		return
	}
	if !was.absent() {
		list, place := l.placeInTime(i, was)
		list.Delete(place)
	}
	*l.pairs.Edit(i) = is
	if !is.absent() {
		list, place := l.placeInTime(i, is)
		list.Insert(place, i)
	}
	switch {
	case live && !was.live():
		l.link(i, is)
	case !live && was.live():
		l.unlink(i, is)
	case !is.absent():
		return
	}
	l.pairBook.touch(i)
}

// placeInTime says where pair i belongs. Pairs of one time go by slot.
func (l *ledger) placeInTime(i int32, p pair) (*ordered.List, ordered.Place) {
	list := &l.removesByTime
	if p.live() {
		list = &l.byTime
	}
	return list, list.Search(func(j int32) bool {
		time := l.pairs.At(j).time
		return time > p.time || time == p.time && j >= i
	})
}

// link follows a pair's coming to life.
func (l *ledger) link(i int32, p pair) {
	l.edges++
	l.shape++
	for side, v := range p.ends() {
		if l.degree(v) == 0 {
			l.vertices++
			*l.arrivals.Edit(v) = arrival{p.time, l.shape}
			l.editAccount(v, reranked)
		}
		l.push(i, v, side)
	}
}

// push puts pair i at the front of a chain.
func (l *ledger) push(i, v int32, side int) {
	c := &l.chains.Edit(v)[side]
	l.next.Edit(i)[side], l.previous.Edit(i)[side] = c.first, i
	if c.length == 0 {
		l.next.Edit(i)[side] = i
	} else {
		l.previous.At(c.first)[side] = i
	}
	c.first = i
	c.length++
}

// unlink undoes link.
func (l *ledger) unlink(i int32, p pair) {
	l.edges--
	l.shape++
	for side, v := range p.ends() {
		c := &l.chains.Edit(v)[side]
		before, after := l.previous.At(i)[side], l.next.At(i)[side]
		c.length--
		switch {
		case before == i:
			c.first, l.previous.At(after)[side] = after, after
		case after == i:
			l.next.Edit(before)[side] = before
		default:
			l.next.Edit(before)[side], l.previous.At(after)[side] = after, before
		}
		if l.degree(v) == 0 {
			l.vertices--
			l.editAccount(v, 0)
		}
	}
}

// endsSeed keeps a sender from choosing pairs that collide.
var endsSeed = maphash.String(maphash.MakeSeed(), "")

func hashEnds(e graph.Edge) uint32 {
	h := ((uint64(e.Src)<<32 | uint64(e.Dst)) ^ endsSeed) * 0x9E3779B97F4A7C15
	return uint32((h ^ h>>32) * 0xD6E8FEB86659FD93 >> 32)
}

func (l *ledger) findPair(e graph.Edge) (int32, bool) {
	return l.byEnds.Find(hashEnds(e), func(i int32) bool { return l.pairs.At(i).edge() == e })
}

// pair returns e's slot. A new record is absent, and goes at the batch's end if it still is.
func (l *ledger) pair(e graph.Edge) int32 {
	i, known := l.findPair(e)
	if !known {
		i = l.pairBook.take(&l.pairSlots)
		*l.pairs.Edit(i) = newPair(e, false, Never)
		l.byEnds.Add(hashEnds(e), i)
		l.pairBook.touch(i)
	}
	return i
}

// account returns id's slot. The caller must give a new record a pair or edit it.
func (l *ledger) account(id string) int32 {
	v, known := l.ids.Find(id)
	if !known {
		v = l.accountBook.take(&l.accountSlots)
		l.ids.Add(id, v)
		*l.chains.Edit(v) = [2]chain{}
	}
	return v
}

// editAccount follows a change to v that must be saved.
func (l *ledger) editAccount(v int32, also flags) {
	l.accountBook.flags[v] |= also
	l.accountBook.touch(v)
	l.journal.note(&l.accountBook, v)
}
