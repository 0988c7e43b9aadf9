package baseline

import (
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
)

// ICP keeps the ICP-Index's tree vertices with Algorithms 8 and 9 of Li, Qin, Yu and Mao,
// "Influential Community Search in Large Networks": test each tree that an edge may
// change, and recompute those that it does. Ranks are fixed, as they are there.
//
// It takes c_min before the core numbers move, since otherwise a delete can miss a tree.
// It leaves out Rule 2, which at the paper's r_max of 100,000 skips nothing in a smaller graph.
type ICP struct {
	g       *graph.Graph
	ranking []int32
	cores   *coreNumbers
	trees   []icpTree // tree k is trees[k-1]

	degree []int32 // positive for the vertices that a peel has yet to remove, and otherwise 0
	queue  []int32
}

type icpTree struct {
	stamp  []int32 // for each vertex, the paper's timestamp R: its tree vertex, from 1. 0 is none.
	order  []int32 // the members by stamp, each tree vertex with its key first
	bounds []int32 // tree vertex r is order[bounds[r-1]:bounds[r]]
}

// NewICP builds the index of g. ranking lists all its vertices, the least influential first.
func NewICP(g *graph.Graph, ranking []int32) *ICP {
	x := &ICP{g: g, ranking: ranking, cores: newCoreNumbers(g), degree: make([]int32, g.Len())}
	for k := range slices.Max(x.cores.of) {
		x.recompute(k + 1)
	}
	return x
}

// Tree returns the tree vertices of tree k, by rising influence, each with its key first.
func (x *ICP) Tree(k int) [][]int32 {
	if k > len(x.trees) {
		return nil
	}
	var nodes [][]int32
	for t, r := &x.trees[k-1], 1; r < len(t.bounds); r++ {
		nodes = append(nodes, t.order[t.bounds[r-1]:t.bounds[r]])
	}
	return nodes
}

// Insert is EdgeInsertion. Call it when u and v have become neighbours.
func (x *ICP) Insert(u, v int32) {
	least := min(x.cores.of[u], x.cores.of[v])
	rose := x.cores.insert(u, v)
	for k := int32(1); k <= least; k++ {
		if x.survives(u, v, k) {
			x.recompute(k)
		}
	}
	if rose {
		x.recompute(least + 1)
	}
}

// Delete is EdgeDeletion. Call it when u and v have ceased to be neighbours.
func (x *ICP) Delete(u, v int32) {
	least := min(x.cores.of[u], x.cores.of[v])
	x.cores.delete(u, v)
	for k := int32(1); k <= least; k++ {
		// The end with the later stamp never counted the other.
		stamp := x.trees[k-1].stamp
		if stamp[u] <= stamp[v] && x.later(u, stamp) < k || stamp[v] <= stamp[u] && x.later(v, stamp) < k {
			x.recompute(k)
		}
	}
}

// later is the paper's l: the neighbours whose stamp is at least v's.
func (x *ICP) later(v int32, stamp []int32) (count int32) {
	for _, w := range x.g.Near(v) {
		if stamp[w] >= stamp[v] {
			count++
		}
	}
	return count
}

// survives is IsRecompute: whether the new edge saves its earlier end from falling with its key.
func (x *ICP) survives(u, v, k int32) bool {
	t := &x.trees[k-1]
	if t.stamp[v] < t.stamp[u] {
		u = v
	}
	members := t.order[t.bounds[t.stamp[u]-1]:t.bounds[t.stamp[u]]]
	if members[0] == u {
		return false
	}
	for _, w := range members {
		x.degree[w] = x.later(w, t.stamp)
	}
	x.queue = x.peel(x.queue[:0], members[0], k)
	for _, w := range members {
		x.degree[w] = 0
	}
	return len(x.queue) < len(members)
}

// recompute is the paper's Algorithm 2, on the k-core that the core numbers give.
func (x *ICP) recompute(k int32) {
	if int(k) > len(x.trees) {
		x.trees = append(x.trees, icpTree{stamp: make([]int32, x.g.Len())})
	}
	t, core := &x.trees[k-1], x.cores.of
	for _, v := range t.order {
		t.stamp[v] = 0
	}
	for v, number := range core {
		if number < k {
			continue
		}
		degree := int32(0)
		for _, w := range x.g.Near(int32(v)) {
			if core[w] >= k {
				degree++
			}
		}
		x.degree[v] = degree
	}
	t.order, t.bounds = t.order[:0], append(t.bounds[:0], 0)
	for _, key := range x.ranking {
		if x.degree[key] == 0 {
			continue
		}
		start := len(t.order)
		t.order = x.peel(t.order, key, k)
		for _, v := range t.order[start:] {
			t.stamp[v] = int32(len(t.bounds))
		}
		t.bounds = append(t.bounds, int32(len(t.order)))
	}
}

// peel removes key and whoever then falls below degree k, and appends them to removed.
func (x *ICP) peel(removed []int32, key, k int32) []int32 {
	degree := x.degree
	degree[key], removed = 0, append(removed, key)
	for i := len(removed) - 1; i < len(removed); i++ {
		for _, w := range x.g.Near(removed[i]) {
			switch {
			case degree[w] > k:
				degree[w]--
			case degree[w] > 0:
				degree[w], removed = 0, append(removed, w)
			}
		}
	}
	return removed
}
