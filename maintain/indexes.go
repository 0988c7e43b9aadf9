package maintain

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/densest"
	"github.com/thicket-graph/thicket/maintain/internal/dforest"
	"github.com/thicket-graph/thicket/maintain/internal/icp"
)

// indexes is the graph and what is kept about it. An index that is off is nil.
//
// A batch reaches them in two steps, all its deletes and then all its inserts.
// Within a step the graph stands still, so the indexes can work side by side.
type indexes struct {
	config   *Config
	standing func(v int32) icp.Standing

	graph   graph.Graph
	densest *densest.Index
	icp     *icp.Index
	forest  *dforest.Index

	guess    [2]int // at the best pair, for the next build
	change   graph.Change
	reranked []int32
	stats    Stats
}

// parallelFrom is the number of changes that is worth handing to other cores.
const parallelFrom = 32

// worthRebuilding reports whether a static build costs less than following that many changes.
// Following a change costs 15 to 20 times what an edge adds to a build, on real and on power-law graphs.
func worthRebuilding(changes, edges int) bool { return changes >= 512 && changes > edges/16 }

func (x *indexes) follow(l *ledger, d *delta) {
	x.stats.Deleted += uint64(len(d.removed))
	x.stats.Inserted += uint64(len(d.added))
	changes := d.size() + len(d.reranked)
	if changes == 0 && x.graph.Len() == l.accounts.Len() {
		return
	}
	if worthRebuilding(changes, l.edges) {
		x.buildGraph(l)
		x.build(AllIndexes)
		x.each(AllIndexes, false, func(_ *indexes, which Index) { x.statsOf(which).Rebuilds++ })
		return
	}
	x.reranked = d.reranked
	x.graph.RemoveAll(d.removed, &x.change)
	x.each(AllIndexes, len(d.removed) >= parallelFrom, (*indexes).delete)
	x.graph.Grow(l.accounts.Len())
	x.graph.AddAll(d.added, &x.change)
	x.each(AllIndexes, len(d.added) >= parallelFrom, (*indexes).insert)
}

func (x *indexes) delete(which Index) {
	switch which {
	case Densest:
		x.densest.ApproxDel(&x.change)
	case ICP:
		x.icp.Delete(&x.change, x.reranked)
	case Forest:
		x.forest.Delete(&x.change)
	}
}

func (x *indexes) insert(which Index) {
	switch which {
	case Densest:
		if searched := x.densest.ApproxIns(&x.change); searched {
			x.stats.Densest.Rebuilds++
		}
	case ICP:
		x.icp.Insert(&x.change, x.standing)
	case Forest:
		x.forest.Insert(&x.change)
	}
}

func (x *indexes) buildGraph(l *ledger) {
	if x.densest != nil {
		x.guess[0], x.guess[1] = x.densest.Pair()
	}
	// The old graph and indexes go first, so that old and new never fill memory together.
	x.graph, x.densest, x.icp, x.forest = graph.Graph{}, nil, nil, nil
	x.graph = *buildGraph(l.accounts.Len(), &l.pairs.Snapshot)
	x.graph.IndexHubs()
}

func (x *indexes) build(set Index) {
	x.each(set, x.graph.Edges() >= parallelFrom, func(x *indexes, which Index) {
		switch shard, shards := x.config.Shard, max(x.config.Shards, 1); which {
		case Densest:
			x.densest = densest.Build(&x.graph, x.guess)
		case ICP:
			x.icp = icp.Build(&x.graph, x.standing, shard, shards)
		case Forest:
			x.forest = dforest.Build(&x.graph, shard, shards)
		}
	})
}

// each runs a step for every index of the set that is on, and times it.
func (x *indexes) each(set Index, parallel bool, step func(*indexes, Index)) {
	set &= x.config.Indexes
	if parallel {
		x.sideBySide(set, step)
		return
	}
	for _, which := range [...]Index{Forest, ICP, Densest} {
		if set&which != 0 {
			x.timed(step, which)
		}
	}
}

func (x *indexes) sideBySide(set Index, step func(*indexes, Index)) {
	var steps sync.WaitGroup
	for _, which := range [...]Index{Forest, ICP, Densest} {
		steps.Go(func() { x.each(set&which, false, step) })
	}
	steps.Wait()
}

func (x *indexes) timed(step func(*indexes, Index), which Index) {
	if x.config.Stopwatch == nil {
		step(x, which)
		return
	}
	start := x.config.Stopwatch()
	step(x, which)
	x.statsOf(which).Time += x.config.Stopwatch() - start
}

func (x *indexes) statsOf(which Index) *IndexStats {
	switch which {
	case Densest:
		return &x.stats.Densest
	case ICP:
		return &x.stats.ICP
	}
	return &x.stats.Forest
}

func (x *indexes) verify(ctx context.Context, l *ledger) error {
	checks := []struct {
		name  string
		on    bool
		check func() error
	}{
		{"the graph", true, func() error { return x.verifyGraph(l) }},
		{"the densest core", x.densest != nil, func() error { return x.densest.Verify() }},
		{"the ICP-Index", x.icp != nil, func() error { return x.icp.Verify(x.standing) }},
		{"the D-Forest", x.forest != nil, func() error { return x.forest.Verify(&x.graph) }},
	}
	for _, c := range checks {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !c.on {
			continue
		}
		if err := c.check(); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

func (x *indexes) verifyGraph(l *ledger) error {
	if !x.graph.Equal(buildGraph(l.accounts.Len(), &l.pairs.Snapshot)) || x.graph.Edges() != l.edges {
		return errors.New("its edges are not the live ones")
	}
	return nil
}
