package maintain

import (
	"cmp"
	"iter"
	"slices"
	"sync"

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

	once     sync.Once
	numbers  map[string]int32
	out, in  [][]algo.Edge
	byTime   []algo.Edge
	negative map[graph.Edge]float64
}

func (e *Engine) freeze() *Frozen {
	return &Frozen{State: e.state(), shape: e.ledger.shape, pairs: e.ledger.pairs.Freeze(), accounts: e.ledger.accounts.Freeze()}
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
			edges = append(edges, algo.Edge{Src: p.Src, Dst: p.Dst, Time: p.time, Weight: p.weight.positive})
		}
	}
	return edges
}

func (f *Frozen) index() {
	f.once.Do(func() {
		f.numbers, f.negative = map[string]int32{}, map[graph.Edge]float64{}
		f.out, f.in, f.byTime = make([][]algo.Edge, f.Len()), make([][]algo.Edge, f.Len()), f.Edges()
		slices.SortStableFunc(f.byTime, func(a, b algo.Edge) int { return cmp.Compare(b.Time, a.Time) })
		for _, e := range f.byTime {
			f.out[e.Src], f.in[e.Dst] = append(f.out[e.Src], e), append(f.in[e.Dst], e)
			f.numbers[f.ID(e.Src)], f.numbers[f.ID(e.Dst)] = e.Src, e.Dst
		}
		for i := range int32(f.pairs.Len()) {
			if p := f.pairs.At(i); p.state == live && p.weight.negative != 0 {
				f.negative[p.Edge] = p.weight.negative
			}
		}
	})
}

// Find returns the number of a vertex, if it has edges.
func (f *Frozen) Find(id string) (vertex int32, found bool) {
	f.index()
	vertex, found = f.numbers[id]
	return vertex, found
}

// Degrees returns the number of a vertex's edges out and in, in constant time.
func (f *Frozen) Degrees(vertex int32) (out, in int) {
	f.index()
	return len(f.out[vertex]), len(f.in[vertex])
}

// Out yields the edges from a vertex, in no fixed order.
func (f *Frozen) Out(vertex int32) iter.Seq[algo.Edge] {
	f.index()
	return slices.Values(f.out[vertex])
}

// In yields the edges into a vertex, in no fixed order.
func (f *Frozen) In(vertex int32) iter.Seq[algo.Edge] {
	f.index()
	return slices.Values(f.in[vertex])
}

// Newest yields the live edges by falling time, and costs only as much as is read.
// Edges of one time come in no fixed order.
func (f *Frozen) Newest() iter.Seq[algo.Edge] {
	f.index()
	return slices.Values(f.byTime)
}

// Describe returns one of this graph's edges with its IDs and its given weight.
func (f *Frozen) Describe(e algo.Edge) Edge {
	f.index()
	return Edge{f.ID(e.Src), f.ID(e.Dst), e.Time, e.Weight, e.Weight + f.negative[graph.Edge{Src: e.Src, Dst: e.Dst}]}
}

// EdgesBetween lists the live edges from any of the sources to any of the targets.
// Its cost follows their degrees.
func (f *Frozen) EdgesBetween(sources, targets []string) []Edge {
	isTarget := make(map[int32]bool, len(targets))
	for _, id := range targets {
		if dst, ok := f.Find(id); ok {
			isTarget[dst] = true
		}
	}
	var edges []Edge
	for _, id := range sources {
		src, ok := f.Find(id)
		if !ok {
			continue
		}
		for e := range f.Out(src) {
			if isTarget[e.Dst] {
				edges = append(edges, f.Describe(e))
			}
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
