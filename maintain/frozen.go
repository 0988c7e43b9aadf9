package maintain

import (
	"iter"
	"sync"
	"weak"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
)

// Frozen is the graph as it was in one state, for work that takes too long to hold
// up updates. It is safe for concurrent use.
//
// A vertex's number may pass to another ID once it has no edges, and all numbers
// change when the graph has shrunk to a fraction of its size.
type Frozen struct {
	State State

	standings
	shared *sharedGraph
}

// sharedGraph lets all who work on one state at one time use one copy of its adjacency lists.
type sharedGraph struct {
	sync.Mutex
	graph weak.Pointer[graph.Graph]
}

// Len returns a bound on the vertices' numbers. Some numbers below it have no edges.
func (f *Frozen) Len() int { return f.accountSlots }

// ID returns the ID of a vertex that has edges.
func (f *Frozen) ID(vertex int32) string { return f.ids.ID(vertex) }

// Find returns the number of a vertex, if it has edges.
func (f *Frozen) Find(id string) (vertex int32, found bool) { return f.find(id) }

// Appeared returns when a vertex last gained its first edge, in Unix nanoseconds, or [Never] if it has none.
func (f *Frozen) Appeared(vertex int32) int64 { return f.appeared(vertex) }

// Degrees returns the number of a vertex's edges out and in, in constant time.
func (f *Frozen) Degrees(vertex int32) (out, in int) {
	c := f.chains.At(vertex)
	return int(c[outSide].length), int(c[inSide].length)
}

// Out yields the edges from a vertex, in no fixed order.
func (f *Frozen) Out(vertex int32) iter.Seq[algo.Edge] { return f.edgesAt(vertex, outSide) }

// In yields the edges into a vertex, in no fixed order.
func (f *Frozen) In(vertex int32) iter.Seq[algo.Edge] { return f.edgesAt(vertex, inSide) }

func (f *Frozen) edgesAt(vertex int32, side int) iter.Seq[algo.Edge] {
	return func(yield func(algo.Edge) bool) {
		for i := range f.chain(vertex, side) {
			if !yield(f.edge(i)) {
				return
			}
		}
	}
}

// Newest yields the live edges by falling time, and costs only as much as is read.
// Edges of one time come in no fixed order.
func (f *Frozen) Newest() iter.Seq[algo.Edge] {
	return func(yield func(algo.Edge) bool) {
		for i := range f.byTime.Before(f.byTime.End()) {
			if !yield(f.edge(i)) {
				return
			}
		}
	}
}

// Edges returns a new list of the live edges, in no fixed order.
func (f *Frozen) Edges() []algo.Edge {
	edges := make([]algo.Edge, 0, f.edges)
	for i := range int32(f.pairSlots) {
		if f.pairs.At(i).live() {
			edges = append(edges, f.edge(i))
		}
	}
	return edges
}

// Describe returns one of this graph's edges with its IDs and its given weight.
func (f *Frozen) Describe(e algo.Edge) Edge {
	if !f.negative.Empty() {
		ends, side := [2]int32{e.Src, e.Dst}, outSide
		if f.chains.At(e.Dst)[inSide].length < f.chains.At(e.Src)[outSide].length {
			side = inSide
		}
		for i := range f.chain(ends[side], side) {
			if f.pairs.At(i).ends() == ends {
				return f.describe(i)
			}
		}
	}
	return Edge{f.ID(e.Src), f.ID(e.Dst), e.Time, e.Weight, e.Weight}
}

func (r *records) describe(i int32) Edge {
	p, w := r.pairs.At(i), r.weight(i)
	return Edge{r.ids.ID(p.src), r.ids.ID(p.dst), p.time, w.positive, w.positive + w.negative}
}

// EdgesBetween lists the live edges from any of the sources to any of the targets.
// Its cost follows the degrees of one of the two sides, whichever has fewer edges.
func (f *Frozen) EdgesBetween(sources, targets []string) []Edge { return f.between(sources, targets) }

func (r *records) between(sources, targets []string) []Edge {
	var (
		listed [2][]int32
		member [2]map[int32]bool
		volume [2]int
	)
	for side, ids := range [...][]string{outSide: sources, inSide: targets} {
		member[side] = make(map[int32]bool, len(ids))
		for _, id := range ids {
			if v, ok := r.find(id); ok && !member[side][v] {
				listed[side], member[side][v] = append(listed[side], v), true
				volume[side] += int(r.chains.At(v)[side].length)
			}
		}
	}
	side, other := outSide, inSide
	if volume[inSide] < volume[outSide] {
		side, other = inSide, outSide
	}
	var edges []Edge
	for _, v := range listed[side] {
		for i := range r.chain(v, side) {
			if member[other][r.pairs.At(i).ends()[other]] {
				edges = append(edges, r.describe(i))
			}
		}
	}
	return edges
}

// Graph returns the graph's adjacency lists. It builds them in linear time, unless they are in use already.
func (f *Frozen) Graph() algo.Graph { return f.sharedGraph() }

func (f *Frozen) sharedGraph() *graph.Graph {
	f.shared.Lock()
	defer f.shared.Unlock()
	g := f.shared.graph.Value()
	if g == nil {
		g = f.graph()
		f.shared.graph = weak.Make(g)
	}
	return g
}
