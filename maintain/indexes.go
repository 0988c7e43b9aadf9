package maintain

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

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
	standings
	following bool // the records are the ledger's own, and no frozen copy

	graph   *graph.Graph
	pasts   graph.Pasts
	densest *densest.Index
	icp     *icp.Index
	forest  *dforest.Index

	guess    [2]int // at the best pair, for a build
	change   graph.Change
	reranked []int32
	stats    *Stats
}

// worthSharing reports whether so many changes are worth handing to other cores. In a graph that
// does not fit the processor's cache, each costs more than waking a core does.
func (x *indexes) worthSharing(changes []graph.Edge) bool {
	return len(changes) >= 32 || len(changes) >= 4 && x.edges >= 500_000
}

// worthRebuilding reports whether a static build costs less than following that many changes.
// Following a change costs 25 to 60 times what an edge adds to a build, on real and on power-law
// graphs. With no index, it costs little more.
func (c *Config) worthRebuilding(changes, edges int) bool {
	if c.Indexes == 0 {
		return changes >= 512 && changes > edges
	}
	return changes >= 512 && changes > edges/32
}

func (x *indexes) peek() *Frozen { return &Frozen{x.state(), x.standings, new(sharedGraph)} }

func (x *indexes) bestGuess() (guess [2]int) {
	if x.densest != nil && x.edges > 0 {
		guess[0], guess[1] = x.densest.Pair()
		return guess
	}
	return x.guess
}

func (x *indexes) follow(d *delta) {
	if d.size() == 0 && x.graph.Len() == x.accountSlots {
		return
	}
	x.pasts.Preserve(x.graph, d.removed, d.added)
	x.reranked = d.reranked
	x.graph.RemoveAll(d.removed, &x.change)
	x.each(AllIndexes, x.worthSharing(d.removed), (*indexes).delete)
	x.graph.Grow(x.accountSlots)
	x.graph.AddAll(d.added, &x.change)
	x.each(AllIndexes, x.worthSharing(d.added), (*indexes).insert)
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
		x.icp.Insert(&x.change, x.order())
	case Forest:
		x.forest.Insert(&x.change)
	}
}

// build makes the indexes of the graph on every core, with new PageRanks if asked for.
func (x *indexes) build(ctx context.Context, rankAnew bool) error {
	// With few cores the builds take turns, and need less memory. The ICP-Index goes last, since it waits for the ranks.
	plan := icp.Plan{Workers: min(runtime.GOMAXPROCS(0), runtime.NumCPU(), 1+x.edges/4096)}
	var builds errgroup.Group
	builds.SetLimit(plan.Workers)
	ranked := make(chan struct{})
	builds.Go(func() (err error) {
		defer close(ranked)
		if !rankAnew {
			return nil
		}
		x.ranks, err = rank(ctx, x.graph, x.records)
		if err != nil {
			x.ranks.values = make([]float64, x.graph.Len()) // the builds cannot be stopped
		}
		return err
	})
	order := func() icp.Order {
		<-ranked
		return x.order()
	}
	for _, which := range [...]Index{Forest, Densest, ICP} {
		builds.Go(func() error {
			x.each(which, false, func(x *indexes, which Index) { x.buildOne(which, order, plan) })
			return nil
		})
	}
	err := builds.Wait()
	x.graph.IndexHubs()
	return err
}

func (x *indexes) buildOne(which Index, order func() icp.Order, plan icp.Plan) {
	plan.Shard, plan.Shards = x.config.Shard, max(x.config.Shards, 1)
	switch which {
	case Densest:
		x.densest = densest.Build(x.graph, x.guess)
	case ICP:
		x.icp = icp.Build(x.graph, order, plan)
	case Forest:
		x.forest = dforest.Build(x.graph, plan.Shard, plan.Shards, plan.Workers)
	}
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

func (x *indexes) verify(ctx context.Context) error {
	checks := []struct {
		name  string
		on    bool
		check func() error
	}{
		{"the graph", true, x.verifyGraph},
		{"the densest core", x.densest != nil, func() error { return x.densest.Verify() }},
		{"the ICP-Index", x.icp != nil, func() error { return x.icp.Verify(x.order()) }},
		{"the D-Forest", x.forest != nil, func() error { return x.forest.Verify(x.graph) }},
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

func (x *indexes) verifyGraph() error {
	if !x.graph.Equal(x.records.graph()) || x.graph.Edges() != x.edges {
		return errors.New("its edges are not the live ones")
	}
	return nil
}
