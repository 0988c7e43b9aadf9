package layer

import (
	"slices"

	"github.com/thicket-graph/thicket/maintain/internal/minheap"
)

// raise restores invariant 1 by peeling layer k again, skipping every stretch of the
// order that would go as before. It generalises the walk of Zhang, Yu, Zhang and Qin,
// "A Fast Order-Based Approach for Core Maintenance", to any rule and to many edges.
//
// The walk moves forward over the suspects and the neighbours of pending vertices.
// A vertex whose later neighbours, pending ones included, give it too high a cap is
// lifted out as pending. Any other stays, and its pending neighbours lose it. A
// pending vertex is due once its cap is no more than the walk's level. It goes back
// in when the next vertex has no room to spare for it: each one that it passes until
// then lets it take one more edge without being lifted again.
func (s *Stack[C]) raise(k int) {
	w := walk[C]{Stack: s, Scratch: s.scratch, k: k, layer: &s.layers[k], level: None}
	for _, v := range w.layer.suspects {
		if w.marks[v] == 0 {
			w.schedule(v, w.rows.Index(v, k))
		}
	}
	suspects := int32(len(w.visits)) // they are the first visits
	for unseen := suspects; unseen > 0 || w.pending > 0; {
		if len(w.due) > 0 && !w.roomAhead() {
			w.putBack()
		}
		if w.pending == 0 && unseen == 0 || w.riseToCap() {
			continue
		}
		next := w.ahead.Pop()
		w.level, w.label = levelOf(next.Key), labelOf(next.Key)
		if next.Tag < suspects {
			unseen--
		}
		if w.capOf(&w.visits[next.Tag], 0) > w.level {
			w.lift(next.Tag)
		} else {
			w.pass(next.Tag)
		}
	}
	w.finish()
}

type walk[C count] struct {
	*Stack[C]
	*Scratch
	k       int
	layer   *layer
	level   int32 // with label, the place last visited
	label   int64
	pending int
}

// visit is a vertex that the walk has met. marks holds its index plus one.
type visit struct {
	later      Wide // stands in for its cell's until the walk ends
	vertex     int32
	cell       uint32
	from       int32 // its level before the walk
	waiter     int32 // the latest wait for it, or -1
	first, end int32 // its own waits, once lifted
	state      uint8
}

const (
	scheduled = iota
	lifted
	due // lifted, and ready to go back
	placed
)

// wait joins a lifted vertex to a neighbour that was later. Keeping these spares
// the neighbour, which may be a hub, a scan of its own list.
type wait struct {
	early, late int32 // visits
	previous    int32 // the one before it for the same late, or -1
	way         way   // of late, seen from early
}

func (w *walk[C]) cellOf(i int32) *cell[C] { return &w.rows.Cells[w.visits[i].cell] }

// capOf returns the cap that a visit's later neighbours, and some more, give it.
func (w *walk[C]) capOf(me *visit, more C) int32 { return w.cap(w.layer, me.vertex, C(me.later)+more) }

// extend adds an element that the caller must fill in. Filling it in place is much faster than appending a whole one.
func extend[T any](s *[]T) *T {
	*s = slices.Grow(*s, 1)[:len(*s)+1]
	return &(*s)[len(*s)-1]
}

// schedule starts the visit of a vertex that has none.
func (w *walk[C]) schedule(v int32, at uint32) int32 {
	c, i := &w.rows.Cells[at], int32(len(w.visits))
	me := extend(&w.visits)
	me.later, me.vertex, me.cell, me.from = Wide(c.later), v, at, c.level()
	me.waiter, me.first, me.end, me.state = -1, 0, 0, scheduled
	w.marks[v] = i + 1
	w.ahead.Push(minheap.Item{Key: c.place, ID: v, Tag: i})
	return i
}

func (w *walk[C]) lift(i int32) {
	limit, first := w.capOf(&w.visits[i], 0), len(w.waits)
	near := w.stillAhead(i, limit)
	w.waits = slices.Grow(w.waits, len(near))[:first+len(near)]
	for at, n := range near {
		j := w.marks[n.vertex()] - 1
		if j < 0 {
			j = w.schedule(n.vertex(), n.cell)
		}
		late, wait := &w.visits[j], &w.waits[first+at]
		wait.early, wait.late, wait.previous, wait.way = i, j, late.waiter, n.way()
		late.later, late.waiter = late.later+Wide(w.rule.theirs(n.way())), int32(first+at)
	}
	me := &w.visits[i]
	me.first, me.end, me.state = int32(first), int32(len(w.waits)), lifted
	w.cellOf(i).place = outside
	w.pending++
	w.byCap.Push(minheap.Item{Key: startOf(limit), ID: i})
}

// stillAhead lists the later neighbours that visit i may reach before it ends, at its cap or below.
// Pending neighbours wait for it already.
func (w *walk[C]) stillAhead(i int32, limit int32) []neighbour {
	v, c := w.visits[i].vertex, w.cellOf(i)
	if len(w.graph.Near(v>>w.rule.split)) <= hubDegree {
		return w.later(v, w.k, c, limit)
	}
	// Each new follower may lift a hub. Counting spares it a scan of all the older ones.
	total := C(w.visits[i].later)
	for at := w.visits[i].waiter; at >= 0; at = w.waits[at].previous {
		if wait := &w.waits[at]; w.visits[wait.early].state != placed {
			total -= w.rule.theirs(wait.way)
		}
	}
	return w.laterOfHub(v, w.k, c, limit, total)
}

