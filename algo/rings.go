package algo

import (
	"context"
	"math/bits"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/algo/internal/ringsearch"
)

// Ring is a block of sources and targets with more edges between them than
// their degrees explain.
type Ring struct {
	Sources, Targets []int32 // each sorted by ID
	Edges            []Edge  // all that run from Sources to Targets
	// Expected is how many such edges a random graph of the same degrees has.
	Expected float64
	// Score is the log-likelihood ratio against that random graph, less the
	// cost of naming the members. It is positive.
	Score float64
}

// Rings returns up to top rings of the graph of edges on n vertices, best
// first. Ties are broken by id, so the answer depends on neither the numbers of
// the vertices nor the order of the edges. docs/rings.md describes the method.
func Rings(ctx context.Context, n int, edges []Edge, id func(int32) string, top int) ([]Ring, error) {
	// Each vertex is split into a source node and a target node, if it has such edges.
	sourceNode, targetNode := make([]int32, n), make([]int32, n)
	for _, e := range edges {
		sourceNode[e.Src], targetNode[e.Dst] = 1, 1
	}
	byID := sortByID(n, id, func(v int32) bool { return sourceNode[v]+targetNode[v] > 0 })
	var vertexOf []int32
	number := func(node []int32) int {
		for _, v := range byID {
			if node[v] != 0 {
				node[v] = int32(len(vertexOf))
				vertexOf = append(vertexOf, v)
			}
		}
		return len(vertexOf)
	}
	sources := number(sourceNode)
	nodes := number(targetNode)

	split := ringsearch.NewGraph(sources, nodes, len(edges), func(i int) (int32, int32) {
		return sourceNode[edges[i].Src], targetNode[edges[i].Dst]
	})
	found, err := ringsearch.Search(ctx, split, top)
	if err != nil {
		return nil, err
	}

	rings := make([]Ring, len(found))
	for i, f := range found {
		rings[i] = Ring{Expected: f.Expected, Score: f.Score}
		for _, node := range f.Sources {
			rings[i].Sources = append(rings[i].Sources, vertexOf[node])
		}
		for _, node := range f.Targets {
			rings[i].Targets = append(rings[i].Targets, vertexOf[node])
		}
	}
	collectRingEdges(rings, n, edges)
	return rings, nil
}

// sortByID lists the vertices that keep accepts, by rising ID.
func sortByID(n int, id func(int32) string, keep func(int32) bool) []int32 {
	ids := make([]string, n)
	var vertices []int32
	for v := range int32(n) {
		if keep(v) {
			ids[v] = id(v)
			vertices = append(vertices, v)
		}
	}
	slices.SortFunc(vertices, func(a, b int32) int { return strings.Compare(ids[a], ids[b]) })
	return vertices
}

// collectRingEdges fills in Edges, in one pass over the graph for every 64 rings.
func collectRingEdges(rings []Ring, n int, edges []Edge) {
	for group := range slices.Chunk(rings, 64) {
		sourceOf, targetOf := make([]uint64, n), make([]uint64, n)
		for i, r := range group {
			for _, v := range r.Sources {
				sourceOf[v] |= 1 << i
			}
			for _, v := range r.Targets {
				targetOf[v] |= 1 << i
			}
		}
		for _, e := range edges {
			for in := sourceOf[e.Src] & targetOf[e.Dst]; in != 0; in &= in - 1 {
				r := &group[bits.TrailingZeros64(in)]
				r.Edges = append(r.Edges, e)
			}
		}
	}
}
