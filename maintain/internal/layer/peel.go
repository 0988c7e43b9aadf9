package layer

import "github.com/thicket-graph/thicket/maintain/internal/minheap"

// peel computes layer k from nothing but its list of members.
func (s *Stack[C]) peel(k int, members []int32) {
	l, due := &s.layers[k], make([]int32, 0, len(members))
	l.labels = newLabels(len(members))
	level := None
	// A pending vertex moves on by one place once it is due.
	var byCap minheap.Heap
	file := func(v int32, c *cell[C]) {
		if limit := s.cap(l, v, c.later); limit <= level && c.place == outside {
			c.place, due = outside+1, append(due, v)
		} else if limit > level && s.rule.split == 0 {
			byCap.Push(minheap.Item{Key: startOf(limit), ID: v})
		}
	}
	s.liftAll(k, members)
	for _, v := range members {
		c := s.rows.At(v, k)
		c.support = c.later
		file(v, c)
	}
	for done := 0; done < len(members); done++ {
		if done == len(due) && s.rule.split == 1 { // a corner has one level, for all that is left
			level = 0
			for _, v := range members {
				file(v, s.rows.At(v, k))
			}
		}
		for done == len(due) {
			next := byCap.Pop()
			if c := s.rows.At(next.ID, k); c.level() == pending {
				level = levelOf(next.Key)
				file(next.ID, c)
			}
		}
		v := due[done]
		c := s.rows.At(v, k)
		c.place = placeAt(level, l.last())
		if level == None && c.later == 0 {
			continue // every neighbour supports it, and none is left to lose it
		}
		for _, n := range s.neighbours(v, k) {
			switch other := &s.rows.Cells[n.cell]; {
			case other.level() < level:
				c.support -= s.rule.mine(n.way())
			case other.level() == pending:
				before := s.cap(l, n.vertex(), other.later)
				other.later -= s.rule.theirs(n.way())
				if s.cap(l, n.vertex(), other.later) < before {
					file(n.vertex(), other)
				}
			}
		}
	}
}

// liftAll makes every member pending, with all its neighbours counted as later. Each edge is
// counted from one end: in a corner, from the side that has fewer to scan.
func (s *Stack[C]) liftAll(k int, members []int32) {
	var volume [2]int
	for _, v := range members {
		*s.rows.At(v, k) = cell[C]{place: outside}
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
			if corner || n.vertex() < v {
				c.later += s.rule.mine(n.way())
				s.rows.Cells[n.cell].later += s.rule.theirs(n.way())
			}
		}
	}
}
