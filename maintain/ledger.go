package maintain

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/cow"
	"github.com/thicket-graph/thicket/maintain/internal/minheap"
)

// ledger applies the rules of updates, one at a time, to a record for each pair and
// vertex. The graph and the indexes see only the net result of a batch.
type ledger struct {
	window, memory int64 // how long edges and removes last; window 0 is for ever
	sum            bool
	graph          *graph.Graph // as of the last batch

	seq             uint64
	clock           int64
	vertices, edges int    // live ones
	shape           uint64 // counts the times that an edge came or went

	pairs     table[graph.Edge, pair]
	accounts  table[string, account]
	expiry    minheap.Heap // by time: pair i as ID i, and the remove of vertex v as ID ^v
	batch     batch
	journal   *journal // nil unless changes are tracked
	selfLoops uint64
	outdated  uint64
}

// pair is the latest word on an ordered pair.
type pair struct {
	graph.Edge
	time   int64
	weight weight
	state  uint8
	flags  flags
}

// weight keeps apart what was given above and below zero.
type weight struct{ positive, negative float64 }

const (
	absent = iota
	live
	removed
)

// account is a vertex's record. It lasts while anything refers to it.
type account struct {
	id                  string
	appeared, removedAt int64
	given               float64
	since               uint64 // the seq at which it appeared
	degree              int32  // live edges
	pairs               int32  // records of pairs
	fresh               int32  // 1 + its latest entry in batch.fresh
	flags               flags
}

type flags uint8

const (
	queued   flags = 1 << iota // in expiry, under its time or an earlier one
	touched                    // in the batch's list
	indexed                    // an edge in the graph
	reranked                   // a vertex whose influence may have changed in this batch
	unsaved                    // in the journal's list
	saved                      // a saved record of it exists
)

// table finds records by key, and reuses the slots of those that it drops.
type table[K comparable, T any] struct {
	cow.Array[T]
	slots map[K]int32
	free  []int32
}

func (t *table[K, T]) add(key K) int32 {
	var i int32
	if last := len(t.free) - 1; last >= 0 {
		i, t.free = t.free[last], t.free[:last]
	} else {
		i = t.Append()
	}
	t.slots[key] = i
	return i
}

func (t *table[K, T]) drop(key K, i int32) {
	delete(t.slots, key)
	t.free = append(t.free, i)
}

func newLedger(c Config, g *graph.Graph) *ledger {
	l := &ledger{window: int64(c.Window), sum: c.SumRepeats, graph: g, clock: Never}
	l.memory = int64(cmp.Or(c.Window, c.Lateness, 24*time.Hour))
	l.pairs.slots, l.accounts.slots = map[graph.Edge]int32{}, map[string]int32{}
	return l
}

