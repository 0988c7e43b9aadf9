package layer

import (
	"iter"
	"slices"

	"github.com/thicket-graph/thicket/maintain/internal/minheap"
)

const maxExtraDrops = 64

// lower restores invariant 2 in layer k. Each suspect drops to the greatest level
// that its neighbours' levels allow, and those it supported may follow.
func (s *Stack[C]) lower(k int) {
	l, marks, left := &s.layers[k], s.scratch.marks, len(s.layers[k].moves)
	record := func(v int32, from int32) {
		if marks[v] == 0 {
			marks[v] = 1
			l.moves = append(l.moves, Move{Vertex: v, From: from})
		}
	}
	// A group can sink together through many levels in small steps. Past the cost of a
	// fresh peel, take the peel.
	drops, scans := 2*l.size+maxExtraDrops, 4*s.graph.Edges()+1024
	for i := 0; i < len(l.suspects); i++ {
		v := l.suspects[i]
		if s.Depth(v) <= k || s.cap(l, v, s.rows.At(v, k).support) >= s.rows.At(v, k).level() {
			continue
		}
		drops--
		if drops < 0 || scans < 0 {
			members := s.members(k)
			for _, v := range members {
				record(v, s.rows.At(v, k).level())
			}
			s.peel(k, members)
			break
		}
		record(v, s.rows.At(v, k).level())
		scans -= s.drop(v, k)
	}
	kept := l.moves[:left]
	for _, m := range l.moves[left:] {
		marks[m.Vertex] = 0
		m.To = s.rows.At(m.Vertex, k).level()
		if m.To != m.From {
			kept = append(kept, m)
		}
	}
	l.moves = kept
}

// drop moves v to the end of the level that it can hold. It returns the number of neighbours that it read.
func (s *Stack[C]) drop(v int32, k int) int {
	near, found := s.justBelow(v, k)
	if !found {
		near = s.neighbours(v, k)
	}
	l, c := &s.layers[k], s.rows.At(v, k)
	old, read := *c, len(near)
	near = byPlace(near, s.rows.Cells, startOf(s.cap(l, v, c.support)), startOf(c.level()+1))
	c.place, c.later = placeAt(s.holdable(l, v, c, near), l.last()), c.support
	for _, n := range byPlace(near, s.rows.Cells, startOf(c.level()), startOf(pending)) {
		other := &s.rows.Cells[n.cell]
		if other.level() < old.level() {
			c.support += s.rule.mine(n.way())
			if other.level() == c.level() {
				continue
			}
			c.later += s.rule.mine(n.way())
		}
		if other.before(n.vertex(), &old, v) {
			other.later -= s.rule.theirs(n.way())
		}
		s.unsupport(k, n.vertex(), other, s.rule.theirs(n.way()))
	}
	return read
}

// Descent yields each member of layer k and its level, from a given level down, as they were before the batch.
type Descent func(k int, from int32) iter.Seq2[int32, int32]

// justBelow lists a hub's neighbours from its level down to the one that it can hold, or gives up before
// that costs as much as a scan. The hub may drop each time that its most influential follower leaves.
func (s *Stack[C]) justBelow(v int32, k int) (near []neighbour, found bool) {
	const lookupCost = 32 // in neighbours scanned
	l, c, degree := &s.layers[k], s.rows.At(v, k), len(s.graph.Near(v>>s.rule.split))
	lookups := degree/lookupCost - len(l.moves)
	if s.descend == nil || degree <= hubDegree || lookups <= 0 {
		return nil, false
	}
	offer := func(w int32) bool {
		joined := s.Depth(w) > k && s.graph.Adjacent(v, w)
		if joined {
			near = append(near, neighbour{tag(w, bothWays), s.rows.Index(w, k)})
		}
		return joined
	}
	for _, m := range l.moves {
		offer(m.Vertex)
	}
	support, held := c.support, None
	for w, level := range s.descend(k, c.level()) {
		if level < held {
			break
		}
		lookups--
		if lookups < 0 {
			return nil, false
		}
		if s.scratch.marks[w] == 0 && offer(w) && level < c.level() {
			support += s.rule.mine(bothWays)
			if s.cap(l, v, support) >= level {
				held = level
			}
		}
	}
	return near, held != None
}

// holdable returns the greatest L at which v's neighbours of level L or more give it a cap of L or more.
func (s *Stack[C]) holdable(l *layer, v int32, c *cell[C], near []neighbour) int32 {
	support := c.support
	best := s.cap(l, v, support)
	// between has the neighbours so far that lie above the best level and below v, the lowest first.
	// The best level soon rises, and then rules out nearly all the rest.
	between := s.scratch.between[:0]
	for _, n := range slices.Backward(near) {
		level := s.rows.Cells[n.cell].level()
		if uint32(level-best-1) >= uint32(c.level()-best-1) {
			continue
		}
		between.Push(minheap.Item{Key: uint64(level), Tag: int32(n.way())})
		for support += s.rule.mine(n.way()); len(between) > 0; support -= s.rule.mine(way(between.Pop().Tag)) {
			best = max(best, min(s.cap(l, v, support), int32(between[0].Key)))
			if best < int32(between[0].Key) {
				break
			}
		}
	}
	s.scratch.between = between
	return best
}
