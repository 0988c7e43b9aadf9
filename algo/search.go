package algo

import (
	"context"
	"slices"

	"github.com/thicket-graph/thicket/internal/local"
)

// StrongCommunity returns the largest strongly connected subgraph that holds the vertex
// and gives each member k edges in and l edges out. The members are in no particular
// order, and there are none if there is no such subgraph.
//
// It is the search of Chen, Zhang, Fang, Cao and King, "An Augmented Index-based Efficient
// Community Search for Large Directed Graphs", Section 5.1, with degrees in place of the index.
func StrongCommunity(ctx context.Context, g Graph, vertex int32, k, l int) ([]int32, error) {
	return local.Strong(ctx, g, local.StrongQuery{Vertex: vertex, K: k, L: l})
}

// ClosestCommunity is a connected K-core, ignoring direction.
type ClosestCommunity struct {
	K int
	// Distance is the greatest, in the whole graph, from a query vertex to a member that is not one.
	Distance int
	Members  []int32 // in no particular order
}

// Closest returns the community of greatest K, and then of least Distance, that holds the
// vertices, or zeros if they are not connected. Vertices at one distance stay or go
// together, unless compare is not nil: then the greater is dropped first.
//
// It is CCS, from Cai and Chang, "Efficient Closest Community Search over Large Graphs".
// Having no index, it first takes linear time to find K.
func Closest(ctx context.Context, g Graph, vertices []int32, compare func(a, b int32) int) (ClosestCommunity, error) {
	cores := CoreNumbers(g)
	q := local.ClosestQuery{Vertices: vertices, K: sharedCore(g, cores, vertices), Compare: compare}
	q.Core = func(v int32) int { return int(cores[v]) }
	members, distance, err := local.Closest(ctx, g, q)
	if err != nil {
		return ClosestCommunity{}, err
	}
	return ClosestCommunity{q.K, distance, members}, nil
}

// sharedCore is Baseline-S1: it returns the greatest k whose k-core has all the vertices in one component.
func sharedCore(g Graph, cores, vertices []int32) int {
	if len(vertices) == 0 {
		return 0
	}
	k := cores[slices.MinFunc(vertices, func(a, b int32) int { return int(cores[a] - cores[b]) })]
	waiting := make([][]int32, k+1) // by the k at which they join the first vertex
	joinsAt := make([]int32, g.Len())
	waiting[k], joinsAt[vertices[0]] = []int32{vertices[0]}, k
	for ; k > 0; k-- {
		for i := 0; i < len(waiting[k]); i++ {
			for _, w := range g.Near(waiting[k][i]) {
				if joinsAt[w] == 0 {
					joinsAt[w] = min(k, cores[w])
					waiting[joinsAt[w]] = append(waiting[joinsAt[w]], w)
				}
			}
		}
		if !slices.ContainsFunc(vertices, func(v int32) bool { return joinsAt[v] < k }) {
			break
		}
	}
	return int(k)
}
