package dense

import (
	"context"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/algo/internal/fixed"
)

const (
	// gain is the share by which a cut must beat the last one, so that rounding cannot keep the search going.
	gain = 1e-12
	// slack is the share by which a subgraph may be denser than the one called optimal.
	slack = 10 * gain
)

// Result is the outcome of [Graph.Exact].
type Result struct {
	Members
	Optimal    bool
	UpperBound float64 // on the density of any subgraph, if this one is not known to be optimal
}

// Exact is WDC-Exact, starting from the given pair's core or the heaviest star.
// When ctx ends it returns the densest subgraph so far.
//
// Call r = √(|S|/|T|) a subgraph's shape. If none makes a profit at the price
// (λ,μ), then each has a density of at most λr + μ/r. That rules out a range of
// shapes, which is wider than Lemma 6.2's and grows with the best density. The
// search finds such a price in the middle of each gap until no gap is left.
func (g *Graph) Exact(ctx context.Context, start Pair) Result {
	var s search
	if start != (Pair{}) {
		s.consider(g, g.peel(g.threshold(start)).list())
	}
	greatest := g.peel(degrees{}).greatest()
	if greatest == (degrees{}) {
		return Result{Optimal: true}
	}
	s.considerStars(g, sources, greatest[sources])
	s.considerStars(g, targets, greatest[targets])

	gaps := []gap{{price{greatest[sources].Units(), 0}, price{0, greatest[targets].Units()}, g}}
	for {
		gaps = slices.DeleteFunc(gaps, func(gap gap) bool { low, high := gap.shapes(s.density); return low >= high })
		if len(gaps) == 0 {
			return Result{Members: s.best, Optimal: true}
		}
		widest := 0
		for i := range gaps {
			if gaps[i].bound(s.density) > gaps[widest].bound(s.density) {
				widest = i
			}
		}
		split := gaps[widest]
		middle, within, err := s.probe(ctx, split)
		if err != nil {
			return Result{Members: s.best, UpperBound: g.scale.Weight(s.bound(gaps))}
		}
		gaps[widest] = gap{split.left, middle, within}
		gaps = append(gaps, gap{middle, split.right, within})
	}
}

// gap lies between two prices at which no subgraph makes a profit.
type gap struct {
	left, right price
	within      *Graph // holds every core that a probe of the gap can need
}

// shapes returns the range in which neither price rules out a subgraph denser than best.
func (g gap) shapes(best float64) (low, high float64) {
	best *= 1 + slack
	// The conversions forbid a fused multiply-add, so that all processors take the same steps.
	root := func(p price) float64 {
		return (best + math.Sqrt(float64(best*best)-float64(4*p[sources]*p[targets]))) / 2
	}
	return root(g.left) / g.left[sources], g.right[targets] / root(g.right)
}

// bound returns a density that no subgraph in the gap exceeds.
func (g gap) bound(best float64) float64 {
	low, high := g.shapes(best)
	r := math.Sqrt(low * high)
	at := func(p price) float64 { return float64(p[sources]*r) + p[targets]/r }
	return max(at(g.left), at(g.right))
}

// size is all that a subgraph's density and profit depend on.
type size struct{ sources, targets, weight float64 }

// value returns the g of the paper's Equation 7: the subgraph makes no profit and no loss at priceOf(g, r).
func (z size) value(r float64) float64 { return 2 * z.weight / (z.sources/r + float64(z.targets*r)) }

func priceOf(value, r float64) price { return price{value / (2 * r), value * r / 2} }

func (p price) need() degrees { return degrees{fixed.Ceil(p[sources]), fixed.Ceil(p[targets])} }

// search remembers the subgraphs that Exact has met.
type search struct {
	best    Members
	density float64
	seen    []size
}

func (s *search) bound(gaps []gap) float64 {
	bound := s.density
	for _, gap := range gaps {
		if low, high := gap.shapes(s.density); low < high {
			bound = max(bound, gap.bound(s.density))
		}
	}
	return bound * (1 + slack)
}

// probe returns a price in the middle of the gap at which no subgraph makes a
// profit: one that closes the gap if there is such a price, and else the lowest.
// In place of the paper's binary search, each cut is at the value of the last one's
// subgraph (Dinkelbach's method), and sees only the core that can be profitable.
func (s *search) probe(ctx context.Context, gap gap) (price, *Graph, error) {
	if err := ctx.Err(); err != nil {
		return price{}, nil, err
	}
	low, high := gap.shapes(s.density)
	within := gap.within.peel(price{s.density / (2 * high), s.density * low / 2}.need()).container()
	r := math.Sqrt(low * high)
	value := 2 * s.density / (r/low + low/r)
	for _, z := range s.seen {
		value = max(value, z.value(r)*(1+gain))
	}
	p := priceOf(value, r)
	n := newNetwork(within.peel(p.need()).copy(), p)
	for {
		if err := n.cut(ctx, p); err != nil {
			return price{}, nil, err
		}
		if len(n.inside) == 0 {
			return p, within, nil
		}
		reached := s.consider(n.Graph, n.inside).value(r)
		if reached <= value {
			return p, within, nil
		}
		value = reached * (1 + gain)
		p = priceOf(value, r)
	}
}

// consider notes the subgraph on the given nodes, and keeps it if it is the densest yet.
func (s *search) consider(g *Graph, nodes []int32) size {
	inside := make([]bool, g.nodes())
	for _, v := range nodes {
		inside[v] = true
	}
	var z size
	var weight fixed.Sum
	for _, v := range nodes {
		if g.sideOf(v) == targets {
			z.targets++
			continue
		}
		z.sources++
		for arc := g.first[v]; arc < g.first[v+1]; arc++ {
			if inside[g.head[arc]] {
				weight = weight.Add(g.weight(arc))
			}
		}
	}
	z.weight = weight.Units()
	if z.weight == 0 {
		return size{1, 1, 0}
	}
	s.seen = append(s.seen, z)
	if density := z.weight / math.Sqrt(z.sources*z.targets); density > s.density*(1+gain) {
		s.best, s.density = g.members(nodes), density
	}
	return z
}

// considerStars considers the nodes of one side that have the given degree, all
// together so that no number picks among them, with their neighbours.
func (s *search) considerStars(g *Graph, hubs side, degree fixed.Sum) {
	need := degrees{fixed.Unit, fixed.Unit}
	need[hubs] = degree
	s.consider(g, g.peel(need).list())
}
