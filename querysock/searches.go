package querysock

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/local"
	"github.com/thicket-graph/thicket/maintain"
)

// These routes search outward from some vertices. Most searches end soon, so each
// is tried on the live graph, and moves to a frozen copy only if it outgrows its budget.

// lockedSearchBudget is the most edges that a search reads under the read lock: a few milliseconds.
const lockedSearchBudget = 1 << 19

// search has two ways to the same members.
type search struct {
	// live reads the indexes, under the lock, and may end with [local.ErrOverBudget].
	live func(*maintain.View) ([]int32, error)
	// frozen follows it then, and has no index.
	frozen func(context.Context, *maintain.Frozen) ([]int32, error)
}

func (h *Handler) searchAround(ctx context.Context, timeout time.Duration, q Listing, find search) (moment Moment, group Group, err error) {
	var members []string
	var edges edgeLists
	var frozen *maintain.Frozen
	err = h.engine().Read(func(v *maintain.View) error {
		moment = MomentOf(v.State())
		found, err := find.live(v)
		if errors.Is(err, local.ErrOverBudget) {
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
			found, err := find.frozen(ctx, frozen)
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
	query := local.StrongQuery{K: q.K, L: q.L, Budget: h.searchBudget}
	answer.Moment, answer.Group, err = h.searchAround(ctx, q.Timeout, q.Listing, search{
		live: func(v *maintain.View) (_ []int32, err error) {
			if query.Candidate, err = v.InCore(q.K, q.L); err != nil {
				return nil, err
			}
			if query.Vertex, err = v.Lookup(q.Vertex); err != nil {
				return nil, err
			}
			return local.Strong(ctx, v.Graph(), query)
		},
		frozen: func(ctx context.Context, f *maintain.Frozen) ([]int32, error) {
			return algo.StrongCommunity(ctx, f.Graph(), query.Vertex, q.K, q.L)
		},
	})
	return answer, err
}

func (h *Handler) closest(ctx context.Context, q ClosestQuery) (answer Closest, err error) {
	vertices := make([]int32, len(q.Vertices))
	ties := func(id func(int32) string) func(a, b int32) int {
		if q.Ties != "id" {
			return nil
		}
		return func(a, b int32) int { return strings.Compare(id(a), id(b)) }
	}
	answer.Moment, answer.Group, err = h.searchAround(ctx, q.Timeout, q.Listing, search{
		live: func(v *maintain.View) (members []int32, err error) {
			cores, err := v.Cores()
			for i := 0; i < len(vertices) && err == nil; i++ {
				vertices[i], err = v.Lookup(q.Vertices[i])
			}
			if err != nil {
				return nil, err
			}
			answer.K = cores.Shared(vertices)
			query := local.ClosestQuery{Vertices: vertices, K: answer.K, Core: cores.Number, Compare: ties(v.ID), Budget: h.searchBudget}
			if live, ok := v.Graph().(*graph.Graph); ok {
				query.Adjacent = live.Adjacent
			}
			members, answer.Distance, err = local.Closest(ctx, v.Graph(), query)
			return members, err
		},
		frozen: func(ctx context.Context, f *maintain.Frozen) ([]int32, error) {
			found, err := algo.Closest(ctx, f.Graph(), vertices, ties(f.ID))
			answer.Distance = found.Distance
			return found.Members, err
		},
	})
	return answer, err
}
