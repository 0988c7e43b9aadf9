package algo

import (
	"context"
	"math/bits"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/internal/ringsearch"
)

// Ring is a block of sources and targets with more edges between them than
// their degrees explain.
type Ring struct {
	Sources, Targets []int32 // each sorted by ID
	Edges            []Edge  // all that run from Sources to Targets
	// Expected is how many Edges a random graph of the same degrees has.
	Expected float64
	// Score is the evidence against that random graph, in nats, less the cost
	// of naming the members, and discounted for edges from Targets to
	// Sources. It is positive.
	Score float64
}

// Rings returns up to top rings of the graph of edges on n vertices, best
// first. Ties are broken by id, so the answer depends on neither the numbers of
// the vertices nor the order of the edges. docs/detection.md describes the method.
func Rings(ctx context.Context, n int, edges []Edge, id func(int32) string, top int) ([]Ring, error) {
	byID := sortByID(n, edges, id)
	rank := make([]int32, n)
	for i, v := range byID {
		rank[v] = int32(i)
	}
	g := ringsearch.NewGraph(len(byID), len(edges), func(i int) (src, dst int32) {
		return rank[edges[i].Src], rank[edges[i].Dst]
	})
	found, err := ringsearch.Search(ctx, g, top)
	if err != nil {
		return nil, err
	}

	rings := make([]Ring, len(found))
	for i, f := range found {
		for _, side := range [][]int32{f.Sources, f.Targets} {
			for j, r := range side {
				side[j] = byID[r]
			}
		}
		rings[i] = Ring{Sources: f.Sources, Targets: f.Targets, Expected: f.Expected, Score: f.Score}
	}
	collectRingEdges(rings, n, edges)
	return rings, nil
}

// sortByID lists the vertices that have an edge, by rising ID.
func sortByID(n int, edges []Edge, id func(int32) string) []int32 {
	used := make([]bool, n)
	for _, e := range edges {
		used[e.Src], used[e.Dst] = true, true
	}
	ids := make([]string, n)
	var vertices []int32
	for v := range int32(n) {
		if used[v] {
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
