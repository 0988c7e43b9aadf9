package icp

import (
	"fmt"
	"iter"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/unionfind"
	"github.com/thicket-graph/thicket/maintain/internal/coretree"
)

// Node is a tree vertex.
type Node struct {
	Key     int32
	Parent  int     // an index in the same list, or -1 if it has none there
	Members []int32 // its own, the key first
}

// CoreNumber returns v's core number.
func (x *Index) CoreNumber(v int32) int { return max(int(x.layers.Base.Level(v, 0)), 0) }

// SharedCore returns the greatest k whose k-core has the vertices in one component, or 0.
func (x *Index) SharedCore(vertices []int32) int { return max(x.cores.SharedLevel(0, vertices), 0) }

// The queries below take the k of a kept tree, and give up once they have spent their
// budget, which is in members listed.

// The costs of a query's steps, in members listed.
const (
	nodeCost       = 8
	neighboursEach = 4
)

// Top returns the r most influential tree vertices of tree k, in that order.
// Children outrank their parents, so each one's whole subtree is among them.
func (x *Index) Top(k, r, budget int) (_ []Node, ok bool) {
	i, _ := x.layers.Layer(k)
	var nodes []Node
	var members []int32
	index := map[int32]int32{}
	for key := range x.keysFromTop(i) {
		if len(nodes) == r {
			break
		}
		index[x.ranking.ranks[key]] = int32(len(nodes))
		start := len(members)
		for v := range x.run(key, i) {
			members = append(members, v)
			if len(members)+nodeCost*len(nodes) > budget {
				return nil, false
			}
		}
		nodes = append(nodes, Node{key, -1, members[start:len(members):len(members)]})
	}

	// A tree vertex is connected in itself, and is the parent of each community that it touches.
	sets, roots := unionfind.New(len(nodes)), make([]int32, len(nodes))
	above := 0
	for n, node := range nodes {
		n := int32(n)
		roots[n] = n
		budget -= x.searchCost(node, above)
		if budget < 0 {
			return nil, false
		}
		for level := range x.levelsAbove(node, i, members[:above]) {
			if other := sets.Find(index[level]); other != sets.Find(n) {
				nodes[roots[other]].Parent = int(n)
				roots[sets.Union(n, other)] = n
			}
		}
		above += len(node.Members)
	}
	return nodes, true
}

// Leaves returns the r most influential tree vertices of tree k that have no
// children: the non-contained communities.
func (x *Index) Leaves(k, r, budget int) (_ []Node, ok bool) {
	i, _ := x.layers.Layer(k)
	var leaves []Node
	var above []int32
next:
	for key := range x.keysFromTop(i) {
		if len(leaves) == r {
			break
		}
		start := len(above)
		for v := range x.run(key, i) {
			above = append(above, v)
			if len(above) > budget {
				return nil, false
			}
		}
		node := Node{key, -1, above[start:len(above):len(above)]}
		if len(node.Members) <= k { // too few to be a k-core alone
			continue
		}
		budget -= x.searchCost(node, start)
		if budget < 0 {
			return nil, false
		}
		for range x.levelsAbove(node, i, above[:start]) {
			continue next
		}
		leaves = append(leaves, node)
	}
	return leaves, true
}

// lookupCost is about how many neighbours can be scanned in the time of one look-up.
const lookupCost = 16

// searchCost is what levelsAbove may spend on a node.
func (x *Index) searchCost(node Node, above int) int {
	neighbours := 0
	for _, v := range node.Members {
		neighbours += min(len(x.graph.Near(v)), lookupCost*above)
	}
	return neighbours / neighboursEach
}

// levelsAbove yields the levels of the node's neighbours in higher runs, whose members are given.
func (x *Index) levelsAbove(node Node, i int, above []int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		own, last := x.ranking.ranks[node.Key], int32(0)
		for _, v := range node.Members {
			// The most influential vertices are often hubs, with far more neighbours than the answer has members.
			candidates := x.graph.Near(v)
			lookUp := len(candidates) > lookupCost*len(above)
			if lookUp {
				candidates = above
			}
			for _, w := range candidates {
				if level := x.layers.Trees.Level(w, i); level > own && level != last && (!lookUp || x.graph.Adjacent(v, w)) {
					last = level
					if !yield(level) {
						return
					}
				}
			}
		}
	}
}

func (x *Index) keysFromTop(i int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		if i < len(x.keys) {
			x.keys[i].Before(x.keys[i].End())(yield)
		}
	}
}

// run yields the members of key's tree vertex in layer i, the key first.
func (x *Index) run(key int32, i int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for v := key; yield(v); {
			v = ^x.runs.At(v, i).next
			if v == key {
				return
			}
		}
	}
}

// Verify checks the layers' invariants, and compares the index with static builds in the given order.
func (x *Index) Verify(by Order) error {
	if err := x.layers.Check(); err != nil {
		return err
	}
	if err := coretree.Compare(x.cores.List(0), algo.CoreTree(x.graph)); err != nil {
		return fmt.Errorf("connected cores: %w", err)
	}
	order := by.sorted(x.graph)
	keyOf := make([]int32, x.graph.Len())
	for below, tree := range algo.ICPTrees(x.graph, order) {
		i, kept := x.layers.Layer(below + 1)
		if !kept {
			continue
		}
		end := len(tree.Order)
		for at, v := range tree.Order {
			keyOf[v] = order[tree.Levels[at]]
		}
		for key := range x.keysFromTop(i) {
			for v := range x.run(key, i) {
				end--
				if end < 0 || keyOf[v] != key || keyOf[tree.Order[end]] != key {
					return fmt.Errorf("tree %d: vertex %d is in another tree vertex than in a rebuild", below+1, v)
				}
			}
		}
		if end > 0 {
			return fmt.Errorf("tree %d lacks %d vertices that a rebuild has", below+1, end)
		}
	}
	return nil
}
