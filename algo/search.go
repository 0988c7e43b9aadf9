package algo

import (
	"context"

	"github.com/thicket-graph/thicket/internal/local"
)

// ErrOverBudget ends a community search that would read more of the graph than its Budget allows.
var ErrOverBudget = local.ErrOverBudget

// StrongQuery asks for the strongly connected (K,L)-core around Vertex.
type StrongQuery struct {
	Vertex int32
	K, L   int // a member's least in-degree and out-degree among the members
	// Within holds the answer. The smallest such list that an index gives is the D-Forest's community.
	Within []int32
	// Budget, unless zero, is about how many edges the search may read.
	Budget int
}

// StrongCommunity returns the members in no particular order, or none if there is no such core.
//
// It is IDX-SQ, from Chen, Zhang, Fang, Cao and King, "An Augmented Index-based
// Efficient Community Search for Large Directed Graphs", Section 5.1.
func StrongCommunity(ctx context.Context, g Graph, q StrongQuery) ([]int32, error) {
	return local.Strong(ctx, g, q.Within, q.Vertex, q.K, q.L, q.Budget)
}

// ClosestQuery asks for the connected K-core that holds Vertices and lies closest to them, ignoring direction.
type ClosestQuery struct {
	Vertices []int32
	// K is stage one's answer: the greatest k whose k-core has all of Vertices in one component.
	K int
	// Core returns a vertex's core number.
	Core func(v int32) int
	// Compare, if not nil, orders the vertices at one distance, and the greater is
	// dropped first. Without it they stay or go together.
	Compare func(a, b int32) int
	// Budget, unless zero, is about how many edges the search may read.
	Budget int
}

// Closest returns the members in no particular order, or none if K is zero. A
// vertex's distance is its greatest, in all of g, to a query vertex; the
// community's is the greatest among its members that are not query vertices.
//
// It is stage two of CCS, from Cai and Chang, "Efficient Closest Community Search
// over Large Graphs". It reads little more of g than lies within that distance.
func Closest(ctx context.Context, g Graph, q ClosestQuery) (members []int32, distance int, err error) {
	if q.K <= 0 || len(q.Vertices) == 0 {
		return nil, 0, nil
	}
	return local.Closest(ctx, g, local.Query(q))
}
