// Package icp keeps the ICP-Index of influential communities, from Li, Qin, Yu and
// Mao, "Influential Community Search in Large Networks", with the core numbers and
// the connectivity of the cores.
//
// In tree k, a vertex's level is the rank of its tree vertex's key, so a tree vertex
// is the run of one level. The paper recomputes a whole tree when any of it changes;
// here the layer engine moves only the vertices that change.
package icp

import (
	"cmp"
	"iter"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/coretree"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
	"github.com/thicket-graph/thicket/maintain/internal/ordered"
	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// Index is an ICP-Index, or one shard's trees of it.
type Index struct {
	graph   *graph.Graph
	ranking ranking
	layers  *layer.Family[layer.Narrow]
	cores   *coretree.Trees // nil in a bare index
	keys    []ordered.List  // by layer: the tree vertices' keys, by rank
	runs    rows.Rows[link] // by layer: the ring of each tree vertex's members
	evicted []int32
}

// link has the bits of both vertices flipped, which tells the link of vertex 0 to itself from no link.
type link struct{ prev, next int32 }

// Plan says what to build.
type Plan struct {
	Shard, Shards int // the trees whose k mod Shards is Shard
	Workers       int
	Bare          bool // without the connectivity of the cores, which no influence changes
}

// Build indexes g. It asks for the order as late as it can.
func Build(g *graph.Graph, order func() Order, plan Plan) *Index {
	x := &Index{graph: g}
	x.layers = layer.NewICP(g, layer.Shard{First: cmp.Or(plan.Shard, plan.Shards), Step: plan.Shards}, &x.ranking.ranks, x.descend) // there is no tree 0
	x.runs.Grow(g.Len())
	x.ranking.grow(g.Len())
	steps := layer.Plan{Workers: plan.Workers, Tree: x.loadTree}
	steps.ByRank = func() []int32 {
		byRank := order().sorted(g)
		x.ranking.load(byRank)
		return byRank
	}
	steps.Shaped = func(vertices []int32, depth func(int) int) {
		x.runs.Shape(vertices, depth)
		if len(vertices) > 0 {
			x.keys = make([]ordered.List, depth(0))
		}
	}
	if !plan.Bare {
		x.cores = coretree.New(g)
		steps.Base = func(p *layer.Peeled) {
			x.cores.Shape(p.Vertices, func(int) int { return 1 })
			x.cores.Load(0, p)
		}
	}
	x.layers.Build(steps)
	return x
}

func (x *Index) loadTree(i int, p *layer.Peeled) {
	members := p.Order
	for at, number := range members {
		members[at] = p.Vertices[number]
	}
	start := int32(0)
	for _, run := range p.Runs {
		for at, before := start, run.End-1; at < run.End; at, before = at+1, at {
			x.runs.At(members[at], i).prev, x.runs.At(members[before], i).next = ^members[before], ^members[at]
		}
		start = run.End
	}
	start = 0
	for r, run := range p.Runs {
		members[r], start = members[start], run.End
	}
	x.keys[i] = ordered.Of(members[:len(p.Runs)])
}

// TakeOver has a bare index replace one whose graph has the same edges.
func (x *Index) TakeOver(old *Index) {
	x.graph, x.cores = old.graph, old.cores
	x.grow()
}

func (x *Index) grow() {
	x.layers.Rebind(x.graph)
	x.runs.Grow(x.graph.Len())
	x.ranking.grow(x.graph.Len())
}

// Delete follows the removal of edges from the graph. The reranked vertices, each
// listed once, have a new standing: they leave the trees until the next Insert.
func (x *Index) Delete(c *graph.Change, reranked []int32) {
	x.evicted = x.evicted[:0]
	for _, v := range reranked {
		if int(v) < x.graph.Len() && len(x.graph.Near(v)) > 0 {
			x.evicted = append(x.evicted, v)
		}
	}
	if x.cores == nil {
		x.layers.Delete(c, x.evicted, nil, x.regroup)
	} else {
		x.cores.Cut(c.Pairs)
		x.layers.Delete(c, x.evicted, x.cores.Lower, x.regroup)
		x.cores.Settle()
	}
	for _, gone := range [...][]int32{c.Vertices, x.evicted} {
		for _, v := range gone {
			x.ranking.remove(v)
		}
	}
}

// Insert follows the addition of edges to the graph. Each Delete needs one, even of no edges.
func (x *Index) Insert(c *graph.Change, by Order) {
	x.grow()
	for _, come := range [...][]int32{c.Vertices, x.evicted} {
		for _, v := range come {
			x.renumber(x.ranking.add(v, by))
		}
	}
	if x.cores == nil {
		x.layers.Insert(c, x.evicted, nil, x.regroup)
	} else {
		x.cores.Grow()
		x.layers.Insert(c, x.evicted, x.cores.Raise, x.regroup)
		x.cores.Join(c.Pairs)
	}
	x.evicted = x.evicted[:0]
}

func (x *Index) keysOf(i int) *ordered.List {
	x.keys = graph.Lengthen(x.keys, i+1)
	return &x.keys[i]
}

// descend is a [layer.Descent].
func (x *Index) descend(i int, from int32) iter.Seq2[int32, int32] {
	return func(yield func(int32, int32) bool) {
		keys := x.keysOf(i)
		for key := range keys.Before(x.ranking.find(keys, from+1)) {
			for v := range x.run(key, i) {
				if !yield(v, x.ranking.ranks[key]) {
					return
				}
			}
		}
	}
}

// regroup moves vertices between the tree vertices of layer i.
func (x *Index) regroup(i int, moves []layer.Move) {
	keys, ranks := x.keysOf(i), x.ranking.ranks
	for _, m := range moves {
		if m.From != layer.None {
			x.unlink(m.Vertex, i)
		}
		switch ranks[m.Vertex] {
		case m.From:
			keys.Delete(x.ranking.find(keys, m.From))
		case m.To:
			keys.Insert(x.ranking.find(keys, m.To), m.Vertex)
			x.link(m.Vertex, i, m.Vertex)
		}
	}
	level, key := layer.None, int32(0)
	for _, m := range moves {
		switch m.To {
		case layer.None:
			x.runs.Close(m.Vertex, i)
		case ranks[m.Vertex]:
		default:
			if m.To != level {
				level = m.To
				key = keys.At(x.ranking.find(keys, level))
			}
			x.link(m.Vertex, i, key)
		}
	}
}

// link puts v in its key's ring, or starts a ring if it is the key.
func (x *Index) link(v int32, i int, key int32) {
	me := x.runs.Open(v, i)
	*me = link{^v, ^v}
	if v != key {
		head := x.runs.At(key, i)
		me.prev, me.next = ^key, head.next
		x.runs.At(^head.next, i).prev = ^v
		head.next = ^v
	}
}

func (x *Index) unlink(v int32, i int) {
	me := x.runs.At(v, i)
	x.runs.At(^me.prev, i).next = me.next
	x.runs.At(^me.next, i).prev = me.prev
}

// renumber gives the runs of keys whose ranks were spread out their new levels.
func (x *Index) renumber(spread []layer.Move) {
	type run struct {
		key   int32
		layer int
	}
	var runs []run
	// One key's new rank may be another's old one, so all the runs are found first.
	for _, m := range spread {
		for i := range x.layers.Trees.Depth(m.Vertex) {
			if x.layers.Trees.Level(m.Vertex, i) == m.From {
				runs = append(runs, run{m.Vertex, i})
			}
		}
	}
	for _, r := range runs {
		rank := x.ranking.ranks[r.key]
		for v := range x.run(r.key, r.layer) {
			x.layers.Trees.Relevel(v, r.layer, rank)
		}
	}
}
