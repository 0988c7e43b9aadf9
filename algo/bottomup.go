package algo

import (
	"iter"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/unionfind"
)

// Tree nests the components of a Peeling. A node is a weakly connected component
// of the vertices at or above some level, and owns those at exactly that level.
// Every node owns a vertex, and comes before its parent.
type Tree struct {
	Peeling
	Nodes   []int32 // beside Order: the node that owns the vertex
	Parents []int32 // for each node: its parent, or -1
}

// CoreTree returns the connected k-cores of g, ignoring direction.
func CoreTree(g Graph) Tree { return newNester(g.Len()).nest(g, PeelCores(g)) }

// BottomUp yields the D-Forest's k-trees, by rising k. A vertex's level in tree k
// is the greatest l whose (k,l)-core holds it.
//
// It follows Chen, Zhang, Fang, Cao and King, "An Augmented Index-based Efficient
// Community Search for Large Directed Graphs", Algorithms 2 to 4, without the
// "group" shortcut, which misses edges to higher levels. That frees the order of
// the trees, so each works on what is left of the graph of the one before.
func BottomUp(g Graph) iter.Seq2[int, Tree] {
	return func(yield func(int, Tree) bool) {
		inCores, core := PeelInCores(g), editableCopy(g)
		p, nester, inDegree := newPeeler(g.Len()), newNester(g.Len()), make([]int32, g.Len())
		for k := int32(0); ; k++ {
			first, _ := slices.BinarySearch(inCores.Levels, k)
			members := slices.Clone(inCores.Order[first:])
			if len(members) == 0 {
				return
			}
			for _, v := range members {
				p.inside[v] = true
			}
			for _, v := range members {
				core.Prune(v, p.inside)
				p.degree[v], inDegree[v] = int32(len(core.Out(v))), int32(len(core.In(v)))
			}
			peeling := p.run(members, func(v int32) {
				p.weaken(core.In(v))
				p.starve(core.Out(v), inDegree, k)
			})
			if !yield(int(k), nester.nest(core, peeling)) {
				return
			}
		}
	}
}

func editableCopy(g Graph) *graph.Graph {
	return graph.Build(g.Len(), func(yield func(graph.Edge) bool) {
		for v := range int32(g.Len()) {
			for _, w := range g.Out(v) {
				if !yield(graph.Edge{Src: v, Dst: w}) {
					return
				}
			}
		}
	})
}

// nester is the paper's core-based union-find.
type nester struct {
	sets  unionfind.Sets
	added []bool
	hook  []int32 // for a set's root: the set's topmost node, or -1 while its level is being built
}

func newNester(n int) *nester {
	return &nester{unionfind.New(n), make([]bool, n), make([]int32, n)}
}

// nest adds the vertices back, a level at a time from the top.
func (n *nester) nest(g Graph, p Peeling) Tree {
	t := Tree{Peeling: p, Nodes: make([]int32, len(p.Order))}
	type orphan struct{ node, vertex int32 }
	var orphans []orphan
	for end := len(p.Order); end > 0; {
		start, _ := slices.BinarySearch(p.Levels[:end], p.Levels[end-1])
		orphans = orphans[:0]
		for _, v := range p.Order[start:end] {
			n.sets.Reset(v)
			n.added[v], n.hook[v] = true, -1
			root := v
			for _, w := range g.Near(v) {
				if !n.added[w] {
					continue
				}
				if other := n.sets.Find(w); other != root {
					if n.hook[other] >= 0 {
						orphans = append(orphans, orphan{n.hook[other], v})
						n.hook[other] = -1
					}
					root = n.sets.Union(root, other)
				}
			}
		}
		for i := start; i < end; i++ {
			root := n.sets.Find(p.Order[i])
			if n.hook[root] < 0 {
				n.hook[root] = int32(len(t.Parents))
				t.Parents = append(t.Parents, -1)
			}
			t.Nodes[i] = n.hook[root]
		}
		for _, o := range orphans {
			t.Parents[o.node] = n.hook[n.sets.Find(o.vertex)]
		}
		end = start
	}
	for _, v := range p.Order {
		n.added[v] = false
	}
	return t
}
