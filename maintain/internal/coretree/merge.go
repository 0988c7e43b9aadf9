package coretree

import (
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
)

// Raise follows one layer's rises. Each vertex starts a leaf at its new level, which
// its edges then zip into the tree.
func (t *Trees) Raise(k int, moves []layer.Move) {
	for _, m := range moves {
		old := t.nodeOf(m.Vertex, k)
		t.seat(m.Vertex, k, t.newNode(m.To, old))
		if old != 0 && t.nodes[old].member < 0 {
			t.emptied = append(t.emptied, old)
		}
		t.search.stamp++
		for _, w := range t.graph.Near(m.Vertex) {
			if n := t.nodeOf(w, k); t.nodes[n].level > m.From && t.nodes[n].stamp != t.search.stamp {
				t.nodes[n].stamp = t.search.stamp
				t.zip(k, t.nodeOf(m.Vertex, k), n)
				if t.alone(t.nodeOf(m.Vertex, k), m.From) {
					break
				}
			}
		}
	}
	for _, n := range t.emptied {
		t.prune(n)
	}
	t.emptied = t.emptied[:0]
}

// alone reports whether no branch leaves the path from n down to the given level, so that there is none left to join.
func (t *Trees) alone(n, level int32) bool {
	for ; t.nodes[n].level > level; n = t.nodes[n].parent {
		if me := &t.nodes[n]; me.parent == 0 || me.next != 0 || t.nodes[me.parent].child != n {
			return false
		}
	}
	return true
}

// Join follows new pairs of neighbours, in every layer. It comes after the batch's Raises.
func (t *Trees) Join(pairs []graph.Edge) {
	for _, e := range pairs {
		src, dst := t.seats.Row(e.Src), t.seats.Row(e.Dst)
		for k := range min(len(src), len(dst)) {
			t.zip(k, src[k].node, dst[k].node)
		}
	}
}

// zip merges the paths from a and b to their roots, from the lower one's level down.
func (t *Trees) zip(k int, a, b int32) {
	for a != b && a != 0 && b != 0 {
		if t.nodes[a].level < t.nodes[b].level {
			a, b = b, a
		}
		a = t.top(a, t.nodes[b].level)
		if a == b {
			return
		}
		if t.nodes[a].level == t.nodes[b].level && t.nodes[a].weight > t.nodes[b].weight {
			a, b = b, a
		}
		rest := t.nodes[a].parent
		if t.nodes[a].level > t.nodes[b].level {
			t.hang(a, b)
		} else {
			t.absorb(k, b, a)
		}
		if rest == 0 {
			return
		}
		a = rest
	}
}

// absorb moves the members and children of small to large, and frees small.
func (t *Trees) absorb(k int, large, small int32) {
	for t.nodes[small].member >= 0 {
		t.seat(t.nodes[small].member, k, large)
	}
	for t.nodes[small].child != 0 {
		t.hang(t.nodes[small].child, large)
	}
	t.release(small)
}
