package baseline

import (
	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
)

// Densest keeps the [x*,y*]-core with Approx-Ins and Approx-Del: Algorithms 9 and 10 of
// Ma, Fang, Cheng, Lakshmanan, Zhang and Lin, "On Directed Densest Subgraph Discovery".
//
// To give the engine's answers it leaves the paper in three places. It prefers, of equal
// products, the greater x. It takes in an edge that only enlarges the core. And it does not
// pass over a deleted edge whose ends' degrees multiply to exactly x*·y*.
type Densest struct {
	g     *graph.Graph
	best  pair
	core  [2][]coreRole // by side and vertex
	size  [2]int
	local localSearch
	queue []role
}

// A pair is the least degrees of the two sides: x and y.
type pair [2]int

const source, target = 0, 1

// A role is a vertex on one side.
type role struct{ side, vertex int32 }

type coreRole struct {
	inside bool
	degree int32 // within the core
}

// across lists the vertices on the other side that r has edges with.
func across(g *graph.Graph, r role) []int32 {
	if r.side == source {
		return g.Out(r.vertex)
	}
	return g.In(r.vertex)
}

// NewDensest finds the core of g, whose number of vertices must stay the same.
func NewDensest(g *graph.Graph) *Densest {
	d := &Densest{g: g, local: localSearch{g: g}}
	for side := range d.core {
		d.core[side], d.local.roles[side] = make([]coreRole, g.Len()), make([]searchRole, g.Len())
	}
	d.recompute()
	return d
}

// Pair returns [x*,y*].
func (d *Densest) Pair() (x, y int) { return d.best[source], d.best[target] }

// Members returns the two sides of the core.
func (d *Densest) Members() (sources, targets []int32) {
	var members [2][]int32
	for side, roles := range d.core {
		for v, r := range roles {
			if r.inside {
				members[side] = append(members[side], int32(v))
			}
		}
	}
	return members[source], members[target]
}

// Insert is Approx-Ins.
func (d *Densest) Insert(e graph.Edge) {
	out, in := len(d.g.Out(e.Src)), len(d.g.In(e.Dst))
	old := d.best
	failed := 0 // the last y without a core. A greater x has none there either.
	for x := max(1, old[source]*old[target]/in); x <= out; x++ {
		product := d.best[source] * d.best[target]
		y := product/x + 1
		if x > d.best[source] {
			y = max(1, (product+x-1)/x)
		}
		if y > in || y == failed {
			continue
		}
		found := pair{x, y}
		if !d.local.finds(found, e, nil) {
			failed = y
			continue
		}
		d.best = d.greatest(d.greatest(found, target, e), source, e)
		x = d.best[source]
	}

	src, dst := &d.core[source][e.Src], &d.core[target][e.Dst]
	switch {
	case d.best != old:
		// Every part of the new core holds e, or it would have been there before.
		d.empty()
	case src.inside && dst.inside:
		src.degree++
		dst.degree++
		return
	}
	if d.local.finds(d.best, e, &d.core) {
		d.admit(d.local.found())
	}
}

// greatest is GetMaxYLocal or GetMaxXLocal, for a pair whose core is known to hold e.
func (d *Densest) greatest(p pair, side int, e graph.Edge) pair {
	for {
		next := p
		next[side]++
		if !d.local.finds(next, e, nil) {
			return p
		}
		p = next
	}
}

// Delete is Approx-Del. Knowing the core's members makes its test of the degrees needless.
func (d *Densest) Delete(e graph.Edge) {
	src, dst := &d.core[source][e.Src], &d.core[target][e.Dst]
	if !src.inside || !dst.inside {
		return
	}
	src.degree--
	dst.degree--
	d.shrink(role{source, e.Src}, role{target, e.Dst})
	if d.size[source] == 0 {
		d.recompute()
	}
}

// recompute is Core-Approx.
func (d *Densest) recompute() {
	d.best[source], d.best[target] = algo.CoreApprox(d.g)
	d.empty()
	var candidates []role
	for side := range int32(2) {
		for v := range int32(d.g.Len()) {
			if r := (role{side, v}); len(across(d.g, r)) >= max(1, d.best[side]) {
				candidates = append(candidates, r)
			}
		}
	}
	d.admit(candidates)
	d.shrink(candidates...)
}

func (d *Densest) empty() {
	clear(d.core[source])
	clear(d.core[target])
	d.size = [2]int{}
}

func (d *Densest) admit(roles []role) {
	for _, r := range roles {
		degree, others := int32(0), d.core[1-r.side]
		for _, w := range across(d.g, r) {
			if others[w].inside {
				others[w].degree++
				degree++
			}
		}
		d.core[r.side][r.vertex] = coreRole{true, degree}
		d.size[r.side]++
	}
}

// shrink peels the core, starting with those of the suspects that have too few edges.
func (d *Densest) shrink(suspects ...role) {
	d.queue = d.queue[:0]
	check := func(r role) {
		if c := &d.core[r.side][r.vertex]; c.inside && int(c.degree) < d.best[r.side] {
			c.inside = false
			d.size[r.side]--
			d.queue = append(d.queue, r)
		}
	}
	for _, r := range suspects {
		check(r)
	}
	for i := 0; i < len(d.queue); i++ {
		other := 1 - d.queue[i].side
		for _, w := range across(d.g, d.queue[i]) {
			d.core[other][w].degree--
			check(role{other, w})
		}
	}
}
