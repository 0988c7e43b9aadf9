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
	ladder  layer.Ladder
	scratch layer.Scratch
	corners []*corner

	best    pair
	holder  *corner // of the best core; nil for a star
	proven  int     // the greatest product of a pair that is no star and lies beyond no empty corner
	slid    bool    // a corner has moved since the last settle
	changes int     // edges inserted and deleted: the clock by which spare corners age
	settled int     // changes at the last settle
	version uint64
}

type corner struct {
	*layer.Corner
	hasCore bool // as of the last settle
	used    int  // Index.changes when it last served
}

func (c *corner) pair() pair { return pair{c.Need(layer.Sources), c.Need(layer.Targets)} }

// Build indexes g. A good guess at the best pair saves the search for it, and a bad one does no harm.
func Build(g *graph.Graph, guess [2]int) *Index {
	x := &Index{graph: g}
	x.ladder.Load(g)
	if p := (pair{guess[0], guess[1]}); min(p.x, p.y) >= 2 && max(p.x, p.y) <= g.Len() {
		x.probe(p, nearby)
	}
	x.settle()
	return x
}

// ApproxDel follows the removal of edges from the graph. The best pair is not
// right again until the ApproxIns that must follow, even with no edges.
func (x *Index) ApproxDel(c *graph.Change) {
	if len(c.Edges) == 0 {
		return
	}
	x.noteChanges(c.Edges)
	x.count(c.Edges, (*layer.Stack[layer.Narrow]).Unlink)
	for _, e := range c.Edges {
		for _, role := range [...]int32{layer.Source(e.Src), layer.Target(e.Dst)} {
			peer, to := x.ladder.Lower(role)
			for _, c := range x.corners {
				c.Lost(role, peer, to)
			}
		}
	}
	for _, c := range x.corners {
		if !c.Shaken() {
			continue
		}
		if side, found := c.slidingSide(); found {
			x.slideDown(c, side)
		}
		c.Shrink()
	}
}

// ApproxIns follows the addition of edges to the graph. It reports whether the best
// pair leapt so far that Core-Approx had to find it.
func (x *Index) ApproxIns(c *graph.Change) (searched bool) {
	before := x.best
	if x.ladder.Grow(x.graph.Len()) {
		for _, c := range x.corners {
			c.Grown()
		}
	}
	x.count(c.Edges, (*layer.Stack[layer.Narrow]).Link)
	for _, e := range c.Edges {
		for _, role := range [...]int32{layer.Source(e.Src), layer.Target(e.Dst)} {
			peer, from := x.ladder.Raise(role)
			for _, c := range x.corners {
				c.Gained(role, peer, from)
			}
		}
	}
	for _, c := range x.corners {
		if side, found := c.slidingSide(); found {
			x.slideUp(c, side)
		}
	}
	stale := x.slid || x.changes-x.settled > tidyEvery
	for _, c := range x.corners {
		c.Expand()
		stale = stale || c.hasCore != (len(c.Core) > 0)
	}
	// A star that shrinks needs no new proofs while it beats every pair that the old ones leave open.
	if star := x.bestStar(); !stale && (star.beats(x.best) || x.holder == nil && star != x.best) {
		x.elect()
		stale = x.best.x*x.best.y <= x.proven
	}
	searched = stale && x.settle()
	if x.best != before {
		x.version++
	}
	x.noteChanges(c.Edges)
	return searched
}

// Version changes whenever the best pair or its core does.
func (x *Index) Version() uint64 { return x.version }

// noteChanges looks for an edge of the best core, among those about to go or just come. No other can change it.
func (x *Index) noteChanges(edges []graph.Edge) {
	for _, e := range edges {
		src, dst := layer.Source(e.Src), layer.Target(e.Dst)
		if x.ladder.Degree(src) < x.best.x || x.ladder.Degree(dst) < x.best.y {
			continue
		}
		if x.holder == nil || x.holder.Level(src, 0) != layer.None && x.holder.Level(dst, 0) != layer.None {
			x.version++
			return
		}
	}
}

// count passes each edge to the corners that hold both its ends.
func (x *Index) count(edges []graph.Edge, pass func(*layer.Stack[layer.Narrow], graph.Edge)) {
	x.changes += len(edges)
	for _, e := range edges {
		e = graph.Edge{Src: layer.Source(e.Src), Dst: layer.Target(e.Dst)}
		out, in := x.ladder.Degree(e.Src), x.ladder.Degree(e.Dst)
		for _, c := range x.corners {
			if out >= c.Bar(layer.Sources) && in >= c.Bar(layer.Targets) {
				pass(c.Stack, e)
			}
		}
	}
}

