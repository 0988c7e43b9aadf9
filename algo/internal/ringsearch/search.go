// Package ringsearch finds the blocks of a directed graph that their members'
// degrees do not explain. Ties go to the lower vertex number.
//
// Peels that remove hubs first give seeds (seeds.go), and each climbs to a block
// that fits well (refine.go). The blocks that score (score.go) are taken one at a
// time, each out of what the earlier ones left, rid of groups that only hang on
// (shed.go), and settled (settle.go).
package ringsearch

import (
	"cmp"
	"context"
	"slices"
)

// leastTaken is how many rings are taken before the best are chosen. A block's
// final score is known only once it is taken, and top should not change the order.
const leastTaken = 50

// Ring is a block that [Search] found.
type Ring struct {
	Sources, Targets []int32 // sorted
	Expected, Score  float64
}

// candidate is a block that scores.
type candidate struct {
	block
	returns returns
	score   float64
}

type search struct {
	// whole is the graph as given, on which rings are reported. rest lacks the
	// edges of the blocks taken so far: otherwise all that is not a large ring
	// would look like one too.
	whole, rest *refiner
	candidates  []candidate
	proposed    map[uint64]bool // by fingerprint
	found       []candidate
}

// Search returns up to top rings of g, best first.
func Search(ctx context.Context, g *Graph, top int) ([]Ring, error) {
	if g.edges == 0 {
		return nil, nil
	}
	s := &search{whole: newRefiner(g), rest: newRefiner(g.clone()), proposed: map[uint64]bool{}}
	for seed := range seeds(ctx, s.rest.g) {
		s.propose(s.rest.climb(seed))
	}
	for len(s.candidates) > 0 && len(s.found) < max(top, leastTaken) && ctx.Err() == nil {
		s.take(s.next())
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	slices.SortStableFunc(s.found, byFallingScore)
	rings := make([]Ring, min(top, len(s.found)))
	for i, c := range s.found[:len(rings)] {
		rings[i] = Ring{c.vertices(sourceSide), c.vertices(targetSide), g.expected(c.tally), c.score}
	}
	return rings, nil
}

func byFallingScore(a, b candidate) int { return cmp.Compare(b.score, a.score) }

// judge scores a block that has been measured on g.
func (s *search) judge(g *Graph, b block) candidate {
	if g.score(b.tally, returns{}) <= 0 {
		return candidate{}
	}
	r := s.whole.returns(b)
	return candidate{b, r, g.score(b.tally, r)}
}

func (s *search) propose(b block) {
	key := b.fingerprint()
	if s.proposed[key] {
		return
	}
	s.proposed[key] = true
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
	for part := s.partOf(best); part >= 0; part = s.partOf(best) {
		best = part
	}
	c := s.candidates[best]
	s.candidates = slices.Delete(s.candidates, best, best+1)
	return c
}

// partOf returns the first later candidate that lies mostly in the i-th and
// splits it, or -1.
func (s *search) partOf(i int) int {
	whole := s.candidates[i].block
	var inside []int
	s.rest.mark(whole, true)
	for j := i + 1; j < len(s.candidates); j++ {
		if part := s.candidates[j].block; part.count() < whole.count() && 2*s.rest.countMarked(part) > part.count() {
			inside = append(inside, j)
		}
	}
	s.rest.mark(whole, false)
	for _, j := range inside {
		if s.rest.splits(whole, s.candidates[j].block) {
			return j
		}
	}
	return -1
}

// take settles c's membership, records it, and removes its edges.
func (s *search) take(c candidate) {
	kept, groups := s.rest.shed(s.rest.climb(c.block))
	if settled := s.judge(s.rest.g, s.rest.settle(kept)); settled.score > 0 {
		c = settled
	}
	if ring := s.judge(s.whole.g, s.whole.measure(c.block)); ring.score > 0 {
		s.found = append(s.found, ring)
	}
	s.remove(c.block)
	// Where edges come in pairs, the mirror image is the same ring.
	if 2*c.returns.back > c.edges {
		s.remove(s.rest.measure(c.mirror()))
	}
	for _, group := range groups {
		s.propose(s.rest.climb(group))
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
		switch taken := s.rest.countMarked(other.block); {
		case taken == 0:
			other.score = s.rest.g.score(other.tally, other.returns)
			if other.score > 0 {
				s.candidates = append(s.candidates, other)
			}
		case 4*taken < 3*other.count():
			touched = append(touched, s.rest.unmarked(other.block))
		}
	}
	s.rest.mark(b, false)
	for _, left := range touched {
		s.propose(s.rest.measure(left))
	}
}
