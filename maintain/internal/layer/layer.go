// Package layer is the one engine behind every index: it keeps core
// decompositions exact while edges come and go.
//
// A layer has a rule, cap(v, neighbours), that never falls as neighbours are
// added. A vertex's level is the greatest L for which some subgraph holds it and
// gives each of its vertices a cap of at least L. The layer keeps its members in
// an order along which levels never fall, and two counts for each: the neighbours
// later in that order, and its support, the neighbours of at least its level.
// Two invariants prove every level right:
//
//  1. cap(v, later) ≤ level(v), so no level is too low.
//  2. cap(v, support) ≥ level(v), so no level is too high.
//
// Deletes can break only the second, and [Stack.Lower] mends it. Inserts can break
// only the first, and [Stack.Raise] mends it. Both take any number of changes at once.
package layer

import (
	"math"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

const (
	// None is the level of a vertex that no subgraph of the layer's kind holds.
	None int32 = -1
	// highest bounds every real level.
	highest int32 = pending - 1
	// pending is the level of a vertex lifted out of the order: later than any other.
	pending int32 = math.MaxInt32

	// hubDegree is the length from which it pays to avoid a scan of the whole list.
	hubDegree = 512
)

// cell is one vertex in one layer.
type cell[C count] struct {
	place          place
	later, support C
}

func (c *cell[C]) level() int32 { return levelOf(c.place) }

func (c *cell[C]) before(v int32, other *cell[C], w int32) bool {
	return c.place < other.place || c.place == other.place && v < w
}

// Move is a vertex's change of level. One outside the layer is at None.
type Move struct {
	Vertex   int32
	From, To int32
}

// Stack is a nest of layers of one rule: a vertex of depth d is in the first d.
type Stack[C count] struct {
	graph   *graph.Graph
	rule    rule[C]
	ranks   *[]int32 // the caps of the ICP rule
	descend Descent  // only the ICP rule has one
	rows    rows.Rows[cell[C]]
	floor   [2]int // what to take from the depth in an even or odd vertex's span; only a corner has any
	layers  []layer
	touched []int // the layers that have suspects or moves
	scratch *Scratch
}

type layer struct {
	labels
	need     [2]uint32 // for even and odd vertices; only a corner's differ
	size     int
	suspects []int32
	moves    []Move
}

func newLayer(need [2]uint32) layer { return layer{labels: newLabels(0), need: need} }

func (s *Stack[C]) grow(n int) {
	s.rows.Grow(n)
	s.scratch.grow(n)
}

// Depth returns the number of layers that hold v.
func (s *Stack[C]) Depth(v int32) int {
	return min(max(s.rows.Depth(v)-s.floor[v&1], 0), len(s.layers))
}

func (s *Stack[C]) row(v int32) []cell[C] {
	if depth := s.Depth(v); depth > 0 {
		return s.rows.Cells[s.rows.Index(v, 0):][:depth]
	}
	return nil
}

// Size returns the number of vertices in layer k.
func (s *Stack[C]) Size(k int) int {
	if k >= len(s.layers) {
		return 0
	}
	return s.layers[k].size
}

// Level returns v's level in layer k.
func (s *Stack[C]) Level(v int32, k int) int32 {
	if k >= s.Depth(v) {
		return None
	}
	return s.rows.At(v, k).level()
}

// Relevel renames v's level in layer k. The caller must keep the order of levels as it was.
func (s *Stack[C]) Relevel(v int32, k int, level int32) {
	c := s.rows.At(v, k)
	c.place = placeAt(level, labelOf(c.place))
}

// Link counts a new edge in the layers that hold both its ends. Raise must follow.
func (s *Stack[C]) Link(e graph.Edge) {
	src, dst := s.row(e.Src), s.row(e.Dst)
	forSrc, forDst := s.rule.gain[targetOnly], s.rule.gain[sourceOnly]
	for k := range min(len(src), len(dst)) {
		early, late, v, earlyGain, lateGain := &src[k], &dst[k], e.Src, forSrc, forDst
		if late.before(e.Dst, early, e.Src) {
			early, late, v, earlyGain, lateGain = late, early, e.Dst, forDst, forSrc
		}
		early.later += earlyGain
		early.support += earlyGain
		if early.level() == late.level() {
			late.support += lateGain
		}
		if s.cap(&s.layers[k], v, early.later) > early.level() {
			s.suspect(k, v)
		}
	}
}

// Unlink discounts a deleted edge in the layers that hold both its ends. Lower must follow.
func (s *Stack[C]) Unlink(e graph.Edge) {
	src, dst := s.row(e.Src), s.row(e.Dst)
	forSrc, forDst := s.rule.gain[targetOnly], s.rule.gain[sourceOnly]
	for k := range min(len(src), len(dst)) {
		a, b := &src[k], &dst[k]
		if a.before(e.Src, b, e.Dst) {
			a.later -= forSrc
		} else {
			b.later -= forDst
		}
		if a.level() <= b.level() {
			s.unsupport(k, e.Src, a, forSrc)
		}
		if b.level() <= a.level() {
			s.unsupport(k, e.Dst, b, forDst)
		}
	}
}

// unsupport takes loss from v's support, and suspects v if that has just broken invariant 2.
func (s *Stack[C]) unsupport(k int, v int32, c *cell[C], loss C) {
	l := &s.layers[k]
	c.support -= loss
	if s.cap(l, v, c.support) < c.level() && s.cap(l, v, c.support+loss) >= c.level() {
		s.suspect(k, v)
	}
}

// deepen puts v in each layer below depth that lacks it.
func (s *Stack[C]) deepen(v int32, depth int) {
	if from := s.rows.Depth(v); from < depth {
		s.rows.Resize(v, depth)
		for k := from; k < depth; k++ {
			s.enter(v, k)
		}
	}
}

// enter puts v at the front of layer k. It comes after the Links of a batch, and Raise must follow.
func (s *Stack[C]) enter(v int32, k int) {
	l, c := &s.layers[k], s.rows.At(v, k)
	l.size++
	*c = cell[C]{} // before all others, should the layer be relabelled
	s.reserve(k, 1)
	c.place = placeAt(None, l.first())
	for _, n := range s.neighbours(v, k) {
		c.later += s.rule.mine(n.way())
		if other := &s.rows.Cells[n.cell]; other.level() == None {
			other.support += s.rule.theirs(n.way())
		}
	}
	c.support = c.later
	if s.cap(l, v, c.later) > None {
		s.suspect(k, v)
	}
}

// shorten takes v out of the layers from depth on.
func (s *Stack[C]) shorten(v int32, depth int) {
	if from := s.rows.Depth(v); from > depth {
		for k := depth; k < from; k++ {
			s.leave(v, k)
		}
		s.rows.Resize(v, depth)
	}
}

// leave discounts v in layer k. It comes after the Unlinks of a batch, and Lower must follow.
func (s *Stack[C]) leave(v int32, k int) {
	l, c := &s.layers[k], s.rows.At(v, k)
	l.size--
	for _, n := range s.neighbours(v, k) {
		other := &s.rows.Cells[n.cell]
		if other.before(n.vertex(), c, v) {
			other.later -= s.rule.theirs(n.way())
		}
		if other.level() <= c.level() {
			s.unsupport(k, n.vertex(), other, s.rule.theirs(n.way()))
		}
	}
	if c.level() != None {
		s.touch(k)
		l.moves = append(l.moves, Move{v, c.level(), None})
	}
}

func (s *Stack[C]) suspect(k int, v int32) {
	s.touch(k)
	s.layers[k].suspects = append(s.layers[k].suspects, v)
}

func (s *Stack[C]) touch(k int) {
	if l := &s.layers[k]; len(l.suspects) == 0 && len(l.moves) == 0 {
		s.touched = append(s.touched, k)
	}
}

// Moved receives one layer's moves, each vertex once. The slice is reused afterwards.
type Moved func(k int, moves []Move)

// Raise makes every level right after edges and vertices have come.
func (s *Stack[C]) Raise(moved Moved) { s.repair((*Stack[C]).raise, moved) }

// Lower makes every level right after edges and vertices have gone.
func (s *Stack[C]) Lower(moved Moved) { s.repair((*Stack[C]).lower, moved) }

func (s *Stack[C]) repair(mend func(*Stack[C], int), moved Moved) {
	for _, k := range s.touched {
		s.reserve(k, 2*s.layers[k].size+maxExtraDrops) // no repair takes more
		mend(s, k)
		l := &s.layers[k]
		if len(l.moves) > 0 {
			moved(k, l.moves)
		}
		// There are many layers, so none may hold on to the memory of one large repair.
		l.suspects, l.moves = l.suspects[:0], l.moves[:0]
		if cap(l.suspects)+cap(l.moves) > 4096 {
			l.suspects, l.moves = nil, nil
		}
	}
	s.touched = s.touched[:0]
	s.scratch.trim()
}

// members lists layer k, by a pass over all vertices.
func (s *Stack[C]) members(k int) []int32 {
	members := make([]int32, 0, s.layers[k].size)
	for v := range int32(len(s.rows.Spans)) {
		if s.Depth(v) > k {
			members = append(members, v)
		}
	}
	return members
}
