package dense

import (
	"cmp"
	"context"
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
	s := staircase{onlyBest: true}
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
	steps    []degrees
	onlyBest bool
	floor    float64 // with onlyBest, the least product still of interest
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
	g = c.container()

	x := fixed.Mid(b.low[sources], b.high[sources])
	step, err := g.stepAt(ctx, degrees{x, b.low[targets]})
	if err != nil {
		return err
	}
	if step == (degrees{}) {
		// The upper half is empty. Take the last step of the lower half, so that every call finds one.
		if x, err = g.peel(b.low).climb(ctx, sources); err != nil {
			return err
		}
		if step, err = g.stepAt(ctx, degrees{x, b.low[targets]}); err != nil {
			return err
		}
		b.high[sources] = x
	}
	s.steps = append(s.steps, step)
	if s.onlyBest {
		s.floor = max(s.floor, product(step)*(1-sameProduct))
	}

	first := box{degrees{b.low[sources], step[targets].Add(fixed.Unit)}, degrees{x, b.high[targets]}}
	second := box{degrees{step[sources].Add(fixed.Unit), b.low[targets]}, degrees{b.high[sources], step[targets]}}
	if product(first.high) < product(second.high) {
		first, second = second, first
	}
	if err := s.search(ctx, g, first); err != nil {
		return err
	}
	return s.search(ctx, g, second)
}

// stepAt returns the step of greatest y that reaches least, or zeros if none does.
func (g *Graph) stepAt(ctx context.Context, least degrees) (degrees, error) {
	c := g.peel(least)
	if c.empty() {
		return degrees{}, nil
	}
	y, err := c.climb(ctx, targets)
	if err != nil {
		return degrees{}, err
	}
	x, err := g.peel(degrees{least[sources], y}).climb(ctx, sources)
	return degrees{x, y}, err
}

// foldLeaves drops each node that has one edge, of at least the weight safe for
// its side, and leaves that weight with its neighbour. In a box below safe such a
// leaf stays exactly as long as its neighbour. Without this, a star takes quadratic time.
func (c *core) foldLeaves(safe degrees) {
	for v := range c.nodes() {
		if c.gone[v] || c.inner[v].Less(safe[c.sideOf(v)]) {
			continue
		}
		arc := c.first[v]
		for arc < c.first[v+1] && c.gone[c.head[arc]] {
			arc++
		}
		if arc < c.first[v+1] && c.weight(arc) == c.inner[v] {
			c.gone[v] = true
			c.size[c.sideOf(v)]--
		}
	}
}
