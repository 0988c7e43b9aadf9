package querysock

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// These routes copy their answer from an index under the read lock, and sort it outside. An answer that
// would hold the lock for long becomes a long query, which builds the one tree it needs from a snapshot.

const (
	// lockedLookupBudget is the most vertices that a look-up lists under the read lock: about a millisecond.
	lockedLookupBudget = 1 << 14
	// maxListedIDs bounds the memory of an answer whose sets overlap.
	maxListedIDs = 10_000_000
)

// A lookup is the two halves of such a route.
type lookup struct {
	index   maintain.Index
	k       int
	timeout time.Duration
	copy    func(*maintain.View) error  // may run twice
	arrange func(context.Context) error // runs without the lock
}

func (h *Handler) lookUp(ctx context.Context, l lookup) (moment Moment, err error) {
	if l.index == maintain.ICP {
		if err := h.freshenInfluence(ctx); err != nil {
			return moment, err
		}
	}
	var frozen *maintain.Frozen
	err = h.engine().Read(func(v *maintain.View) error {
		moment = MomentOf(v.State())
		err := l.copy(v.Within(h.lookupBudget))
		if errors.Is(err, maintain.ErrOverBudget) {
			frozen = v.Freeze()
			return nil
		}
		return err
	})
	switch {
	case err != nil:
		return moment, err
	case frozen == nil:
		return moment, l.arrange(ctx)
	}
	return moment, h.long(ctx, l.timeout, func(ctx context.Context) error {
		if err := frozen.Read(ctx, l.index, l.k, l.copy); err != nil {
			return err
		}
		return l.arrange(ctx)
	})
}

// chargeSets charges for the members of some items, each set cut at the limit.
func chargeSets[T any](ctx context.Context, items []T, limit Limit, members func(T) []string) error {
	listed := 0
	for _, item := range items {
		listed += len(cut(members(item), limit))
	}
	return charge(ctx, listed*bytesPerID+len(items)*bytesPerNode)
}

func chargeIDs(ctx context.Context, limit Limit, sets ...[]string) error {
	return chargeSets(ctx, sets, limit, func(ids []string) []string { return ids })
}

func (h *Handler) maintainedCore(ctx context.Context, q DensestQuery) (answer Core, err error) {
	if !q.EdgeList {
		core, state, err := h.engine().Densest()
		if err != nil {
			return answer, err
		}
		sorted := func(ids []string, limit Limit) Set { return Set{len(ids), ids}.cut(limit) }
		return Core{MomentOf(state), blockOf(core, q.Limit, sorted)}, chargeIDs(ctx, q.Limit, core.Sources, core.Targets)
	}
	var core maintain.Core
	var edges edgeLists
	answer.Moment, err = h.lookUp(ctx, lookup{maintain.Densest, 0, q.Timeout, func(v *maintain.View) (err error) {
		core, err = v.Densest()
		edges = readEdges(v, sides{core.Sources, core.Targets})
		return err
	}, func(ctx context.Context) error {
		answer.Block = blockOf(core, q.Limit, NewSet)
		return chargeIDs(ctx, q.Limit, core.Sources, core.Targets)
	}})
	if err != nil {
		return answer, err
	}
	err = edges.deliverWithin(ctx, h, q.Timeout, func(_ int, list []Edge) { answer.EdgeList = list })
	return answer, err
}

func blockOf(core maintain.Core, limit Limit, set func([]string, Limit) Set) Block {
	x, y := float64(core.X), float64(core.Y)
	return Block{
		X: x, Y: y, Edges: core.Edges, Density: core.Density(), UpperBound: densityBound(x, y),
		Sources: set(core.Sources, limit), Targets: set(core.Targets, limit),
	}
}

// densityBound holds for every subgraph of a graph whose best pair is [x,y].
func densityBound(x, y float64) float64 { return 2 * math.Sqrt(x*y) }

