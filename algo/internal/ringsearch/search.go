// Package ringsearch finds the blocks of a directed graph that their members'
// degrees do not explain. Ties go to the lower vertex number.
//
// A peel that removes hubs first gives seeds (seeds.go), each seed climbs to a
// block that fits well (refine.go), and the blocks that score (score.go) are
// taken one at a time, each out of what the earlier ones left.
package ringsearch

import (
	"cmp"
	"context"
	"slices"
)

// Ring is a block that [Search] found.
type Ring struct {
	Sources, Targets []int32 // sorted
	Back             int
	Expected, Score  float64
}

// candidate is a block that scores.
type candidate struct {
	block
	back  int
	score float64
}

type search struct {
	// whole is the graph as given, on which rings are reported. rest lacks the
	// edges of the blocks taken so far: otherwise all that is not a large ring
	// would look like one too.
	whole, rest *refiner
	candidates  []candidate
	found       []candidate
}

// Search returns up to top rings of g, best first.
func Search(ctx context.Context, g *Graph, top int) ([]Ring, error) {
	if g.edges == 0 {
		return nil, nil
	}
	s := &search{whole: newRefiner(g), rest: newRefiner(g.clone())}
	for seed := range seeds(ctx, s.rest.g) {
		s.propose(s.rest.climb(seed))
	}
	for len(s.candidates) > 0 && len(s.found) < top && ctx.Err() == nil {
		s.take(s.next())
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	slices.SortStableFunc(s.found, byFallingScore)
	rings := make([]Ring, len(s.found))
	for i, c := range s.found {
		rings[i] = Ring{c.vertices(sourceSide), c.vertices(targetSide), c.back, g.expected(c.tally), c.score}
	}
	return rings, nil
}

func byFallingScore(a, b candidate) int { return cmp.Compare(b.score, a.score) }

// judge scores a block that has been measured on g.
func (s *search) judge(g *Graph, b block) candidate {
	if g.score(b.tally, 0) <= 0 {
		return candidate{}
	}
	back := s.whole.measure(b.mirror()).edges
	return candidate{b, back, g.score(b.tally, back)}
}

func (s *search) propose(b block) {
	if slices.ContainsFunc(s.candidates, func(c candidate) bool { return c.tally == b.tally && c.same(b) }) {
		return
	}
	if c := s.judge(s.rest.g, b); c.score > 0 {
		s.candidates = append(s.candidates, c)
	}
}

// next removes the best candidate from the list and returns it. Two rings fit
// better together than either does alone, but worse than both apart, so a
// candidate gives way to a part of it that is better off split from it.
func (s *search) next() candidate {
	slices.SortStableFunc(s.candidates, byFallingScore)
	best := 0
	for i := 1; i < len(s.candidates); i++ {
		whole, part := s.candidates[best], s.candidates[i]
		if part.count() < whole.count() && s.rest.splits(whole.block, part.block) {
			best = i
		}
	}
	c := s.candidates[best]
	s.candidates = slices.Delete(s.candidates, best, best+1)
	return c
}

// take settles c's membership, records it, and removes its edges.
func (s *search) take(c candidate) {
	if settled := s.judge(s.rest.g, s.rest.settle(s.rest.climb(c.block))); settled.score > 0 {
		c = settled
	}
	if ring := s.judge(s.whole.g, s.whole.measure(c.block)); ring.score > 0 {
		s.found = append(s.found, ring)
	}
	s.remove(c.block)
	// Where edges come in pairs, the mirror image is the same ring.
	if 2*c.back > c.edges {
		s.remove(s.rest.measure(c.mirror()))
	}
}

// remove takes b's edges out of the graph, and its members out of the candidates.
func (s *search) remove(b block) {
	s.rest.mark(b, true)
	s.rest.g.disconnect(b, s.rest.marked)
	var touched []block
	others := s.candidates
	s.candidates = nil
	for _, other := range others {
		switch left := s.rest.unmarked(other.block); {
		case left.count() == other.count():
			if other.score = s.rest.g.score(other.tally, other.back); other.score > 0 {
				s.candidates = append(s.candidates, other)
			}
		case 4*left.count() > other.count():
			touched = append(touched, left)
		}
	}
	s.rest.mark(b, false)
	for _, left := range touched {
		s.propose(s.rest.measure(left))
	}
}
