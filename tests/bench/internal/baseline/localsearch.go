package baseline

import (
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
)

// localSearch grows an [x,y]-core from one edge: lines 12 to 29 of Approx-Ins.
type localSearch struct {
	g              *graph.Graph
	roles          [2][]searchRole // by side and vertex
	expand, shrink []role
}

type searchRole struct {
	state  uint8
	degree int32
}

const (
	unseen = iota
	queued
	expanded
	dropped
)

// finds reports whether the core of a pair holds e. It gives up as soon as an end of e drops out,
// which the paper does not. It takes the members of known, if set, to be in that core.
func (s *localSearch) finds(need pair, e graph.Edge, known *[2][]coreRole) bool {
	for _, r := range s.expand {
		s.roles[r.side][r.vertex].state = unseen
	}
	s.expand = s.expand[:0]
	enqueue := func(r role) {
		if at := &s.roles[r.side][r.vertex]; at.state == unseen && (known == nil || !known[r.side][r.vertex].inside) {
			at.state = queued
			s.expand = append(s.expand, r)
		}
	}
	enqueue(role{source, e.Src})
	enqueue(role{target, e.Dst})

	for i := 0; i < len(s.expand); i++ {
		r, before := s.expand[i], len(s.expand)
		other, degree := 1-r.side, 0
		if near := across(s.g, r); len(near) >= need[r.side] {
			for _, w := range near {
				if next := (role{other, w}); len(across(s.g, next)) >= need[other] && s.roles[other][w].state != dropped {
					degree++
					enqueue(next)
				}
			}
		}
		s.roles[r.side][r.vertex] = searchRole{expanded, int32(degree)}
		if degree >= need[r.side] {
			continue
		}
		// Only a vertex that stays brings in its neighbours.
		for _, next := range s.expand[before:] {
			s.roles[other][next.vertex].state = unseen
		}
		s.expand = s.expand[:before]
		if !s.drop(r, need, e) {
			return false
		}
	}
	return true
}

// drop removes r and all that depended on it. It returns false once that includes an end of e.
func (s *localSearch) drop(r role, need pair, e graph.Edge) bool {
	s.roles[r.side][r.vertex].state = dropped
	s.shrink = append(s.shrink[:0], r)
	for i := 0; i < len(s.shrink); i++ {
		r := s.shrink[i]
		if r == (role{source, e.Src}) || r == (role{target, e.Dst}) {
			return false
		}
		other := 1 - r.side
		for _, w := range across(s.g, r) {
			if at := &s.roles[other][w]; at.state == expanded {
				at.degree--
				if int(at.degree) < need[other] {
					at.state = dropped
					s.shrink = append(s.shrink, role{other, w})
				}
			}
		}
	}
	return true
}

// found lists what the last search, if it succeeded, found beyond the known members.
func (s *localSearch) found() []role {
	return slices.DeleteFunc(slices.Clone(s.expand), func(r role) bool { return s.roles[r.side][r.vertex].state == dropped })
}
