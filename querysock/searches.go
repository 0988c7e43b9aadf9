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

// These routes search outward from some vertices. Most searches end soon, so each is
// tried under the read lock. One that outgrows its budget starts again on a held graph,
// while updates go on, and one that outgrows a second budget becomes a long query.

const (
	// lockedSearchBudget is the most edges that a search reads under the read lock: about a millisecond.
	lockedSearchBudget = 1 << 15
	// shortSearchFactor times as many make a long query.
	shortSearchFactor = 64
)

// terrain is where a search runs.
type terrain struct {
	graph  algo.Graph
	id     func(int32) string
	budget int
	live   bool // the indexes are of this graph
}

// search returns the members that it found. It may run three times.
type search func(context.Context, terrain) ([]int32, error)

// searchAround runs the search that plan makes from the indexes.
func (h *Handler) searchAround(ctx context.Context, timeout time.Duration, q Listing, plan func(*maintain.View) (search, error)) (moment Moment, group Group, err error) {
	var find search
	var members []string
	var edges edgeLists
	var frozen *maintain.Frozen
	var held algo.Graph
	var release func()
	err = h.engine().Read(func(v *maintain.View) (err error) {
		moment = MomentOf(v.State())
		if find, err = plan(v); err != nil {
			return err
		}
		found, err := find(ctx, terrain{v.Graph(), v.ID, h.searchBudget, true})
		if errors.Is(err, local.ErrOverBudget) {
			frozen = v.Freeze()
			held, release = v.Hold()
			return nil
		}
		members = each(found, v.ID)
		if q.EdgeList {
			edges = readEdges(v, sides{members, members})
		}
		return err
	})
	if held != nil {
		var found []int32
		found, err = h.searchHeld(ctx, timeout, find, terrain{graph: held, id: frozen.ID}, release)
		members = each(found, frozen.ID)
		if q.EdgeList {
			edges = edgeLists{subgraphs: []sides{{members, members}}, frozen: frozen}
		}
	}
	if err != nil {
		return moment, group, err
	}
	group.Members = NewSet(members, q.Limit)
	if err := chargeIDs(ctx, q.Limit, members); err != nil {
		return moment, group, err
	}
	err = edges.deliverWithin(ctx, h, timeout, func(_ int, list []Edge) { group.EdgeList = list })
	return moment, group, err
}

func (h *Handler) searchHeld(ctx context.Context, timeout time.Duration, find search, on terrain, release func()) (found []int32, err error) {
	defer release()
	on.budget = shortSearchFactor * h.searchBudget
	found, err = find(ctx, on)
	if errors.Is(err, local.ErrOverBudget) {
		on.budget = 0
		err = h.long(ctx, timeout, func(ctx context.Context) (err error) {
			found, err = find(ctx, on)
			return err
		})
	}
	return found, err
}

func (h *Handler) strongCommunity(ctx context.Context, q CommunityQuery) (answer Community, err error) {
	answer.Moment, answer.Group, err = h.searchAround(ctx, q.Timeout, q.Listing, func(v *maintain.View) (search, error) {
		inCore, err := v.InCore(q.K, q.L)
		if err != nil {
			return nil, err
		}
		vertex, err := v.Lookup(q.Vertex)
		return func(ctx context.Context, on terrain) ([]int32, error) {
			query := local.StrongQuery{Vertex: vertex, K: q.K, L: q.L, Budget: on.budget}
			if on.live {
				query.Candidate = inCore
			}
			return local.Strong(ctx, on.graph, query)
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
			query := local.ClosestQuery{Vertices: vertices, K: answer.K, Budget: on.budget}
			if on.live {
				query.Core, query.Adjacent = cores.Number, on.graph.(*graph.Graph).Adjacent
			}
			if q.Ties == "id" {
				query.Compare = func(a, b int32) int { return strings.Compare(on.id(a), on.id(b)) }
			}
			members, answer.Distance, err = local.Closest(ctx, on.graph, query)
			return members, err
		}, nil
	})
	return answer, err
}
