// Package densest keeps the [x*,y*]-core, from Ma, Fang, Cheng, Lakshmanan, Zhang
// and Lin, "On Directed Densest Subgraph Discovery".
//
// The paper's Approx-Ins and Approx-Del repeat the same failed search after every
// edge between two busy vertices. Here they remember it. Every pair that would beat
// the best lies on or beyond a corner [a,b] whose core is empty, and each corner is
// a layer whose order proves that. A delete never breaks such a proof, and an insert
// touches only the corners that pass the degree test of the paper's Lemma 8.2. The
// best core is one more corner. Stars, where x or y is 1, follow from the degrees.
package densest

import (
	"fmt"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
)

// Index is the best pair and its core.
type Index struct {
	graph   *graph.Graph
	out, in ladder
	scratch layer.Scratch
	corners []*corner

	best    pair
	holder  *corner // of the best core; nil for a star
	changes int     // edges inserted and deleted: the clock by which spare corners age
	settled int     // changes at the last settle
}

type corner struct {
	pair
	*layer.Corner
	crossed []int32 // roles whose degree has passed the corner's in this batch
	touched bool
	hasCore bool // as of the last settle
	used    int  // Index.changes when it last served
}

// Build indexes g.
func Build(g *graph.Graph) *Index {
	x := &Index{graph: g}
	x.out.grow(g.Len())
	x.in.grow(g.Len())
	for v := range int32(g.Len()) {
		for range g.Out(v) {
			x.out.raise(v)
		}
		for range g.In(v) {
			x.in.raise(v)
		}
	}
	x.search()
	x.settle()
	return x
}

// ApproxDel follows the removal of edges from the graph. The best pair is not
// right again until the ApproxIns that must follow, even with no edges.
func (x *Index) ApproxDel(c *graph.Change) {
	x.count(c.Edges, (*ladder).lower, (*layer.Stack).Unlink)
	for _, c := range x.corners {
		if c.touched {
			for _, role := range c.crossed {
				c.Leave(role, 0)
			}
			c.Shrink()
			c.crossed, c.touched = c.crossed[:0], false
		}
	}
}

// ApproxIns follows the addition of edges to the graph. It reports whether the best
// pair leapt so far that Core-Approx had to find it.
func (x *Index) ApproxIns(c *graph.Change) (searched bool) {
	if n := x.graph.Len(); n > len(x.out.order) {
		x.out.grow(n)
		x.in.grow(n)
		for _, c := range x.corners {
			c.Grow(n)
		}
	}
	x.count(c.Edges, (*ladder).raise, (*layer.Stack).Link)
	star := x.bestStar()
	stale := star.beats(x.best) || x.holder == nil && star != x.best || x.changes-x.settled > tidyEvery
	for _, c := range x.corners {
		if c.touched {
			for _, role := range c.crossed {
				c.Enter(role, 1)
			}
			c.Expand()
			c.crossed, c.touched = c.crossed[:0], false
		}
		stale = stale || c.hasCore != (len(c.Core) > 0)
	}
	return stale && x.settle()
}

// count passes each edge to the corners that hold both its ends, and then steps the degrees.
func (x *Index) count(edges []graph.Edge, step func(*ladder, int32) int, pass func(*layer.Stack, graph.Edge)) {
	x.changes += len(edges)
	for _, e := range edges {
		degrees := pair{int(x.out.degree[e.Src]), int(x.in.degree[e.Dst])}
		for _, c := range x.corners {
			if degrees.within(c.pair) {
				pass(c.Stack, graph.Edge{Src: layer.Source(e.Src), Dst: layer.Target(e.Dst)})
				c.touched = true
			}
		}
	}
	for _, e := range edges {
		out, in := step(&x.out, e.Src), step(&x.in, e.Dst)
		for _, c := range x.corners {
			if out == c.x {
				c.crossed, c.touched = append(c.crossed, layer.Source(e.Src)), true
			}
			if in == c.y {
				c.crossed, c.touched = append(c.crossed, layer.Target(e.Dst)), true
			}
		}
	}
}

func (x *Index) bestStar() pair {
	out, in := pair{x.out.greatest(), 1}, pair{1, x.in.greatest()}
	switch {
	case out.x == 0:
		return pair{}
	case in.beats(out):
		return in
	}
	return out
}

// Pair returns [x*,y*], or zeros for a graph with no edges.
func (x *Index) Pair() (int, int) { return x.best.x, x.best.y }

// Core returns the [x*,y*]-core.
func (x *Index) Core() (sources, targets []int32, edges int) {
	switch {
	case x.holder != nil:
		for role := range x.holder.Core {
			if v := role / 2; role == layer.Source(v) {
				sources = append(sources, v)
				edges += x.holder.Degree(role)
			} else {
				targets = append(targets, v)
			}
		}
	case x.best.y == 1:
		sources, targets, edges = stars(x.out.from(x.best.x), x.graph.Out)
	case x.best.x == 1:
		targets, sources, edges = stars(x.in.from(x.best.y), x.graph.In)
	}
	return sources, targets, edges
}

func stars(centres []int32, near func(int32) []int32) (hubs, leaves []int32, edges int) {
	for _, v := range centres {
		leaves = append(leaves, near(v)...)
	}
	if edges = len(leaves); len(centres) > 1 {
		slices.Sort(leaves)
		leaves = slices.Compact(leaves)
	}
	return slices.Clone(centres), leaves, edges
}

// Roles reports whether v is a source, and whether it is a target, of the [x*,y*]-core.
func (x *Index) Roles(v int32) (source, target bool) {
	isHub := func(l *ladder) func(int32) bool {
		return func(v int32) bool { return int(l.degree[v]) == l.greatest() }
	}
	switch {
	case x.holder != nil:
		_, source = x.holder.Core[layer.Source(v)]
		_, target = x.holder.Core[layer.Target(v)]
	case x.best.y == 1:
		source, target = isHub(&x.out)(v), slices.ContainsFunc(x.graph.In(v), isHub(&x.out))
	case x.best.x == 1:
		source, target = slices.ContainsFunc(x.graph.Out(v), isHub(&x.in)), isHub(&x.in)(v)
	}
	return source, target
}

// Verify checks every corner's invariants, and compares the best pair with Core-Approx's.
func (x *Index) Verify() error {
	for _, c := range x.corners {
		members, inCore := x.members(c.pair), 0
		for _, role := range members {
			_, listed := c.Core[role]
			if c.Depth(role) == 0 || listed != (c.Level(role, 0) != layer.None) {
				return fmt.Errorf("corner %v has lost track of vertex %d", c.pair, role/2)
			}
			if listed {
				inCore++
			}
		}
		if len(members) != c.Size(0) || inCore != len(c.Core) {
			return fmt.Errorf("corner %v holds vertices with too few edges", c.pair)
		}
		if err := c.Check(); err != nil {
			return fmt.Errorf("corner %v: %w", c.pair, err)
		}
	}
	if a, b := algo.CoreApprox(x.graph); (pair{a, b}) != x.best {
		return fmt.Errorf("the best pair is %v, but a rebuild finds %v", x.best, pair{a, b})
	}
	return nil
}
