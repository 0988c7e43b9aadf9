// Package dforest keeps the D-Forest: for each k, the tree of the connected (k,l)-cores.
//
// The index is from Chen, Zhang, Fang, Cao and King, "An Augmented Index-based
// Efficient Community Search for Large Directed Graphs". The paper's own updates
// ignore cascades and jumps of several levels; layers and core trees replace them.
package dforest

import (
	"fmt"
	"iter"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/coretree"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
)

// Index is a D-Forest, or one shard's trees of it.
type Index struct {
	layers *layer.Family[layer.Wide]
	trees  *coretree.Trees
}

// Build indexes g, keeping the trees whose k mod shards is shard.
func Build(g *graph.Graph, shard, shards, workers int) *Index {
	x := &Index{layer.NewForest(g, layer.Shard{First: shard, Step: shards}), coretree.New(g)}
	x.layers.Build(layer.Plan{Workers: workers, Shaped: x.trees.Shape, Tree: x.trees.Load})
	return x
}

// Delete follows the removal of edges from the graph.
func (x *Index) Delete(c *graph.Change) {
	x.trees.Cut(c.Pairs)
	x.layers.Delete(c, nil, nil, x.trees.Lower)
	x.trees.Settle()
}

// Insert follows the addition of edges to the graph.
func (x *Index) Insert(c *graph.Change) {
	x.trees.Grow()
	x.layers.Insert(c, nil, nil, x.trees.Raise)
	x.trees.Join(c.Pairs)
}

// The queries below take the k of a kept tree.

// Community yields the connected (k,l)-core that holds v.
func (x *Index) Community(v int32, k, l int) iter.Seq[int32] {
	i, _ := x.layers.Layer(k)
	return x.trees.Component(v, i, l)
}

// Holds reports whether v is in the (k,l)-core.
func (x *Index) Holds(v int32, k, l int) bool {
	i, _ := x.layers.Layer(k)
	return int(x.layers.Trees.Level(v, i)) >= l
}

// Size returns the number of vertices in the k-tree.
func (x *Index) Size(k int) int {
	i, _ := x.layers.Layer(k)
	return x.layers.Trees.Size(i)
}

// Tree copies the k-tree.
func (x *Index) Tree(k int) []coretree.Node {
	i, _ := x.layers.Layer(k)
	return x.trees.List(i)
}

// Levels returns v's greatest l for k = 0, 1 and so on, with -1 for a tree that is not kept.
func (x *Index) Levels(v int32) []int {
	levels := make([]int, x.layers.Base.Level(v, 0)+1)
	for k := range levels {
		levels[k] = -1
		if i, kept := x.layers.Layer(k); kept {
			levels[k] = int(x.layers.Trees.Level(v, i))
		}
	}
	return levels
}

// Verify checks the layers' invariants, and compares every tree with BottomUp's on g.
func (x *Index) Verify(g algo.Graph) error {
	if err := x.layers.Check(); err != nil {
		return err
	}
	for k, tree := range algo.BottomUp(g) {
		if _, kept := x.layers.Layer(k); kept {
			if err := coretree.Compare(x.Tree(k), tree); err != nil {
				return fmt.Errorf("tree %d: %w", k, err)
			}
		}
	}
	return nil
}
