package maintain

import (
	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/cow"
)

// Frozen is the graph as it was in one state, for work that takes too long to hold
// up updates. It is safe for concurrent use.
type Frozen struct {
	State State

	shape    uint64
	pairs    cow.Snapshot[pair]
	accounts cow.Snapshot[account]
}

func (e *Engine) freeze() *Frozen {
	return &Frozen{e.state(), e.ledger.shape, e.ledger.pairs.Freeze(), e.ledger.accounts.Freeze()}
}

// Len returns a bound on the vertices' numbers. Some numbers below it have no edges.
func (f *Frozen) Len() int { return f.accounts.Len() }

// ID returns the ID of a vertex that has edges.
func (f *Frozen) ID(vertex int32) string { return f.accounts.At(vertex).id }

// Appeared returns when a vertex last gained its first edge, in Unix nanoseconds, or [Never] if it has none.
func (f *Frozen) Appeared(vertex int32) int64 { return f.accounts.At(vertex).appeared }

// Edges returns a new list of the live edges, in no fixed order.
func (f *Frozen) Edges() []algo.Edge {
	edges := make([]algo.Edge, 0, f.State.Edges)
	for i := range int32(f.pairs.Len()) {
		if p := f.pairs.At(i); p.state == live {
			edges = append(edges, algo.Edge{Src: p.Src, Dst: p.Dst, Time: p.time, Weight: p.weight})
		}
	}
	return edges
}

// Graph builds the graph's adjacency lists, in linear time.
func (f *Frozen) Graph() algo.Graph { return f.graph() }

func (f *Frozen) graph() *graph.Graph { return buildGraph(f.Len(), &f.pairs) }

func buildGraph(n int, pairs *cow.Snapshot[pair]) *graph.Graph {
	return graph.Build(n, func(yield func(graph.Edge) bool) {
		for i := range int32(pairs.Len()) {
			if p := pairs.At(i); p.state == live && !yield(p.Edge) {
				return
			}
		}
	})
}

// since returns the way from an older state to this one, at a cost that follows the difference.
// A number that has passed to another ID counts as a vertex that was reranked.
func (f *Frozen) since(old *Frozen) delta {
	var d delta
	for i := range f.pairs.Since(&old.pairs) {
		was, is := new(pair), f.pairs.At(i)
		if int(i) < old.pairs.Len() {
			was = old.pairs.At(i)
		}
		if was.state == is.state && was.Edge == is.Edge {
			continue
		}
		if was.state == live {
			d.removed = append(d.removed, was.Edge)
		}
		if is.state == live {
			d.added = append(d.added, is.Edge)
		}
	}
	for v := range f.accounts.Since(&old.accounts) {
		if a := f.accounts.At(v); a.degree > 0 && a.since > old.State.Seq {
			d.reranked = append(d.reranked, v)
		}
	}
	return d
}
