// Package ringsearch finds the blocks of a bipartite graph that their members'
// degrees do not explain. Ties go to the lower node number.
package ringsearch

import (
	"cmp"
	"context"
	"slices"
)

const minSide = 3

// Ring is a block that [Search] found.
type Ring struct {
	Sources, Targets []int32 // sorted
	Expected, Score  float64
}

// Search returns up to top rings of g, best first.
func Search(ctx context.Context, g *Graph, top int) ([]Ring, error) {
	if g.edges == 0 {
		return nil, nil
	}
	whole, rest := newRefiner(g), newRefiner(g.clone())
	var found []block
	for range 3 {
		var candidates []block
		p := newPeeler(rest.g)
		for _, k := range []int32{2, 3, 4, 6, 9, 14, 20} {
			for _, s := range p.seeds(k) {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if b := rest.climb(s); b.score > 0 {
					candidates = append(candidates, b)
				}
			}
		}
		before := len(found)
		for len(candidates) > 0 && len(found) < top {
			slices.SortStableFunc(candidates, byScore)
			at := rest.pick(candidates)
			b := rest.settle(candidates[at])
			if !rest.g.isRing(b.tally) {
				b = candidates[at]
			}
			candidates = slices.Delete(candidates, at, at+1)
			if !rest.g.isRing(b.tally) {
				continue
			}
			if w := whole.measure(b); g.isRing(w.tally) {
				found = append(found, w)
			}
			nodes := b.nodes()
			rest.mark(nodes, true)
			rest.g.disconnect(nodes, rest.marked)
			shared := make([]int, len(candidates))
			for i := range candidates {
				shared[i] = rest.countMarked(candidates[i])
			}
			rest.mark(nodes, false)
			var kept []block
			for i, c := range candidates {
				if 2*shared[i] > c.count() {
					continue
				}
				if shared[i] > 0 {
					c = rest.climb(c)
				} else {
					c = rest.measure(c)
				}
				if c.score > 0 {
					kept = append(kept, c)
				}
			}
			candidates = kept
		}
		if len(found) == before || len(found) == top {
			break
		}
	}
	slices.SortStableFunc(found, byScore)
	rings := make([]Ring, len(found))
	for i, b := range found {
		slices.Sort(b.members[sourceSide])
		slices.Sort(b.members[targetSide])
		rings[i] = Ring{b.members[sourceSide], b.members[targetSide], g.expected(b.tally), b.score}
	}
	return rings, nil
}

func byScore(a, b block) int { return cmp.Compare(b.score, a.score) }

func (r *refiner) countMarked(b block) int {
	n := 0
	for _, members := range b.members {
		for _, v := range members {
			if r.marked[v] {
				n++
			}
		}
	}
	return n
}

func (r *refiner) pick(candidates []block) int {
	best := 0
	for i := 1; i < len(candidates); i++ {
		b, part := candidates[best], candidates[i]
		nodes := part.nodes()
		r.mark(nodes, true)
		var rest block
		for side, members := range b.members {
			rest.members[side] = slices.DeleteFunc(slices.Clone(members), func(v int32) bool { return r.marked[v] })
		}
		r.mark(nodes, false)
		if shared := b.count() - rest.count(); 2*shared > part.count() && part.score+r.measure(rest).score > b.score {
			best = i
		}
	}
	return best
}
