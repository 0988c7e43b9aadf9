package stream

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
)

const (
	edgesPerVertex = 10
	exponent       = 2.2 // of the degree distribution
	// flatTop evens out the busiest vertices. Without it one star is the densest
	// core from start to end, which is the easy case.
	flatTop = 100
)

// PowerLaw returns m distinct edges in random order, the same on every run. Both ends
// are drawn in proportion to fixed weights, as in the model of Chung and Lu.
func PowerLaw(m int) []graph.Edge {
	rng := rand.New(rand.NewPCG(1, uint64(m)))
	n := max(m/edgesPerVertex, flatTop)
	const power = (exponent - 2) / (exponent - 1)
	low, high := math.Pow(flatTop, power), math.Pow(float64(flatTop+n), power)
	draw := func() int32 { return int32(math.Pow(low+rng.Float64()*(high-low), 1/power) - flatTop) }

	// Sorting finds the repeats without the memory of a set.
	edges := make([]graph.Edge, 0, m+m/8)
	for len(edges) < m {
		for len(edges) < cap(edges) {
			if e := (graph.Edge{Src: draw(), Dst: draw()}); e.Src != e.Dst {
				edges = append(edges, e)
			}
		}
		slices.SortFunc(edges, func(a, b graph.Edge) int {
			return cmp.Compare(int64(a.Src)<<32|int64(a.Dst), int64(b.Src)<<32|int64(b.Dst))
		})
		edges = slices.Compact(edges)
	}
	rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges[:m]
}
