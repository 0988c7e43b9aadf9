package querysock

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
)

// These routes search outward from some vertices. Most searches end soon, so each
// is tried on the live graph, and moves to a frozen copy only if it outgrows its budget.

// lockedSearchBudget is the most edges that a search reads under the read lock: a few milliseconds.
const lockedSearchBudget = 1 << 19

// terrain is where a search runs.
type terrain struct {
	graph  algo.Graph
	id     func(int32) string
	budget int // 0 on a frozen copy
}

// search runs once or twice. It returns the members that it found.
type search func(context.Context, terrain) ([]int32, error)

// searchAround runs the search that plan makes from the indexes.
func (h *Handler) searchAround(ctx context.Context, timeout time.Duration, q Listing, plan func(*maintain.View) (search, error)) (moment Moment, group Group, err error) {
	var find search
	var members []string
	var edges edgeLists
	var frozen *maintain.Frozen
	err = h.engine().Read(func(v *maintain.View) (err error) {
		moment = MomentOf(v.State())
		if find, err = plan(v); err != nil {
			return err
		}
		found, err := find(ctx, terrain{v.Graph(), v.ID, h.searchBudget})
		if errors.Is(err, algo.ErrOverBudget) {
			frozen = v.Freeze()
			return nil
		}
		if members = each(found, v.ID); q.EdgeList {
			edges = readEdges(v, sides{members, members})
		}
		return err
	})
	if frozen != nil {
		err = h.long(ctx, timeout, func(ctx context.Context) error {
			found, err := find(ctx, terrain{graph: frozen.Graph(), id: frozen.ID})
			if members = each(found, frozen.ID); q.EdgeList {
				edges = edgeLists{subgraphs: []sides{{members, members}}, frozen: frozen}
			}
			return err
		})
	}
	if err != nil {
		return moment, group, err
	}
	group.Members = NewSet(members, q.Limit)
	err = edges.deliver(ctx, h, func(_ int, list []Edge) { group.EdgeList = list })
	return moment, group, err
}

func (h *Handler) strongCommunity(ctx context.Context, q CommunityQuery) (answer Community, err error) {
	answer.Moment, answer.Group, err = h.searchAround(ctx, q.Timeout, q.Listing, func(v *maintain.View) (search, error) {
		within, err := v.CommunityVertices(q.Vertex, q.K, q.L)
		if err != nil {
			return nil, err
		}
		vertex, err := v.Lookup(q.Vertex)
		return func(ctx context.Context, on terrain) ([]int32, error) {
			return algo.StrongCommunity(ctx, on.graph, algo.StrongQuery{Vertex: vertex, K: q.K, L: q.L, Within: within, Budget: on.budget})
		}, err
	})
	return answer, err
}

func (h *Handler) closest(ctx context.Context, q ClosestQuery) (answer Closest, err error) {
	answer.Moment, answer.Group, err = h.searchAround(ctx, q.Timeout, q.Listing, func(v *maintain.View) (search, error) {
		cores, err := v.Cores()
		vertices := make([]int32, len(q.Vertices))
		for i := 0; i < len(vertices) && err == nil; i++ {
			vertices[i], err = v.Lookup(q.Vertices[i])
		}
		if err != nil {
			return nil, err
		}
		answer.K = cores.Shared(vertices)
		return func(ctx context.Context, on terrain) (members []int32, err error) {
			query := algo.ClosestQuery{Vertices: vertices, K: answer.K, Core: cores.Number, Budget: on.budget}
			if on.budget == 0 { // the index has moved on
				numbers := algo.CoreNumbers(on.graph)
				query.Core = func(v int32) int { return int(numbers[v]) }
			}
			if q.Ties == "id" {
				query.Compare = func(a, b int32) int { return strings.Compare(on.id(a), on.id(b)) }
			}
			members, answer.Distance, err = algo.Closest(ctx, on.graph, query)
			return members, err
		}, nil
	})
	return answer, err
}