func (x *Index) bestStar() pair {
	out, in := pair{x.ladder.Greatest(layer.Sources), 1}, pair{1, x.ladder.Greatest(layer.Targets)}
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

// Size returns a bound on the number of roles in the [x*,y*]-core.
func (x *Index) Size() int {
	switch {
	case x.holder != nil:
		return len(x.holder.Core)
	case x.best.y == 1:
		return (x.best.x + 1) * len(x.ladder.From(layer.Sources, x.best.x))
	case x.best.x == 1:
		return (x.best.y + 1) * len(x.ladder.From(layer.Targets, x.best.y))
	}
	return 0
}

// Core returns the [x*,y*]-core.
func (x *Index) Core() (from, to []int32, edges int) {
	switch {
	case x.holder != nil:
		for role := range x.holder.Core {
			if role&1 == layer.Sources {
				from = append(from, role/2)
				edges += x.holder.Degree(role)
			} else {
				to = append(to, role/2)
			}
		}
	case x.best.y == 1:
		from, to, edges = stars(x.ladder.From(layer.Sources, x.best.x), x.graph.Out)
	case x.best.x == 1:
		to, from, edges = stars(x.ladder.From(layer.Targets, x.best.y), x.graph.In)
	}
	return from, to, edges
}

func stars(centres []int32, near func(int32) []int32) (hubs, leaves []int32, edges int) {
	for _, role := range centres {
		hubs, leaves = append(hubs, role/2), append(leaves, near(role/2)...)
	}
	edges = len(leaves)
	if len(centres) > 1 {
		slices.Sort(leaves)
		leaves = slices.Compact(leaves)
	}
	return hubs, leaves, edges
}

// Roles reports whether v is a source, and whether it is a target, of the [x*,y*]-core.
func (x *Index) Roles(v int32) (source, target bool) {
	switch {
	case x.holder != nil:
		_, source = x.holder.Core[layer.Source(v)]
		_, target = x.holder.Core[layer.Target(v)]
	case x.best.y == 1:
		source, target = len(x.graph.Out(v)) == x.best.x, x.joinsHub(v, layer.Sources, x.best.x, x.graph.In(v))
	case x.best.x == 1:
		source, target = x.joinsHub(v, layer.Targets, x.best.y, x.graph.Out(v)), len(x.graph.In(v)) == x.best.y
	}
	return source, target
}

// joinsHub reports whether one of v's given neighbours has the greatest degree on its side.
// It reads the shorter of two lists: theirs, or that of all who have.
func (x *Index) joinsHub(v int32, side, greatest int, near []int32) bool {
	hubs := x.ladder.From(side, greatest)
	if len(near) <= len(hubs) {
		return slices.ContainsFunc(near, func(w int32) bool { return x.ladder.Degree(2*w+int32(side)) == greatest })
	}
	return slices.ContainsFunc(hubs, func(role int32) bool {
		if side == layer.Sources {
			return x.graph.Has(graph.Edge{Src: role / 2, Dst: v})
		}
		return x.graph.Has(graph.Edge{Src: v, Dst: role / 2})
	})
}

// Verify checks every corner's invariants, and compares the best pair with Core-Approx's.
func (x *Index) Verify() error {
	for _, c := range x.corners {
		members, inCore := slices.Concat(x.ladder.From(layer.Sources, c.Bar(layer.Sources)), x.ladder.From(layer.Targets, c.Bar(layer.Targets))), 0
		for _, role := range members {
			_, listed := c.Core[role]
			if c.Depth(role) == 0 || listed != (c.Level(role, 0) != layer.None) {
				return fmt.Errorf("corner %v has lost track of vertex %d", c.pair(), role/2)
			}
			if listed {
				inCore++
			}
		}
		if len(members) != c.Size(0) || inCore != len(c.Core) {
			return fmt.Errorf("corner %v holds vertices with too few edges", c.pair())
		}
		if err := c.Check(); err != nil {
			return fmt.Errorf("corner %v: %w", c.pair(), err)
		}
	}
	if a, b := algo.CoreApprox(x.graph); (pair{a, b}) != x.best {
		return fmt.Errorf("the best pair is %v, but a rebuild finds %v", x.best, pair{a, b})
	}
	return nil
}
