// Package ringsearch finds the blocks of a directed graph that their members'
// degrees do not explain. Ties go to the lower vertex number.
//
// Peels that remove hubs first give seeds (seeds.go), and each climbs to a block
// that fits well (refine.go). The blocks that score (score.go) are taken one at a
// time, each out of what the earlier ones left, rid of groups that only hang on
// (shed.go), and settled (settle.go).
package ringsearch

import (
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
	serial  int  // breaks ties
	gone    bool // it has left the queue
	shared  int  // scratch for queue.overlapping
}

type search struct {
	// whole is the graph as given, on which rings are reported. rest lacks the
	// edges of the blocks taken so far: otherwise all that is not a large ring
	// would look like one too.
	whole, rest *refiner
	queue       queue
	proposed    map[uint64]bool // by fingerprint
	found       []*candidate
	scoredAt    int // the edges that rest had when the queue was last scored
}

// Search returns up to top rings of g, best first.
func Search(ctx context.Context, g *Graph, top int) ([]Ring, error) {
	if g.edges == 0 {
		return nil, nil
	}
	s := &search{whole: newRefiner(g), rest: newRefiner(g.clone()), queue: newQueue(g.nodes()), proposed: map[uint64]bool{}, scoredAt: g.edges}
	for seed := range seeds(ctx, s.rest.g) {
		s.propose(s.rest.climb(seed))
	}
	for s.queue.best() != nil && len(s.found) < max(top, leastTaken) && ctx.Err() == nil {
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

// judge scores a block that has been measured on g.
func (s *search) judge(g *Graph, b block) *candidate {
	if g.score(b.tally, returns{}) <= 0 {
		return new(candidate)
	}
	r := s.whole.returns(b)
	return &candidate{block: b, returns: r, score: g.score(b.tally, r)}
}

func (s *search) propose(b block) {
	key := b.fingerprint()
	if s.proposed[key] {
		return
	}
	s.proposed[key] = true
	if c := s.judge(s.rest.g, b); c.score > 0 {
		s.queue.add(c)
	}
}

// next removes the best candidate from the list and returns it. Two rings fit
// better together than either does alone, but worse than both apart, so a
// candidate gives way to a part of it that is better off split from it.
func (s *search) next() *candidate {
	best := s.queue.best()
	for part := s.partOf(best); part != nil; part = s.partOf(best) {
		best = part
	}
	best.gone = true
	return best
}

// partOf returns the first later candidate that lies mostly in whole and splits it, or nil.
func (s *search) partOf(whole *candidate) *candidate {
	for part, shared := range s.queue.overlapping(whole.block) {
		inside := part.count() < whole.count() && 2*shared > part.count()
		if inside && byFallingScore(whole, part) < 0 && s.rest.splits(whole.block, part.block) {
			return part
		}
	}
	return nil
}

// take settles c's membership, records it, and removes its edges.
func (s *search) take(c *candidate) {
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
	for other, taken := range s.queue.overlapping(b) {
		other.gone = true
		if 4*taken < 3*other.count() {
			touched = append(touched, s.rest.unmarked(other.block))
		}
	}
	s.rest.mark(b, false)
	// The other scores depend only on the graph's size, so they move slowly.
	if g := s.rest.g; 100*g.edges < 99*s.scoredAt {
		s.queue.rescore(g)
		s.scoredAt = g.edges
	}
	for _, left := range touched {
		s.propose(s.rest.measure(left))
	}
}
