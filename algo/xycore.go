package algo

import (
	"context"
	"math"

	"github.com/thicket-graph/thicket/algo/internal/dense"
)

// Pair names the [X,Y]-core: the largest subgraph in which each source's edges
// count for at least X, and each target's for at least Y. Neither is negative.
type Pair struct{ X, Y float64 }

// UpperBound returns 2√(XY). For a graph's best pair, no subgraph is denser.
func (p Pair) UpperBound() float64 {
	if product := p.X * p.Y; product > 1e-300 && product < 1e300 {
		return 2 * math.Sqrt(product)
	}
	return 2 * math.Sqrt(p.X) * math.Sqrt(p.Y)
}

// XYCore returns the core that p names, or zeros if it is empty.
func XYCore(ctx context.Context, edges []Edge, by Weights, p Pair) (Subgraph, error) {
	g := weigh(edges, by)
	peeled := g
	if enough := 2 * max(p.X, p.Y); by == EdgeWeights {
		// The core is the same, and now no huge weight can drown the small ones.
		peeled.weights = make([]float64, len(edges))
		for i, w := range g.weights {
			peeled.weights[i] = min(w, enough)
		}
	}
	d := peeled.dense()
	if err := ctx.Err(); err != nil {
		return Subgraph{}, err
	}
	return g.core(d.Core(dense.Pair(p)), p), nil
}

// Skyline returns each positive pair that has a core and that no other such pair
// matches on both sides, by rising X. gamma is the greatest γ with a [γ,γ]-core.
func Skyline(ctx context.Context, edges []Edge, by Weights) (pairs []Pair, gamma float64, err error) {
	steps, err := weigh(edges, by).dense().Skyline(ctx)
	for _, p := range steps {
		pairs, gamma = append(pairs, Pair(p)), max(gamma, min(p.X, p.Y))
	}
	return pairs, gamma, err
}

// BestPair returns [x*,y*]: the skyline's pair of greatest product, and of equal
// products the greatest X. It is zero if no edge counts for anything.
func BestPair(ctx context.Context, edges []Edge, by Weights) (Pair, error) {
	best, err := weigh(edges, by).dense().BestPair(ctx, dense.Pair{})
	return Pair(best), err
}
