package main

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/tests/bench/internal/baseline"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

// A contender keeps one index. Its time for a change leaves out the change to the graph itself.
type contender struct {
	apply  func(stream.Change) (time.Duration, error)
	answer func() (digest, error)
}

// A digest stands for a whole index, as a set of facts in no order.
type digest uint64

var digestSeed = maphash.MakeSeed()

func (d *digest) add(fact ...int32) {
	var padded [5]int32
	copy(padded[:], fact)
	*d += digest(maphash.Comparable(digestSeed, padded))
}

func (d *digest) addCore(x, y int, sources, targets []int32) {
	for side, members := range [][]int32{sources, targets} {
		for _, v := range members {
			d.add(int32(x), int32(y), int32(side), v)
		}
	}
}

func (d *digest) addICPNode(k int, key int32, members []int32) {
	for _, v := range members {
		d.add(int32(k), key, v)
	}
}

type forestNode struct {
	level, parent int32
	members       []int32
}

// addKTree names each node by its least member.
func (d *digest) addKTree(k int, nodes []forestNode) {
	for _, node := range nodes {
		name, parent := slices.Min(node.members), int32(-1)
		if node.parent >= 0 {
			parent = slices.Min(nodes[node.parent].members)
		}
		for _, v := range node.members {
			d.add(int32(k), node.level, name, parent, v)
		}
	}
}

func vertices(ids []string) []int32 {
	list := make([]int32, len(ids))
	for i, id := range ids {
		list[i] = stream.Vertex(id)
	}
	return list
}

// engineContender wraps an engine that keeps one index.
func engineContender(e *maintain.Engine) contender {
	read := map[maintain.Index]func(*digest, *maintain.View) error{
		maintain.Densest: (*digest).readDensest, maintain.ICP: (*digest).readICP, maintain.Forest: (*digest).readForest,
	}[e.Config().Indexes]
	return contender{
		apply: func(change stream.Change) (time.Duration, error) {
			c, err := applyTimed(e, change)
			return c.densest + c.icp + c.forest, err
		},
		answer: func() (d digest, err error) {
			err = e.Read(func(v *maintain.View) error { return read(&d, v) })
			return d, err
		},
	}
}

func (d *digest) readDensest(v *maintain.View) error {
	core, err := v.Densest()
	d.addCore(core.X, core.Y, vertices(core.Sources), vertices(core.Targets))
	return err
}

func (d *digest) readICP(v *maintain.View) error {
	for k := 1; ; k++ {
		nodes, err := v.ICP(k)
		if err != nil || len(nodes) == 0 {
			return err
		}
		for _, node := range nodes {
			d.addICPNode(k, stream.Vertex(node.Key), vertices(node.Members))
		}
	}
}

func (d *digest) readForest(v *maintain.View) error {
	for k := 0; ; k++ {
		tree, err := v.Forest(k)
		if err != nil || len(tree) == 0 {
			return err
		}
		nodes := make([]forestNode, len(tree))
		for i, node := range tree {
			nodes[i] = forestNode{int32(node.L), int32(node.Parent), vertices(node.Members)}
		}
		d.addKTree(k, nodes)
	}
}

// edit makes a change, and reports whether its ends became neighbours or ceased to be.
func edit(g *graph.Graph, c stream.Change) bool {
	if c.Delete {
		return g.Remove(c.Edge)
	}
	return g.Add(c.Edge)
}

func paperDensest(g *graph.Graph, _ []int32) contender {
	index := baseline.NewDensest(g)
	return contender{
		apply: func(c stream.Change) (time.Duration, error) {
			edit(g, c)
			if c.Delete {
				return timed(func() { index.Delete(c.Edge) }), nil
			}
			return timed(func() { index.Insert(c.Edge) }), nil
		},
		answer: func() (d digest, _ error) {
			x, y := index.Pair()
			sources, targets := index.Members()
			d.addCore(x, y, sources, targets)
			return d, nil
		},
	}
}

func paperICP(g *graph.Graph, ranking []int32) contender {
	index := baseline.NewICP(g, ranking)
	return contender{
		apply: func(c stream.Change) (time.Duration, error) {
			switch {
			case !edit(g, c):
				return 0, nil
			case c.Delete:
				return timed(func() { index.Delete(c.Src, c.Dst) }), nil
			}
			return timed(func() { index.Insert(c.Src, c.Dst) }), nil
		},
		answer: func() (d digest, _ error) {
			for k := 1; len(index.Tree(k)) > 0; k++ {
				for _, node := range index.Tree(k) {
					d.addICPNode(k, node[0], node)
				}
			}
			return d, nil
		},
	}
}

// unmeasured is the time of a change that a contender only passed over.
const unmeasured time.Duration = -1

// bottomUp builds only before each check, since every build of nearly the same graph takes about as long.
func bottomUp(g *graph.Graph, _ []int32) contender {
	var trees []algo.Tree
	changes := 0
	return contender{
		apply: func(c stream.Change) (time.Duration, error) {
			edit(g, c)
			changes++
			if changes%checkEvery != 0 {
				return unmeasured, nil
			}
			return timed(func() { trees = buildForest(g) }), nil
		},
		answer: func() (d digest, _ error) {
			for k, tree := range trees {
				nodes := make([]forestNode, len(tree.Parents))
				for i, node := range tree.Nodes {
					nodes[node] = forestNode{tree.Levels[i], tree.Parents[node], append(nodes[node].members, tree.Order[i])}
				}
				d.addKTree(k, nodes)
			}
			return d, nil
		},
	}
}

func buildForest(g algo.Graph) (trees []algo.Tree) {
	for _, tree := range algo.BottomUp(g) {
		trees = append(trees, tree)
	}
	return trees
}
