package layer

import "github.com/thicket-graph/thicket/maintain/internal/minheap"

// peel computes layer k from nothing but its list of members.
func (s *Stack) peel(k int, members []int32) {
	l, due, byCap := &s.layers[k], s.scratch.due[:0], s.scratch.byCap[:0]
	l.low, l.high = 0, 0
	level := None
	// A pending vertex's label is 1 once it is due.
	file := func(v int32, c *cell) {
		if limit := s.cap(l, v, c.later); limit > level {
			byCap.Push(minheap.Item{Major: limit, ID: v})
		} else if c.level == pending && c.label == 0 {
			c.label, due = 1, append(due, v)
		}
	}
	s.liftAll(k, members)
	for _, v := range members {
		c := s.rows.At(v, k)
		c.support = c.later
		file(v, c)
	}
	for done := 0; done < len(members); done++ {
		for done == len(due) {
			next := byCap.Pop()
			if c := s.rows.At(next.ID, k); c.level == pending {
				level = next.Major
				file(next.ID, c)
			}
		}
		v := due[done]
		c := s.rows.At(v, k)
		c.level, c.label = level, l.last()
		s.redraw(s.rows.Index(v, k))
		if level == None && c.later == 0 {
			continue // every neighbour supports it, and none is left to lose it
		}
		for _, n := range s.neighbours(v, k) {
			switch other := &s.rows.Cells[n.cell]; {
			case other.level < level:
				c.support -= s.rule.mine(n.way)
			case other.level == pending:
				before := s.cap(l, n.vertex, other.later)
				other.later -= s.rule.theirs(n.way)
				if s.cap(l, n.vertex, other.later) < before {
					file(n.vertex, other)
				}
			}
		}
	}
	s.scratch.due, s.scratch.byCap = due[:0], byCap[:0]
}

// liftAll makes every member pending, with all its neighbours counted as later. Each edge is
// counted from one end: in a corner, from the side that has fewer to scan.
func (s *Stack) liftAll(k int, members []int32) {
	var volume [2]int
	for _, v := range members {
		*s.rows.At(v, k) = cell{level: pending}
		byWay, _ := s.adjacent(v)
		volume[v&1] += len(byWay[targetOnly]) + len(byWay[sourceOnly])
	}
	corner, heavy := s.rule.split == 1, int32(Sources)
	if volume[Targets] > volume[Sources] {
		heavy = Targets
	}
	for _, v := range members {
		if corner && v&1 == heavy {
			continue
		}
		c := s.rows.At(v, k)
		for _, n := range s.neighbours(v, k) {
			if corner || n.vertex < v {
				c.later += s.rule.mine(n.way)
				s.rows.Cells[n.cell].later += s.rule.theirs(n.way)
			}
		}
	}
}

// place appends v to layer k's order during a load. recount must follow.
func (s *Stack) place(v int32, k int, level int64) {
	l := &s.layers[k]
	l.size++
	*s.rows.At(v, k) = cell{level: level, label: l.last()}
	s.redraw(s.rows.Index(v, k))
}

// recount sets both counts of every loaded cell, taking each edge through all its layers at once.
func (s *Stack) recount() {
	for v := range int32(s.graph.Len()) {
		mine := s.rows.Row(v)
		if len(mine) == 0 {
			continue
		}
		for _, n := range s.neighbours(v, 0) {
			if n.vertex > v {
				continue
			}
			theirs, myGain, theirGain := s.rows.Row(n.vertex), s.rule.mine(n.way), s.rule.theirs(n.way)
			for k := range min(len(mine), len(theirs)) {
				early, late, earlyGain, lateGain := &mine[k], &theirs[k], myGain, theirGain
				if late.label < early.label { // freshly loaded labels rise through all levels
					early, late, earlyGain, lateGain = late, early, theirGain, myGain
				}
				early.later += earlyGain
				early.support += earlyGain
				if early.level == late.level {
					late.support += lateGain
				}
			}
		}
	}
}