// pass fixes visit i in the order, before every vertex that is still pending.
func (w *walk[C]) pass(i int32) {
	me := &w.visits[i]
	me.state = placed
	for at := me.waiter; at >= 0; {
		wait := &w.waits[at]
		if early := &w.visits[wait.early]; early.state != placed {
			w.lose(wait.early, w.rule.mine(wait.way))
		}
		at = wait.previous
	}
	for _, wait := range w.waits[me.first:me.end] {
		if late := &w.visits[wait.late]; late.state == scheduled {
			late.later -= Wide(w.rule.theirs(wait.way))
		} else if late.state != placed {
			w.lose(wait.late, w.rule.theirs(wait.way))
		}
	}
}

// lose takes a neighbour that has just been placed from the later count of visit i, which is pending.
func (w *walk[C]) lose(i int32, loss C) {
	me := &w.visits[i]
	me.later -= Wide(loss)
	if me.state != lifted {
		return
	}
	switch limit := w.capOf(me, 0); {
	case limit <= w.level:
		me.state = due
		w.due = append(w.due, i)
	case limit < w.capOf(me, loss):
		w.byCap.Push(minheap.Item{Key: startOf(limit), ID: i})
	}
}

// riseToCap moves to the start of the least pending cap, and puts back the vertices
// that end there, unless a visit comes first.
func (w *walk[C]) riseToCap() bool {
	for len(w.byCap) > 0 && w.visits[w.byCap[0].ID].state != lifted {
		w.byCap.Pop()
	}
	if len(w.byCap) == 0 || len(w.ahead) > 0 && w.ahead[0].Key < w.byCap[0].Key {
		return false
	}
	w.level = levelOf(w.byCap[0].Key)
	for len(w.byCap) > 0 && levelOf(w.byCap[0].Key) == w.level {
		if i := w.byCap.Pop().ID; w.visits[i].state == lifted {
			w.visits[i].state = due
			w.due = append(w.due, i)
		}
	}
	w.cascade()
	w.layer.low -= int64(len(w.due)) * w.layer.stride
	w.settle(w.layer.low, w.layer.stride)
	return true
}

// roomAhead reports whether the next visit is at this level, and would stay there with room for another edge.
func (w *walk[C]) roomAhead() bool {
	if len(w.ahead) == 0 || levelOf(w.ahead[0].Key) != w.level {
		return false
	}
	return w.capOf(&w.visits[w.ahead[0].Tag], w.rule.gain[bothWays]) <= w.level
}

// putBack places the due vertices between the last visit and the next. Where
// the labels are too crowded they stay pending, which is harmless, until there is room.
func (w *walk[C]) putBack() {
	if len(w.ahead) == 0 || levelOf(w.ahead[0].Key) != w.level {
		w.cascade()
		w.layer.high += int64(len(w.due)) * w.layer.stride
		step := max((w.layer.high-w.label)/int64(len(w.due)+1), 1)
		w.settle(w.label+step, step)
		return
	}
	// Unscheduled neighbours of this level are all earlier, so any label in the gap will do.
	if gap := labelOf(w.ahead[0].Key) - w.label; gap > int64(w.pending) {
		w.cascade()
		step := gap / int64(len(w.due)+1)
		w.settle(w.label+step, step)
	}
}

// cascade places the due vertices, and those that become due by it, in the order of w.due.
func (w *walk[C]) cascade() {
	for at := 0; at < len(w.due); at++ {
		w.pending--
		w.pass(w.due[at])
	}
}

// settle gives the due vertices their places.
func (w *walk[C]) settle(label, step int64) {
	for _, i := range w.due {
		w.cellOf(i).place = placeAt(w.level, label)
		label += step
	}
	w.due = w.due[:0]
}

// finish reports the vertices that rose, mends support around them, and clears the scratch.
func (w *walk[C]) finish() {
	rose := false
	for i := range w.visits {
		me := &w.visits[i]
		c := &w.rows.Cells[me.cell]
		w.marks[me.vertex], c.later = 0, C(me.later)
		if c.level() != me.from {
			w.layer.moves = append(w.layer.moves, Move{me.vertex, me.from, c.level()})
			c.support, rose = c.later, true
		}
	}
	if rose {
		w.mendSupport()
	}
	w.visits, w.waits, w.ahead, w.byCap = w.visits[:0], w.waits[:0], w.ahead[:0], w.byCap[:0]
}

// mendSupport needs no scan: a rise matters only to the neighbours that it reached, and each has a wait.
// A vertex that rose has counted its later neighbours, and lacks the earlier ones of its new level.
func (w *walk[C]) mendSupport() {
	for _, wait := range w.waits {
		early, late := &w.visits[wait.early], &w.visits[wait.late]
		a, b := &w.rows.Cells[early.cell], &w.rows.Cells[late.cell]
		if b.level() > a.level() || a.level() == early.from {
			continue
		}
		earlyFirst := a.before(early.vertex, b, late.vertex)
		if a.level() == b.level() && !earlyFirst {
			a.support += w.rule.mine(wait.way)
		}
		if b.level() == late.from && early.from < b.level() || b.level() != late.from && earlyFirst {
			b.support += w.rule.theirs(wait.way)
		}
	}
}
