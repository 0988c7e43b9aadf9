package algo

import (
	"context"
	"errors"
	"slices"

	"github.com/thicket-graph/thicket/algo/internal/dense"
)

// DensestOptions says what [Densest] looks for. The zero value asks for the unweighted [x*,y*]-core.
type DensestOptions struct {
	Weights Weights
	// Min leaves out the pairs below it on either side. It cannot be combined with Exact.
	Min Pair
	// Exact asks for a densest subgraph, not a core that is at least half as dense.
	Exact bool
	// Best, unless zero, is what [BestPair] would return. It saves that search.
	Best Pair
}

// Densest returns the core of the best pair (WCore-Approx) or a densest subgraph
// (DC-Exact and WDC-Exact). If there is none, only UpperBound is set.
//
// An exact search that passes ctx's deadline is no error: it returns its best so
// far, with Optimal false and a proven UpperBound.
func Densest(ctx context.Context, edges []Edge, o DensestOptions) (Subgraph, error) {
	return weigh(edges, o.Weights).densest(ctx, o)
}

// Blocks returns what [Densest] finds, up to top times, each time without the edges
// already taken. Column weights follow the edges that are left. An exact search
// that passes ctx's deadline ends the list with a block that is not Optimal.
func Blocks(ctx context.Context, edges []Edge, top int, o DensestOptions) ([]Subgraph, error) {
	var blocks []Subgraph
	for edges = slices.Clone(edges); len(blocks) < top; o.Best = (Pair{}) {
		g := weigh(edges, o.Weights)
		block, err := g.densest(ctx, o)
		if err != nil {
			return nil, err
		}
		if len(block.Edges) == 0 {
			break
		}
		blocks = append(blocks, block)
		if o.Exact && !block.Optimal {
			break
		}
		edges = slices.DeleteFunc(edges, g.between(block.Sources, block.Targets))
	}
	return blocks, nil
}

func (g weighted) densest(ctx context.Context, o DensestOptions) (Subgraph, error) {
	if o.Exact {
		return g.exact(ctx, o)
	}
	d, best := g.dense(), dense.Pair(o.Best)
	var err error
	if best == (dense.Pair{}) {
		best, err = d.BestPair(ctx, dense.Pair{})
	}
	chosen := best
	if err == nil && (best.X < o.Min.X || best.Y < o.Min.Y) {
		chosen, err = d.BestPair(ctx, dense.Pair(o.Min))
	}
	if err != nil {
		return Subgraph{}, err
	}
	var s Subgraph
	if chosen != (dense.Pair{}) {
		s = g.core(d.Core(chosen), Pair(chosen))
	}
	s.UpperBound = Pair(best).UpperBound()
	return s, nil
}

// exact goes on past a deadline for as long as it takes to have some answer, but not past a cancellation.
func (g weighted) exact(ctx context.Context, o DensestOptions) (Subgraph, error) {
	if o.Min != (Pair{}) {
		return Subgraph{}, errors.New("an exact search takes no least pair")
	}
	d, start, bound := g.dense(), dense.Pair(o.Best), o.Best.UpperBound()
	if start == (dense.Pair{}) {
		start, bound = d.StartingPair(ctx)
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return Subgraph{}, ctx.Err()
	}
	found := d.Exact(ctx, start)
	if errors.Is(ctx.Err(), context.Canceled) {
		return Subgraph{}, ctx.Err()
	}
	s := g.subgraph(found.Members)
	s.Optimal, s.UpperBound = found.Optimal, max(min(found.UpperBound, bound), s.Density())
	return s, nil
}
