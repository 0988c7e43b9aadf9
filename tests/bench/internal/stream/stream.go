// Package stream makes the benchmark's input: edge changes, from files and from a seed.
package stream

import (
	"iter"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain"
)

// Change inserts an edge that is absent, or deletes one that is present.
type Change struct {
	graph.Edge
	Time   int64 // Unix nanoseconds
	Delete bool
}

// ID is the name that the engine knows a vertex by.
func ID(v int32) string { return strconv.Itoa(int(v)) }

// Vertex undoes ID.
func Vertex(id string) int32 {
	v, err := strconv.ParseInt(id, 10, 32)
	if err != nil {
		panic(err)
	}
	return int32(v)
}

// Update returns the update that makes the change.
func (c Change) Update() maintain.Update {
	u := maintain.Update{Src: ID(c.Src), Dst: ID(c.Dst), Time: c.Time, Weight: 1}
	if c.Delete {
		u.Op = maintain.Remove
	}
	return u
}

// At is the time of a made-up stream's i-th change. They come a millisecond apart.
func At(i int) int64 { return 1_700_000_000*int64(time.Second) + int64(i)*int64(time.Millisecond) }

// Inserts returns the changes that insert the edges, from the time At(from) on.
func Inserts(edges []graph.Edge, from int) []Change {
	changes := make([]Change, len(edges))
	for i, e := range edges {
		changes[i] = Change{Edge: e, Time: At(from + i)}
	}
	return changes
}

// Deletes returns the changes that delete the edges, all at one time.
func Deletes(edges []graph.Edge, at int64) []Change {
	changes := make([]Change, len(edges))
	for i, e := range edges {
		changes[i] = Change{e, at, true}
	}
	return changes
}

// Edges returns the changes' edges.
func Edges(changes []Change) []graph.Edge {
	edges := make([]graph.Edge, len(changes))
	for i, c := range changes {
		edges[i] = c.Edge
	}
	return edges
}

// Sample returns up to n of the edges, at random, and the same ones on every run.
func Sample(edges []graph.Edge, n int) []graph.Edge {
	rng := rand.New(rand.NewPCG(2, 2))
	var sample []graph.Edge
	for i, e := range edges {
		if rng.IntN(len(edges)-i) < n-len(sample) {
			sample = append(sample, e)
		}
	}
	rng.Shuffle(len(sample), func(i, j int) { sample[i], sample[j] = sample[j], sample[i] })
	return sample
}

// Order returns a bound on the edges' vertices.
func Order(edges []graph.Edge) int {
	n := int32(0)
	for _, e := range edges {
		n = max(n, e.Src+1, e.Dst+1)
	}
	return int(n)
}

// Graph returns the graph of the edges on n vertices, ready to be changed.
func Graph(n int, edges []graph.Edge) *graph.Graph {
	g := graph.Build(n, slices.Values(edges))
	g.IndexHubs()
	return g
}

// Pages yields the saved state that [Inserts] of the edges would leave, a part at a time.
func Pages(edges []graph.Edge) iter.Seq2[maintain.Changes, error] {
	const pageSize = 1 << 16
	return func(yield func(maintain.Changes, error) bool) {
		seen, count := make([]bool, Order(edges)), 0
		for part := range slices.Chunk(edges, pageSize) {
			page := maintain.Changes{Seq: uint64(len(edges)), Clock: time.Unix(0, At(len(edges)-1)).UTC()}
			page.Pairs = make([]maintain.PairState, 0, len(part))
			for _, e := range part {
				page.Pairs = append(page.Pairs, maintain.PairState{Src: ID(e.Src), Dst: ID(e.Dst), Time: At(count), Weight: 1})
				for _, v := range [...]int32{e.Src, e.Dst} {
					if !seen[v] {
						seen[v] = true
						page.Vertices = append(page.Vertices, maintain.VertexState{ID: ID(v), Appeared: At(count), RemovedAt: maintain.Never})
					}
				}
				count++
			}
			if !yield(page, nil) {
				return
			}
		}
	}
}
