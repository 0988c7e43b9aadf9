// Package coretree keeps the connectivity of a stack of layers. In each layer, a
// node stands for a weakly connected component of the vertices at or above some
// level, and owns those at exactly that level. Between batches every node owns a
// vertex, and its parent is the next larger component.
package coretree

import (
	"sync"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/minheap"
	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// Trees holds a tree for each layer.
type Trees struct {
	graph   *graph.Graph
	seats   rows.Rows[seat]
	nodes   []node // nodes[0] is no node: the parent of the roots, below every level
	free    []int32
	loading sync.Mutex // over nodes

	emptied []int32
	doubts  [][]doubt // by layer
	doubted []int     // the layers that have doubts
	queue   minheap.Heap
	seeds   []seed
	search  search
}

// seat is a vertex's place in one layer: its node, and the ring of that node's members.
type seat struct{ node, prev, next int32 }

type node struct {
	level, parent     int32
	member            int32 // any of its own, or -1
	child, prev, next int32 // its first child, and its siblings
	weight            int32 // members and children: what a merge would have to move

	seed  int32  // while queued for a search: 1 + its latest seed, or -1 for none
	stamp uint64 // the scan or search that last met it
	note  int32  // for that search: the child that it lies under, or for that child its group
}

// New returns trees with no vertices.
func New(g *graph.Graph) *Trees {
	t := &Trees{graph: g, nodes: []node{{level: -1, member: -1}}}
	t.Grow()
	return t
}

// Grow makes room for the graph's new vertices.
func (t *Trees) Grow() {
	t.seats.Grow(t.graph.Len())
	t.search.grow(t.graph.Len())
}

// nodeOf returns the node that owns v in layer k, or 0.
func (t *Trees) nodeOf(v int32, k int) int32 {
	if k >= t.seats.Depth(v) {
		return 0
	}
	return t.seats.At(v, k).node
}

// top returns the last node on the way down from n whose level is at least the given one, or n.
func (t *Trees) top(n, level int32) int32 {
	for t.nodes[t.nodes[n].parent].level >= level {
		n = t.nodes[n].parent
	}
	return n
}

func (t *Trees) newNode(level, parent int32) int32 {
	n := int32(len(t.nodes))
	if last := len(t.free) - 1; last >= 0 {
		n, t.free = t.free[last], t.free[:last]
	} else {
		t.nodes = append(t.nodes, node{})
	}
	t.nodes[n] = node{level: level, member: -1}
	t.hang(n, parent)
	return n
}

// release frees a node that has no members and no children.
func (t *Trees) release(n int32) {
	t.hang(n, 0)
	t.nodes[n].level = -1
	t.free = append(t.free, n)
}

// hang moves n under a new parent.
func (t *Trees) hang(n, parent int32) {
	me := &t.nodes[n]
	if me.parent != 0 {
		old := &t.nodes[me.parent]
		old.weight--
		if old.child == n {
			old.child = me.next
		} else {
			t.nodes[me.prev].next = me.next
		}
		t.nodes[me.next].prev = me.prev
	}
	me.parent, me.prev, me.next = parent, 0, 0
	if parent != 0 {
		p := &t.nodes[parent]
		p.weight++
		t.nodes[p.child].prev = n
		me.next, p.child = p.child, n
	}
}

// seat makes n the owner of v in layer k, or with n = 0 takes v out of the layer.
func (t *Trees) seat(v int32, k int, n int32) {
	s := t.seats.Open(v, k)
	if s.node != 0 {
		old := &t.nodes[s.node]
		old.weight--
		old.member = s.next
		if s.next == v {
			old.member = -1
		}
		t.seats.At(s.prev, k).next = s.next
		t.seats.At(s.next, k).prev = s.prev
	}
	if n == 0 {
		t.seats.Close(v, k)
		return
	}
	owner := &t.nodes[n]
	owner.weight++
	*s = seat{n, v, v}
	if owner.member >= 0 {
		first := t.seats.At(owner.member, k)
		s.prev, s.next = first.prev, owner.member
		t.seats.At(first.prev, k).next = v
		first.prev = v
	}
	owner.member = v
}

// prune removes n if it owns nothing. It is then the same component as its one child, if it has any.
func (t *Trees) prune(n int32) {
	me := t.nodes[n]
	if me.member >= 0 || me.level < 0 {
		return
	}
	if me.child != 0 {
		t.hang(me.child, me.parent)
	}
	t.release(n)
}
