package coretree

import (
	"slices"

	"github.com/thicket-graph/thicket/maintain/internal/layer"
)

// Shape gives the vertices of an empty Trees their depths. Load must follow for each layer.
func (t *Trees) Shape(vertices []int32, depth func(i int) int) { t.seats.Shape(vertices, depth) }

// Load fills layer k from its peel. Calls for different layers may run side by side.
func (t *Trees) Load(k int, p *layer.Peeled) {
	owners, nodes := nest(p)
	t.loading.Lock()
	base := int32(len(t.nodes))
	t.nodes = append(t.nodes, make([]node, len(nodes))...)
	t.loading.Unlock()

	// Each node's members form a ring in the order of their numbers, which is that of their seats in memory.
	for i, v := range p.Vertices {
		n := &nodes[owners[i]]
		if n.members == 0 {
			n.first, n.last = v, v
		}
		*t.seats.At(v, k) = seat{node: base + owners[i], prev: n.last}
		t.seats.At(n.last, k).next = v
		n.last = v
		n.members++
	}
	t.loading.Lock()
	defer t.loading.Unlock()
	for i, n := range nodes {
		t.seats.At(n.first, k).prev, t.seats.At(n.last, k).next = n.last, n.first
		t.nodes[base+int32(i)] = node{level: n.level, member: n.first, weight: n.members}
	}
	for i, n := range nodes {
		if n.parent >= 0 {
			t.hang(base+int32(i), base+n.parent)
		}
	}
}

type nestedNode struct{ level, parent, first, last, members int32 }

// nest puts a layer's members back, a level at a time from the top, and joins them with a union-find.
// It returns the node that owns each.
func nest(p *layer.Peeled) (owners []int32, nodes []nestedNode) {
	const absent = -1
	// A root of a set is its own leader. hook is its set's topmost node, or -1 while that is of the level under way.
	leaders, hooks := slices.Repeat([]int32{absent}, len(p.Vertices)), make([]int32, len(p.Vertices))
	owners = make([]int32, len(p.Vertices))
	find := func(v int32) int32 {
		for leaders[v] != v {
			leaders[v] = leaders[leaders[v]]
			v = leaders[v]
		}
		return v
	}
	type orphan struct{ node, vertex int32 }
	var orphans []orphan
	for r, run := range slices.Backward(p.Runs) {
		members := p.Order[:run.End]
		if r > 0 {
			members = members[p.Runs[r-1].End:]
		}
		orphans = orphans[:0]
		for i, v := range slices.Backward(members) {
			if i%32 == 31 {
				p.Warm(members[i-31:])
			}
			root := v
			leaders[v], hooks[v] = v, -1
			for _, n := range p.Near(v) {
				// Nearly all are absent or joined already. One test for both is easy to predict.
				leader := leaders[n>>2]
				if min(uint32(leader^root), uint32(leader^absent)) == 0 {
					continue
				}
				other := find(int32(n >> 2))
				if hooks[other] >= 0 {
					orphans, hooks[other] = append(orphans, orphan{hooks[other], v}), -1
				}
				// The least number leads: it is the deepest vertex, so a large set seldom changes its leader.
				leaders[max(root, other)], root = min(root, other), min(root, other)
			}
		}
		for _, v := range members {
			root := find(v)
			if hooks[root] < 0 {
				hooks[root], nodes = int32(len(nodes)), append(nodes, nestedNode{level: run.Level, parent: -1})
			}
			owners[v] = hooks[root]
		}
		for _, o := range orphans {
			nodes[o.node].parent = hooks[find(o.vertex)]
		}
	}
	return owners, nodes
}
