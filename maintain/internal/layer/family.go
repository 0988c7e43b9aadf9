package layer

import "github.com/thicket-graph/thicket/internal/graph"

// Family is a base layer of core numbers and, for each kept k, a tree layer on the
// vertices whose core number is at least k. Tree k is layer Shard.Layer(k) of Trees.
type Family[C count] struct {
	Base, Trees *Stack[C]
	Shard
	resized []Move // the base's moves in this batch
}

// Shard picks the trees First, First+Step, First+2·Step and so on.
type Shard struct{ First, Step int }

// Layer returns the layer that tree k has, if it is one of the shard's.
func (s Shard) Layer(k int) (int, bool) {
	return (k - s.First) / s.Step, k >= s.First && (k-s.First)%s.Step == 0
}

// depth returns the number of the shard's trees that hold a vertex of that core number.
func (s Shard) depth(core int32) int { return max(int(core)-s.First+s.Step, 0) / s.Step }

// NewICP returns the layers of the ICP-Index. A vertex's cap is its entry in *ranks.
func NewICP(g *graph.Graph, shard Shard, ranks *[]int32, descend Descent) *Family[Narrow] {
	f := newFamily(g, shard, degreeRule, degreeRule)
	f.Trees.ranks, f.Trees.descend = ranks, descend
	return f
}

// NewForest returns the layers of the D-Forest.
func NewForest(g *graph.Graph, shard Shard) *Family[Wide] {
	return newFamily(g, shard, inCoreRule, forestRule)
}

func newFamily[C count](g *graph.Graph, shard Shard, base, trees rule[C]) *Family[C] {
	scratch := new(Scratch)
	return &Family[C]{
		Base:  &Stack[C]{graph: g, rule: base, layers: []layer{newLayer([2]uint32{})}, scratch: scratch},
		Trees: &Stack[C]{graph: g, rule: trees, scratch: scratch},
		Shard: shard,
	}
}

// Rebind points the layers at g, which must have the edges of the graph they were on.
func (f *Family[C]) Rebind(g *graph.Graph) {
	f.Base.graph, f.Trees.graph = g, g
	f.grow()
}

func (f *Family[C]) grow() {
	f.Base.grow(f.Base.graph.Len())
	f.Trees.grow(f.Base.graph.Len())
}

// treeDepth returns the number of trees that should hold v, and makes sure that they exist.
func (f *Family[C]) treeDepth(v int32) int { return f.addTrees(f.Base.Level(v, 0)) }

// addTrees is treeDepth for any vertex of that core number.
func (f *Family[C]) addTrees(core int32) int {
	depth := f.depth(core)
	for i := len(f.Trees.layers); i < depth; i++ {
		k := uint32(f.First + i*f.Step)
		f.Trees.layers = append(f.Trees.layers, newLayer([2]uint32{k, k}))
	}
	return depth
}

func (f *Family[C]) counted(c *graph.Change) []graph.Edge {
	if f.Base.rule.undirected {
		return c.Pairs
	}
	return c.Edges
}

// Delete follows the removal of edges from the graph. It also takes the evicted
// vertices out of every tree, for the next Insert to put back under a new cap.
func (f *Family[C]) Delete(c *graph.Change, evicted []int32, base, trees Moved) {
	for _, e := range f.counted(c) {
		f.Base.Unlink(e)
		f.Trees.Unlink(e)
	}
	for _, v := range c.Vertices {
		f.Base.shorten(v, 0)
	}
	f.resized = f.resized[:0]
	f.Base.Lower(func(k int, moves []Move) { f.keepMoves(base, k, moves) })
	for _, m := range f.resized {
		f.Trees.shorten(m.Vertex, f.depth(m.To))
	}
	for _, v := range evicted {
		f.Trees.shorten(v, 0)
	}
	f.Trees.Lower(trees)
}

// Insert follows the addition of edges to the graph, and puts back the evicted vertices.
func (f *Family[C]) Insert(c *graph.Change, evicted []int32, base, trees Moved) {
	f.grow()
	for _, e := range f.counted(c) {
		f.Base.Link(e)
		f.Trees.Link(e)
	}
	for _, v := range c.Vertices {
		f.Base.deepen(v, 1)
	}
	f.resized = f.resized[:0]
	f.Base.Raise(func(k int, moves []Move) { f.keepMoves(base, k, moves) })
	for _, m := range f.resized {
		f.Trees.deepen(m.Vertex, f.treeDepth(m.Vertex))
	}
	for _, v := range evicted {
		f.Trees.deepen(v, f.treeDepth(v))
	}
	f.Trees.Raise(trees)
}

// keepMoves passes the base's moves on, if anyone listens, and keeps them in f.resized.
func (f *Family[C]) keepMoves(listener Moved, k int, moves []Move) {
	f.resized = append(f.resized, moves...)
	if listener != nil {
		listener(k, moves)
	}
}