func (l *ledger) apply(u *Update) {
	l.seq++
	switch u.Op {
	case Skip:
		return
	case SetInfluence:
		a := l.editAccount(l.account(u.Vertex))
		a.given, a.flags = u.Value+0, a.flags|reranked // adding 0 turns -0 into 0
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

// horizon is the latest time that has left the window, or without one that is too old to remember.
func (l *ledger) horizon() int64 {
	if l.clock < math.MinInt64+l.memory {
		return Never
	}
	return l.clock - l.memory
}

// banned reports whether a newer RemoveVertex covers the pair.
func (l *ledger) banned(e graph.Edge, time int64) bool {
	return time < l.accounts.At(e.Src).removedAt || time < l.accounts.At(e.Dst).removedAt
}

func (l *ledger) add(e graph.Edge, time int64, w weight) {
	i := l.pair(e)
	switch p := l.pairs.At(i); {
	case l.banned(e, time):
		l.outdated++
	case l.sum && p.state == live:
		l.set(i, live, max(time, p.time), weight{p.weight.positive + w.positive, p.weight.negative + w.negative})
	case time < p.time || l.window > 0 && time <= l.horizon():
		l.outdated++
	default:
		l.set(i, live, time, w)
	}
}

func (l *ledger) remove(e graph.Edge, time int64) {
	if i := l.pair(e); time < l.pairs.At(i).time || l.banned(e, time) {
		l.outdated++
	} else {
		l.set(i, removed, time, weight{})
	}
}

func (l *ledger) removeVertex(v int32, time int64) {
	if time < l.accounts.At(v).removedAt {
		l.outdated++
		return
	}
	l.ban(v, time)
	for i := range l.livePairs(v) {
		if time >= l.pairs.At(i).time {
			l.set(i, removed, time, weight{})
		}
	}
}

func (l *ledger) ban(v int32, time int64) {
	a := l.editAccount(v)
	a.removedAt = time
	if a.flags&queued == 0 {
		a.flags |= queued
		l.expiry.Push(minheap.Item{Major: time, ID: ^v})
	}
}

// set changes pair i. Its time never falls, but for Never when it becomes absent.
func (l *ledger) set(i int32, state uint8, time int64, w weight) {
	p := l.pairs.Edit(i)
	was := p.state
	p.state, p.time, p.weight = state, time, w
	l.journal.notePair(i, p)
	if p.flags&queued == 0 && (state == removed || state == live && l.window > 0) {
		p.flags |= queued
		l.expiry.Push(minheap.Item{Major: time, ID: i})
	}
	if state == was {
		return
	}
	l.batch.touchPair(i, p)
	switch {
	case state == live:
		l.edges++
		l.shape++
		l.gainEdge(p.Src, i, time)
		l.gainEdge(p.Dst, i, time)
	case was == live:
		l.edges--
		l.shape++
		l.loseEdge(p.Src)
		l.loseEdge(p.Dst)
	}
}

func (l *ledger) gainEdge(v, pair int32, time int64) {
	a := l.accounts.Edit(v)
	l.batch.noteFresh(v, a, pair)
	a.degree++
	if a.degree == 1 {
		l.vertices++
		a.appeared, a.since, a.flags = time, l.seq, a.flags|reranked
		l.journal.noteAccount(v, a)
	}
}

func (l *ledger) loseEdge(v int32) {
	a := l.accounts.Edit(v)
	a.degree--
	if a.degree == 0 {
		l.vertices--
		l.editAccount(v).appeared = Never
	}
}

// expire forgets the edges and removes that the clock has left behind. A repeat does
// not move its entry in the queue; the entry goes back in when it comes up too soon.
func (l *ledger) expire() {
	for horizon := l.horizon(); len(l.expiry) > 0 && l.expiry[0].Major <= horizon; {
		i := l.expiry.Pop().ID
		if i < 0 {
			if time := l.accounts.At(^i).removedAt; time > horizon {
				l.expiry.Push(minheap.Item{Major: time, ID: i})
			} else {
				a := l.editAccount(^i)
				a.removedAt, a.flags = Never, a.flags&^queued
			}
			continue
		}
		switch p := l.pairs.At(i); {
		case p.state == live && l.window == 0:
			l.pairs.Edit(i).flags &^= queued
		case p.time > horizon:
			l.expiry.Push(minheap.Item{Major: p.time, ID: i})
		default:
			l.pairs.Edit(i).flags &^= queued
			l.set(i, absent, Never, weight{})
		}
	}
}

// pair returns e's slot. A new record is absent, and goes at the batch's end if it still is.
func (l *ledger) pair(e graph.Edge) int32 {
	i, known := l.pairs.slots[e]
	if !known {
		i = l.pairs.add(e)
		p := l.pairs.Edit(i)
		*p = pair{Edge: e, time: Never, flags: p.flags & unsaved}
		l.batch.touchPair(i, p)
		l.accounts.Edit(e.Src).pairs++
		l.accounts.Edit(e.Dst).pairs++
	}
	return i
}

// account returns id's slot, which is its number in the graph. The caller must give a new record a pair or edit it.
func (l *ledger) account(id string) int32 {
	v, known := l.accounts.slots[id]
	if !known {
		id = strings.Clone(id) // it may be a slice of a large buffer
		v = l.accounts.add(id)
		a := l.accounts.Edit(v)
		*a = account{id: id, appeared: Never, removedAt: Never, flags: a.flags & unsaved}
	}
	return v
}

// editAccount returns v's record for a change that must be saved.
func (l *ledger) editAccount(v int32) *account {
	a := l.accounts.Edit(v)
	l.batch.touchAccount(v, a)
	l.journal.noteAccount(v, a)
	return a
}

func (l *ledger) state() State {
	s := State{Seq: l.seq, Vertices: l.vertices, Edges: l.edges}
	if l.clock != Never {
		s.Clock = time.Unix(0, l.clock).UTC()
	}
	return s
}
