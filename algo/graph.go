// Package algo holds Thicket's algorithms on a graph that stands still: the
// static builds of the three indexes, and the queries that no index answers.
//
// Vertices are small non-negative integers, and some may have no edges.
// Nothing here keeps state between calls or changes its input.
package algo

import "github.com/thicket-graph/thicket/internal/graph"

// Graph is a simple directed graph on the vertices 0 to Len()-1. The slices it
// returns are in no particular order and must not be changed.
type Graph interface {
	Len() int
	// Out lists the targets of v's edges.
	Out(v int32) []int32
	// In lists the sources of the edges into v.
	In(v int32) []int32
	// Near lists v's neighbours in either direction, each once.
	Near(v int32) []int32
}

// Edge is a directed edge. A list of edges holds no self-loop and no ordered pair twice.
type Edge struct {
	Src, Dst int32
	Time     int64   // of its last add, in Unix nanoseconds
	Weight   float64 // never negative
}

// NewGraph returns the graph of edges on n vertices, in linear time.
func NewGraph(n int, edges []Edge) Graph {
	return graph.Build(n, func(yield func(graph.Edge) bool) {
		for _, e := range edges {
			if !yield(graph.Edge{Src: e.Src, Dst: e.Dst}) {
				return
			}
		}
	})
}
