package dense

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/algo/internal/fixed"
)

// sameProduct is the share by which two products may differ and still be equal:
// a little more than their factors lose in being rounded to 15 digits.
const sameProduct = 3e-14

// Skyline returns each undominated pair whose core is not empty, by rising x.
func (g *Graph) Skyline(ctx context.Context) ([]Pair, error) {
	var s staircase
	if err := s.search(ctx, g, g.above(Pair{})); err != nil {
		return nil, err
	}
	slices.SortFunc(s.steps, func(a, b degrees) int { return compare(a[sources], b[sources]) })
	pairs := make([]Pair, 0, len(s.steps))
	for _, step := range s.steps {
		// Neighbouring steps may differ only past the 15th digit.
		p := g.pair(step)
		if len(pairs) > 0 && pairs[len(pairs)-1].X == p.X {
			continue
		}
		if len(pairs) > 0 && pairs[len(pairs)-1].Y == p.Y {
			pairs = pairs[:len(pairs)-1]
		}
		pairs = append(pairs, p)
	}
	return pairs, nil
}

// BestPair is WCore-Approx: of the skyline's pairs that reach least, it returns the one
// with the greatest product, and of equal products the greatest x. It is zero if there is none.
func (g *Graph) BestPair(ctx context.Context, least Pair) (Pair, error) {
	s := staircase{keep: 1 - sameProduct}
	if err := s.search(ctx, g, g.above(least)); err != nil {
		return Pair{}, err
	}
	var best Pair
	for _, step := range s.steps {
		if p := g.pair(step); product(step) >= s.floor && cmp.Or(cmp.Compare(p.X, best.X), cmp.Compare(p.Y, best.Y)) > 0 {
			best = p
		}
	}
	return best, nil
}

// StartingPair returns a pair for [Graph.Exact] to start from, and a bound on any subgraph's density.
// When ctx ends it returns the best pair so far, if any, and an infinite bound.
func (g *Graph) StartingPair(ctx context.Context) (start Pair, bound float64) {
	s := staircase{keep: 1 - sameProduct}
	if g.weights != nil {
		// Real weights can make thousands of steps that are nearly the best, and any of them will do.
		s.keep = 1.25
	}
	err := s.search(ctx, g, g.above(Pair{}))
	var best degrees
	for _, step := range s.steps {
		if cmp.Or(cmp.Compare(product(step), product(best)), compare(step[sources], best[sources])) > 0 {
			best = step
		}
	}
	if err != nil {
		return g.pair(best), math.Inf(1)
	}
	return g.pair(best), g.scale.Weight(2 * math.Sqrt(max(s.floor, product(best))))
}

func (g *Graph) pair(d degrees) Pair {
	return Pair{g.scale.Value(d[sources]), g.scale.Value(d[targets])}
}

func product(d degrees) float64 { return d[sources].Units() * d[targets].Units() }

func compare(a, b fixed.Sum) int {
	switch {
	case a.Less(b):
		return -1
	case b.Less(a):
		return 1
	}
	return 0
}

// box is a range of pairs, from low up to but not including high. No core that
// reaches low on both sides reaches high on either.
type box struct{ low, high degrees }

// above returns the box of all positive pairs that reach least.
func (g *Graph) above(least Pair) box {
	low := g.threshold(least)
	return box{
		degrees{fixed.Max(low[sources], fixed.Unit), fixed.Max(low[targets], fixed.Unit)},
		degrees{fixed.Infinity, fixed.Infinity},
	}
}

// staircase collects the skyline's steps.
//
// The paper walks them in turn and peels the whole graph twice for each. Real
// weights can make as many steps as edges, so this finds a middle step and
// searches each side of it within the small core that holds that side.
type staircase struct {
	steps []degrees
	floor float64 // the least product still of interest
	keep  float64 // each step raises floor to this many times its own product
}

// search finds the steps in b. Each call halves the range of x, so it nests at most 128 deep.
func (s *staircase) search(ctx context.Context, g *Graph, b box) error {
	for _, side := range []side{sources, targets} {
		b.low[side] = fixed.Max(b.low[side], fixed.Ceil(s.floor/b.high[side.other()].Units()))
		if !b.low[side].Less(b.high[side]) {
			return nil
		}
	}
	c := g.peel(b.low)
	if c.empty() {
		return nil
	}
	for side, greatest := range c.greatest() {
		b.high[side] = fixed.Min(b.high[side], greatest.Add(fixed.Unit))
	}
	c.foldLeaves(b.high)
	if hubs := c.smallerSide(); s.worthTesting(c, hubs, b) && c.needsAll(ctx, hubs) {
		s.walk(c, hubs)
		return ctx.Err()
	}
	g = c.container()

	x := fixed.Mid(b.low[sources], b.high[sources])
	c = g.peel(degrees{x, b.low[targets]})
	if c.empty() {
		// Take the last step of the lower half instead, so that every call makes headway.
		var err error
		if x, err = g.peel(b.low).climb(ctx, sources); err != nil {
			return err
		}
		b.high[sources], c = x, g.peel(degrees{x, b.low[targets]})
	}
	y, err := c.climb(ctx, targets)
	if err != nil {
		return err
	}
	first := box{degrees{b.low[sources], y.Add(fixed.Unit)}, degrees{x, b.high[targets]}}
	second := box{degrees{x.Add(fixed.Unit), b.low[targets]}, degrees{b.high[sources], y.Add(fixed.Unit)}}
	// A pair below the floor is not worth following to the end of its step.
	if product(degrees{x, y}) >= s.floor {
		if x, err = g.peel(degrees{x, y}).climb(ctx, sources); err != nil {
			return err
		}
		s.add(degrees{x, y})
		second.low[sources], second.high[targets] = x.Add(fixed.Unit), y
	}
	if product(first.high) < product(second.high) {
		first, second = second, first
	}
	if err := s.search(ctx, g, first); err != nil {
		return err
	}
	return s.search(ctx, g, second)
}

func (s *staircase) add(step degrees) {
	s.steps = append(s.steps, step)
	s.floor = max(s.floor, product(step)*s.keep)
}
