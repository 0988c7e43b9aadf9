package coretree

import (
	"math"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
	"github.com/thicket-graph/thicket/maintain/internal/minheap"
)

// Deletes and drops leave a tree too coarse: a node's component may have fallen
// into pieces. Each piece then holds a vertex that lost a neighbour there, so those
// vertices are the seeds of a search. Nodes are settled from the highest level
// down, which lets a search rely on every subtree that it touches.

// doubt says that vertex has lost a neighbour in node's component.
type doubt struct{ vertex, node int32 }

type seed struct{ vertex, previous int32 }

// Cut notes the pairs that are no longer neighbours. It comes before the batch's
// Lowers, and Settle comes after them.
func (t *Trees) Cut(pairs []graph.Edge) {
	for _, e := range pairs {
		src, dst := t.seats.Row(e.Src), t.seats.Row(e.Dst)
		for k := range min(len(src), len(dst)) {
			n := src[k].node
			if t.nodes[dst[k].node].level < t.nodes[n].level {
				n = dst[k].node
			}
			if k >= len(t.doubts) {
				t.doubts = append(t.doubts, nil)
			}
			if len(t.doubts[k]) == 0 {
				t.doubted = append(t.doubted, k)
			}
			t.doubts[k] = append(t.doubts[k], doubt{e.Src, n}, doubt{e.Dst, n})
		}
	}
}

// Lower follows one layer's drops, and splits whatever they and the cuts have parted.
func (t *Trees) Lower(k int, moves []layer.Move) {
	lowest := int32(math.MaxInt32) // of the levels at which anything was lost
	homes := t.emptied[:0]
	for _, m := range moves {
		old := t.nodeOf(m.Vertex, k)
		homes = append(homes, old)
		t.enqueue(old)
		t.seat(m.Vertex, k, t.ancestorAt(old, m.To))
		lowest = min(lowest, m.To+1)
	}
	for i, m := range moves {
		for _, w := range t.graph.Near(m.Vertex) {
			if n := t.nodeOf(w, k); t.nodes[n].level > m.To {
				t.sow(w, t.lowerOf(n, homes[i]))
			}
		}
	}
	t.emptied = homes[:0]
	if k < len(t.doubts) {
		for _, d := range t.doubts[k] {
			// An end that dropped is in doubt at its new level. Above that, its old neighbours are the seeds.
			if n := t.lowerOf(t.nodeOf(d.vertex, k), d.node); n != 0 {
				t.sow(d.vertex, n)
				lowest = min(lowest, t.nodes[n].level)
			}
		}
		t.doubts[k] = t.doubts[k][:0]
	}
	for len(t.queue) > 0 {
		t.split(k, t.queue.Pop().ID, lowest)
	}
	t.seeds = t.seeds[:0]
}

// Settle splits the layers that had cuts but no drops.
func (t *Trees) Settle() {
	for _, k := range t.doubted {
		t.Lower(k, nil)
	}
	t.doubted = t.doubted[:0]
}

// lowerOf returns own if it lies below doubted, and otherwise doubted, which is then its ancestor.
func (t *Trees) lowerOf(own, doubted int32) int32 {
	if t.nodes[own].level < t.nodes[doubted].level {
		return own
	}
	return doubted
}

// ancestorAt returns n's ancestor at a lower level, and makes one if there is none.
func (t *Trees) ancestorAt(n, level int32) int32 {
	if level < 0 {
		return 0
	}
	n = t.top(n, level)
	if t.nodes[n].level == level {
		return n
	}
	between := t.newNode(level, t.nodes[n].parent)
	t.hang(n, between)
	return between
}

func (t *Trees) enqueue(n int32) {
	if t.nodes[n].seed == 0 {
		t.nodes[n].seed = -1
		t.queue.Push(minheap.Item{Key: ^uint64(t.nodes[n].level), ID: n})
	}
}

func (t *Trees) sow(v, n int32) {
	t.enqueue(n)
	t.seeds = append(t.seeds, seed{v, t.nodes[n].seed})
	t.nodes[n].seed = int32(len(t.seeds))
}

// split gives each piece of n's component a node. One vertex of each piece becomes
// a seed for the parent, if that may have split too.
func (t *Trees) split(k int, n, lowest int32) {
	latest, level, parent := t.nodes[n].seed, t.nodes[n].level, t.nodes[n].parent
	t.nodes[n].seed = 0
	if latest < 0 {
		t.prune(n)
		return
	}
	s := &t.search
	survivor := t.seeds[latest-1].vertex
	s.pieces = s.pieces[:0]
	if t.seeds[latest-1].previous > 0 {
		s.begin(t, k, n)
		for at := latest; at > 0; at = t.seeds[at-1].previous {
			s.start(t.seeds[at-1].vertex)
		}
		survivor = s.run()
	}
	if len(s.pieces) > 0 {
		for _, g := range s.pieces {
			s.groups[g].node = t.newNode(level, parent)
		}
		for _, f := range s.found {
			if piece := s.groups[s.find(f.group)].node; piece != 0 && t.nodeOf(f.vertex, k) == n {
				t.seat(f.vertex, k, piece)
			}
		}
		for _, child := range s.claimed {
			if piece := s.groups[s.find(t.nodes[child].note)].node; piece != 0 {
				t.hang(child, piece)
			}
		}
	}
	if parent != 0 && (len(s.pieces) > 0 || t.nodes[parent].level >= lowest) {
		t.sow(survivor, parent)
		for _, g := range s.pieces {
			t.sow(s.groups[g].seed, parent)
		}
	}
	for _, g := range s.pieces {
		t.prune(s.groups[g].node)
	}
	t.prune(n)
	s.end()
}
