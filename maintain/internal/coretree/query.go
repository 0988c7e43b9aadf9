package coretree

import (
	"fmt"
	"iter"

	"github.com/thicket-graph/thicket/algo"
)

// Component yields the vertices joined to v among those at or above a level of
// layer k. It is the paper's IDX-Q, and costs the size of its answer.
func (t *Trees) Component(v int32, k, level int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		n := t.nodeOf(v, k)
		if int(t.nodes[n].level) < level {
			return
		}
		for todo := []int32{t.top(n, int32(level))}; len(todo) > 0; {
			n, todo = todo[len(todo)-1], todo[:len(todo)-1]
			for child := t.nodes[n].child; child != 0; child = t.nodes[child].next {
				todo = append(todo, child)
			}
			first := t.nodes[n].member
			for v := first; ; {
				if !yield(v) {
					return
				}
				v = t.seats.At(v, k).next
				if v == first {
					break
				}
			}
		}
	}
}

// SharedLevel returns the greatest level of layer k at which the vertices are all joined, or -1.
func (t *Trees) SharedLevel(k int, vertices []int32) int {
	if len(vertices) == 0 {
		return -1
	}
	a := t.nodeOf(vertices[0], k)
	for _, v := range vertices[1:] {
		for b := t.nodeOf(v, k); a != b; {
			if t.nodes[a].level < t.nodes[b].level {
				a, b = b, a
			}
			a = t.nodes[a].parent
		}
	}
	return int(t.nodes[a].level)
}

// Node is a copy of one node of a tree.
type Node struct {
	Parent  int // an index in the same list, or -1
	Level   int
	Members []int32
}

// List copies the nodes of layer k, in no particular order, by a pass over all vertices.
func (t *Trees) List(k int) []Node {
	var list []Node
	index := map[int32]int{0: -1}
	for v := range int32(len(t.seats.Spans)) {
		if n := t.nodeOf(v, k); n != 0 && t.nodes[n].member == v {
			index[n] = len(list)
			members := []int32{v}
			for w := t.seats.At(v, k).next; w != v; w = t.seats.At(w, k).next {
				members = append(members, w)
			}
			list = append(list, Node{int(t.nodes[n].parent), int(t.nodes[n].level), members})
		}
	}
	for i := range list {
		list[i].Parent = index[int32(list[i].Parent)]
	}
	return list
}

// Compare says how a listed tree differs from a static build's, or returns nil.
func Compare(got []Node, want algo.Tree) error {
	if len(got) != len(want.Parents) {
		return fmt.Errorf("%d nodes, but a rebuild has %d", len(got), len(want.Parents))
	}
	place := make(map[int32]int, len(want.Order))
	for i, v := range want.Order {
		place[v] = i
	}
	wanted := func(n Node) int32 { return want.Nodes[place[n.Members[0]]] }
	members := 0
	for _, n := range got {
		for _, v := range n.Members {
			if i, ok := place[v]; !ok || int(want.Levels[i]) != n.Level || want.Nodes[i] != wanted(n) {
				return fmt.Errorf("vertex %d is in another node than in a rebuild", v)
			}
		}
		members += len(n.Members)
	}
	if members != len(want.Order) {
		return fmt.Errorf("%d vertices, but a rebuild has %d", members, len(want.Order))
	}
	for _, n := range got {
		if parent := want.Parents[wanted(n)]; (parent < 0) != (n.Parent < 0) || parent >= 0 && parent != wanted(got[n.Parent]) {
			return fmt.Errorf("the node of vertex %d has another parent than in a rebuild", n.Members[0])
		}
	}
	return nil
}
