package local

import "math"

const never = math.MaxInt32

// shrinking is a small graph that loses vertices in rounds and stays a k-core.
// The query vertices come first in it.
type shrinking struct {
	k, queried  int32
	first, near []int32 // v's neighbours are near[first[v]:first[v+1]]
	degree      []int32
	removedIn   []int32 // by vertex: its round, or never
	round       int32
	queue       []int32
}

func (s *shrinking) neighbours(v int32) []int32 { return s.near[s.first[v]:s.first[v+1]] }

// peel is round 0, which leaves the k-core. It reports whether the query is still in it.
func (s *shrinking) peel() bool {
	n := int32(len(s.first) - 1)
	s.degree, s.removedIn, s.round = make([]int32, n), make([]int32, n), -1
	var weak []int32
	for v := range n {
		s.degree[v], s.removedIn[v] = int32(len(s.neighbours(v))), never
		if s.degree[v] < s.k {
			weak = append(weak, v)
		}
	}
	return s.removeRound(weak)
}

// removeRound removes the vertices, and those that then fall below degree k.
// It stops, and reports false, as soon as that takes a query vertex.
func (s *shrinking) removeRound(vertices []int32) bool {
	s.round++
	queue := s.queue[:0]
	for _, v := range vertices {
		if s.removedIn[v] == never {
			s.removedIn[v], queue = s.round, append(queue, v)
		}
	}
	for i := 0; i < len(queue); i++ {
		if queue[i] < s.queried {
			return false
		}
		for _, w := range s.neighbours(queue[i]) {
			s.degree[w]--
			if s.degree[w] == s.k-1 && s.removedIn[w] == never {
				s.removedIn[w], queue = s.round, append(queue, w)
			}
		}
	}
	s.queue = queue
	return true
}

// lastConnected undoes rounds, the latest first, until the query vertices are in one
// component, and returns it. It returns nil if not even the k-core connects them.
func (s *shrinking) lastConnected() []int32 {
	// waiting lists, by round, the neighbours of the component that come back with that round.
	waiting := make([][]int32, s.round+1)
	met := make([]bool, len(s.degree))
	met[0], waiting[s.round] = true, []int32{0}
	var component []int32
	missing := s.queried
	for round := s.round; round > 0; round-- {
		done := len(component)
		for component = append(component, waiting[round]...); done < len(component); done++ {
			if component[done] < s.queried {
				missing--
			}
			for _, w := range s.neighbours(component[done]) {
				if met[w] {
					continue
				}
				met[w] = true
				if removed := s.removedIn[w]; removed >= round {
					component = append(component, w)
				} else {
					waiting[removed] = append(waiting[removed], w)
				}
			}
		}
		if missing == 0 {
			return component
		}
	}
	return nil
}
