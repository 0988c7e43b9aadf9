// Package icp keeps the ICP-Index of influential communities, from Li, Qin, Yu and
// Mao, "Influential Community Search in Large Networks", with the core numbers and
// the connectivity of the cores.
//
// In tree k, a vertex's level is the rank of its tree vertex's key, so a tree vertex
// is the run of one level. The paper recomputes a whole tree when any of it changes;
// here the layer engine moves only the vertices that change.
package icp

import (
	"iter"

	"github.com/tidwall/btree"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/coretree"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// Index is an ICP-Index, or one shard's trees of it.
type Index struct {
	graph   *graph.Graph
	ranking *ranking
	layers  *layer.Family
	cores   *coretree.Trees
	keys    []*btree.Map[int64, int32] // by layer: each tree vertex's key, by its rank
	runs    rows.Rows[link]            // by layer: the ring of each tree vertex's members
	evicted []int32
}

type link struct {
	prev, next int32
	linked     bool // tells the link of vertex 0 to itself from no link
}

// Build indexes g, keeping the trees whose k mod shards is shard.
func Build(g *graph.Graph, by Order, shard, shards int) *Index {
	if shard == 0 {
		shard = shards // there is no tree 0
	}
	x := &Index{graph: g, cores: coretree.New(g)}
	var order []int32
	x.ranking, order = newRanking(g, by)
	x.layers = layer.NewICP(g, layer.Shard{First: shard, Step: shards}, &x.ranking.ranks, x.descend)
	x.runs.Grow(g.Len())
	cores := algo.CoreTree(g)
	x.cores.Load(0, cores)
	x.layers.Load(cores.Peeling, func(yield func(int, algo.Peeling) bool) {
		var keys []int32
		x.runs.Shape(x.layers.Trees.Depth)
		for below, tree := range algo.ICPTrees(g, order) {
			i, kept := x.layers.Layer(below + 1)
			if !kept {
				continue
			}
			keys = keys[:0]
			for at, v := range tree.Order {
				key := order[tree.Levels[at]]
				if v == key {
					keys = append(keys, v)
				}
				x.link(v, i, key)
			}
			x.loadKeys(i, keys)
			if !yield(i, tree) {
				return
			}
		}
	}, func(place int32) int64 { return x.ranking.ranks[order[place]] })
	return x
}

// Rebind points the index at g, which must have the edges of the graph it was on.
func (x *Index) Rebind(g *graph.Graph) {
	x.graph = g
	x.layers.Rebind(g)
	x.cores.Rebind(g)
	x.runs.Grow(g.Len())
	x.ranking.grow(g.Len())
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
	x.cores.Cut(c.Pairs)
	x.layers.Delete(c, x.evicted, x.cores.Lower, x.regroup)
	x.cores.Settle()
	for _, gone := range [...][]int32{c.Vertices, x.evicted} {
		for _, v := range gone {
			x.ranking.remove(v)
		}
	}
}

// Insert follows the addition of edges to the graph. Each Delete needs one, even of no edges.
func (x *Index) Insert(c *graph.Change, by Order) {
	x.Rebind(x.graph)
	for _, come := range [...][]int32{c.Vertices, x.evicted} {
		for _, v := range come {
			x.renumber(x.ranking.add(v, by))
		}
	}
	x.layers.Insert(c, x.evicted, x.cores.Raise, x.regroup)
	x.cores.Join(c.Pairs)
	x.evicted = x.evicted[:0]
}

func (x *Index) keysOf(i int) *btree.Map[int64, int32] {
	for i >= len(x.keys) {
		x.keys = append(x.keys, new(btree.Map[int64, int32]))
	}
	return x.keys[i]
}

// loadKeys takes a layer's keys by rising rank. Loading leaves the B-tree's nodes half full, so every other key waits to fill them.
func (x *Index) loadKeys(i int, keys []int32) {
	tree := x.keysOf(i)
	for at := 0; at < len(keys); at += 2 {
		tree.Load(x.ranking.ranks[keys[at]], keys[at])
	}
	for at := 1; at < len(keys); at += 2 {
		tree.Set(x.ranking.ranks[keys[at]], keys[at])
	}
}

// descend is a [layer.Descent].
func (x *Index) descend(i int, from int64) iter.Seq2[int32, int64] {
	return func(yield func(int32, int64) bool) {
		x.keysOf(i).Descend(from, func(level int64, key int32) bool {
			for v := range x.run(key, i) {
				if !yield(v, level) {
					return false
				}
			}
			return true
		})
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
			keys.Delete(m.From)
		case m.To:
			keys.Set(m.To, m.Vertex)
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
				key, _ = keys.Get(level)
			}
			x.link(m.Vertex, i, key)
		}
	}
}

// link puts v in its key's ring, or starts a ring if it is the key.
func (x *Index) link(v int32, i int, key int32) {
	me := x.runs.Open(v, i)
	*me = link{v, v, true}
	if v != key {
		head := x.runs.At(key, i)
		me.prev, me.next = key, head.next
		x.runs.At(head.next, i).prev = v
		head.next = v
	}
}

func (x *Index) unlink(v int32, i int) {
	me := x.runs.At(v, i)
	x.runs.At(me.prev, i).next = me.next
	x.runs.At(me.next, i).prev = me.prev
}

// renumber gives the runs of keys whose ranks were spread out their new levels.
func (x *Index) renumber(spread []layer.Move) {
	type run struct {
		key   int32
		layer int
	}
	var runs []run
	// One key's new rank may be another's old one, so all the old ones go first.
	for _, m := range spread {
		for i := range x.layers.Trees.Depth(m.Vertex) {
			if x.layers.Trees.Level(m.Vertex, i) == m.From {
				x.keys[i].Delete(m.From)
				runs = append(runs, run{m.Vertex, i})
			}
		}
	}
	for _, r := range runs {
		rank := x.ranking.ranks[r.key]
		x.keys[r.layer].Set(rank, r.key)
		for v := range x.run(r.key, r.layer) {
			x.layers.Trees.Relevel(v, r.layer, rank)
		}
	}
}