func (h *Handler) influential(ctx context.Context, q InfluentialQuery) (answer Influential, err error) {
	var found []maintain.Community
	var edges edgeLists
	answer.Moment, err = h.lookUp(ctx, lookup{maintain.ICP, q.K, q.Timeout, func(v *maintain.View) (err error) {
		found, err = v.Influential(q.K, q.Top, q.NonContained)
		if q.EdgeList {
			edges = readEdges(v, each(found, func(c maintain.Community) sides { return sides{c.Members, c.Members} })...)
		}
		return err
	}, func(ctx context.Context) error {
		listed := 0
		for _, c := range found {
			listed += len(cut(c.Members, q.Limit))
		}
		if listed > maxListedIDs {
			return Errorf(CodeTooLarge, "the answer would list more than %d IDs: lower top or limit", maxListedIDs)
		}
		if err := charge(ctx, listed*bytesPerID+len(found)*bytesPerNode); err != nil {
			return err
		}
		answer.Communities = make([]InfluentialCommunity, len(found))
		for i, members := range nestedSets(found, q.Limit) {
			answer.Communities[i] = InfluentialCommunity{found[i].Influence, found[i].Key, Group{Members: members}}
		}
		return ctx.Err()
	}})
	if err != nil {
		return answer, err
	}
	err = edges.deliverWithin(ctx, h, q.Timeout, func(i int, list []Edge) { answer.Communities[i].EdgeList = list })
	return answer, err
}

func (h *Handler) icp(ctx context.Context, q ICPQuery) (answer ICP, err error) {
	var nodes []maintain.ICPNode
	answer.Moment, err = h.lookUp(ctx, lookup{maintain.ICP, q.K, q.Timeout, func(v *maintain.View) (err error) {
		nodes, err = v.ICP(q.K)
		return err
	}, func(ctx context.Context) error {
		answer.Count, nodes = len(nodes), cut(nodes, q.MaxNodes)
		if err := chargeSets(ctx, nodes, q.Limit, func(n maintain.ICPNode) []string { return n.Members }); err != nil {
			return err
		}
		answer.Nodes = each(nodes, func(n maintain.ICPNode) ICPNode {
			node := ICPNode{Key: n.Key, Influence: n.Influence, Members: NewSet(n.Members, q.Limit)}
			if n.Parent != "" {
				node.Parent = new(n.Parent)
			}
			return node
		})
		return nil
	}})
	return answer, err
}

func (h *Handler) community(ctx context.Context, q CommunityQuery) (answer Community, err error) {
	if q.Strong {
		return h.strongCommunity(ctx, q)
	}
	var members []string
	var edges edgeLists
	answer.Moment, err = h.lookUp(ctx, lookup{maintain.Forest, q.K, q.Timeout, func(v *maintain.View) (err error) {
		members, err = v.Community(q.Vertex, q.K, q.L)
		if q.EdgeList {
			edges = readEdges(v, sides{members, members})
		}
		return err
	}, func(ctx context.Context) error {
		answer.Members = NewSet(members, q.Limit)
		return chargeIDs(ctx, q.Limit, members)
	}})
	if err != nil {
		return answer, err
	}
	err = edges.deliverWithin(ctx, h, q.Timeout, func(_ int, list []Edge) { answer.EdgeList = list })
	return answer, err
}

func (h *Handler) forest(ctx context.Context, q ForestQuery) (answer Forest, err error) {
	var nodes []maintain.ForestNode
	answer.Moment, err = h.lookUp(ctx, lookup{maintain.Forest, q.K, q.Timeout, func(v *maintain.View) (err error) {
		nodes, err = v.Forest(q.K)
		return err
	}, func(ctx context.Context) error {
		answer.Count, answer.Nodes, nodes = len(nodes), []ForestNode{}, cut(nodes, q.MaxNodes)
		if err := chargeSets(ctx, nodes, q.Limit, func(n maintain.ForestNode) []string { return n.Members }); err != nil {
			return err
		}
		for id, n := range nodes {
			node := ForestNode{ID: id, L: n.L, Members: NewSet(n.Members, q.Limit)}
			if n.Parent >= 0 {
				node.Parent = new(n.Parent)
			}
			answer.Nodes = append(answer.Nodes, node)
		}
		return nil
	}})
	return answer, err
}

func (h *Handler) vertex(ctx context.Context, q VertexQuery) (answer Vertex, err error) {
	var found maintain.Vertex
	if err := h.freshenInfluence(ctx); err != nil {
		return answer, err
	}
	err = h.engine().Read(func(v *maintain.View) (err error) {
		answer.Moment = MomentOf(v.State())
		found, err = v.Vertex(q.Vertex)
		return err
	})
	if err != nil {
		return answer, err
	}
	answer.Vertex, answer.InDegree, answer.OutDegree = q.Vertex, found.InDegree, found.OutDegree
	answer.Influence, answer.Appeared, answer.DCores = found.Influence, found.Appeared, found.DCores
	if found.Core >= 0 {
		answer.Core = &found.Core
	}
	if h.engine().Config().Indexes&maintain.Densest != 0 {
		answer.Densest = &Part{found.DensestSource, found.DensestTarget}
	}
	answer.Rings, err = h.ringsOf(ctx, q.Vertex)
	return answer, err
}
