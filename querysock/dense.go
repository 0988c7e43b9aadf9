package querysock

import (
	"context"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
)

// These routes search a frozen copy of the graph, while updates go on.

var weightsByName = map[string]algo.Weights{"": algo.Unweighted, "edge": algo.EdgeWeights, "column": algo.ColumnWeights}

// maintained reports whether s asks for the [x*,y*]-core, which the engine keeps.
func (s Search) maintained() bool {
	return !s.Exact && s.Weights == "" && s.MinX <= 1 && s.MinY <= 1
}

func (s Search) check() error {
	if s.Exact && (s.MinX > 0 || s.MinY > 0) {
		return Errorf(CodeBadRequest, "exact: a densest subgraph is not a core, so it takes no min_x or min_y")
	}
	return nil
}

func (h *Handler) densest(ctx context.Context, q DensestQuery) (answer Core, err error) {
	switch err := q.check(); {
	case err != nil:
		return answer, err
	case !q.At.IsZero():
		return h.densestAt(ctx, q)
	case q.maintained():
		return h.maintainedCore(ctx, q)
	}
	answer.Moment, err = h.onCopy(ctx, q.Timeout, q.Weights, func(ctx context.Context, g graphCopy) error {
		found, err := algo.Densest(ctx, g.edges, g.options(q.Search))
		if err == nil {
			answer.Block, err = g.block(ctx, found, q.Exact, q.Listing)
		}
		return err
	})
	return answer, err
}

func (h *Handler) blocks(ctx context.Context, q BlocksQuery) (answer Blocks, err error) {
	if err := q.check(); err != nil {
		return answer, err
	}
	answer.Moment, err = h.onCopy(ctx, q.Timeout, q.Weights, func(ctx context.Context, g graphCopy) error {
		found, err := algo.Blocks(ctx, g.edges, q.Top, g.options(q.Search))
		answer.Blocks = make([]Block, len(found))
		for i := 0; i < len(found) && err == nil; i++ {
			answer.Blocks[i], err = g.block(ctx, found[i], q.Exact, q.Listing)
		}
		return err
	})
	return answer, err
}

func (h *Handler) xyCore(ctx context.Context, q XYCoreQuery) (answer Core, err error) {
	answer.Moment, err = h.onCopy(ctx, q.Timeout, q.Weights, func(ctx context.Context, g graphCopy) error {
		found, err := algo.XYCore(ctx, g.edges, g.weights, algo.Pair{X: q.X, Y: q.Y})
		if err == nil && g.best == (algo.Pair{}) {
			g.best, err = algo.BestPair(ctx, g.edges, g.weights)
		}
		if err == nil {
			found.UpperBound = g.best.UpperBound()
			answer.Block, err = g.block(ctx, found, false, q.Listing)
		}
		return err
	})
	return answer, err
}

func (h *Handler) skyline(ctx context.Context, q SkylineQuery) (answer Skyline, err error) {
	answer.Moment, err = h.onCopy(ctx, q.Timeout, q.Weights, func(ctx context.Context, g graphCopy) error {
		pairs, gamma, err := algo.Skyline(ctx, g.edges, g.weights)
		answer.Pairs, answer.Gamma = each(pairs, func(p algo.Pair) [2]float64 { return [2]float64{p.X, p.Y} }), gamma
		return err
	})
	return answer, err
}

// graphCopy is one state of the graph, under one kind of weights.
type graphCopy struct {
	frozen  *maintain.Frozen
	edges   []algo.Edge
	weights algo.Weights
	best    algo.Pair // zero if the engine does not know it
}

// onCopy runs a long query, and returns the moment of the copy that it ran on.
func (h *Handler) onCopy(ctx context.Context, timeout time.Duration, weights string, search func(context.Context, graphCopy) error) (moment Moment, err error) {
	err = h.long(ctx, timeout, func(ctx context.Context) error {
		g := graphCopy{weights: weightsByName[weights]}
		_ = h.engine().Read(func(v *maintain.View) error {
			if x, y, err := v.BestPair(); err == nil && g.weights == algo.Unweighted {
				g.best = algo.Pair{X: float64(x), Y: float64(y)}
			}
			g.frozen = v.Freeze()
			return nil
		})
		moment, g.edges = MomentOf(g.frozen.State), g.frozen.Edges()
		return search(ctx, g)
	})
	return moment, err
}

func (g graphCopy) options(s Search) algo.DensestOptions {
	return algo.DensestOptions{Weights: g.weights, Min: algo.Pair{X: s.MinX, Y: s.MinY}, Exact: s.Exact, Best: g.best}
}

func (g graphCopy) block(ctx context.Context, s algo.Subgraph, exact bool, q Listing) (Block, error) {
	block := Block{
		X: s.X, Y: s.Y, Edges: len(s.Edges), Density: s.Density(), UpperBound: s.UpperBound,
		Sources: NewSet(each(s.Sources, g.frozen.ID), q.Limit),
		Targets: NewSet(each(s.Targets, g.frozen.ID), q.Limit),
	}
	if g.weights != algo.Unweighted {
		block.Weight = &s.Weight
	}
	if exact {
		block.Optimal = &s.Optimal
	}
	if q.EdgeList {
		if err := chargeEdges(ctx, len(s.Edges), len(s.Edges)); err != nil {
			return block, err
		}
		block.EdgeList = frozenEdgeList(g.frozen, s.Edges)
	}
	return block, chargeIDs(ctx, All, block.Sources.IDs, block.Targets.IDs)
}
