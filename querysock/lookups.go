package querysock

import (
	"cmp"
	"context"
	"math"

	"github.com/thicket-graph/thicket/maintain"
)

// These routes copy their answer from an index under the read lock, and sort it outside.

// maxListedIDs bounds the memory of an answer whose sets overlap.
const maxListedIDs = 10_000_000

func (h *Handler) maintainedCore(ctx context.Context, q Listing) (answer Core, err error) {
	var core maintain.Core
	var edges edgeLists
	err = h.engine().Read(func(v *maintain.View) (err error) {
		answer.Moment = MomentOf(v.State())
		core, err = v.Densest()
		if q.EdgeList {
			edges = readEdges(v, sides{core.Sources, core.Targets})
		}
		return err
	})
	if err != nil {
		return answer, err
	}
	x, y := float64(core.X), float64(core.Y)
	answer.Block = Block{
		X: x, Y: y, Edges: core.Edges, Density: core.Density(), UpperBound: densityBound(x, y),
		Sources: NewSet(core.Sources, q.Limit), Targets: NewSet(core.Targets, q.Limit),
	}
	err = edges.deliver(ctx, h, func(_ int, list []Edge) { answer.EdgeList = list })
	return answer, err
}

// densityBound holds for every subgraph of a graph whose best pair is [x,y].
func densityBound(x, y float64) float64 { return 2 * math.Sqrt(x*y) }

func (h *Handler) influential(ctx context.Context, q InfluentialQuery) (answer Influential, err error) {
	var found []maintain.Community
	var edges edgeLists
	err = h.readInfluence(ctx, func(v *maintain.View) (err error) {
		answer.Moment = MomentOf(v.State())
		found, err = v.Influential(q.K, q.Top, q.NonContained)
		if q.EdgeList {
			edges = readEdges(v, each(found, func(c maintain.Community) sides { return sides{c.Members, c.Members} })...)
		}
		return err
	})
	listed := 0
	for _, c := range found {
		listed += len(cut(c.Members, q.Limit))
	}
	if listed > maxListedIDs {
		return answer, Errorf(CodeTooLarge, "the answer would list more than %d IDs: lower top or limit", maxListedIDs)
	}
	answer.Communities = make([]InfluentialCommunity, len(found))
	for i, c := range found {
		if err := ctx.Err(); err != nil {
			return answer, err
		}
		answer.Communities[i] = InfluentialCommunity{c.Influence, c.Key, Group{Members: NewSet(c.Members, q.Limit)}}
	}
	return answer, cmp.Or(err, edges.deliver(ctx, h, func(i int, list []Edge) { answer.Communities[i].EdgeList = list }))
}

func (h *Handler) icp(ctx context.Context, q ICPQuery) (answer ICP, err error) {
	var nodes []maintain.ICPNode
	err = h.readInfluence(ctx, func(v *maintain.View) (err error) {
		answer.Moment = MomentOf(v.State())
		nodes, err = v.ICP(q.K)
		return err
	})
	answer.Count = len(nodes)
	answer.Nodes = each(cut(nodes, q.MaxNodes), func(n maintain.ICPNode) ICPNode {
		node := ICPNode{Key: n.Key, Influence: n.Influence, Members: NewSet(n.Members, q.Limit)}
		if n.Parent != "" {
			node.Parent = new(n.Parent)
		}
		return node
	})
	return answer, err
}

func (h *Handler) community(ctx context.Context, q CommunityQuery) (answer Community, err error) {
	if q.Strong {
		return h.strongCommunity(ctx, q)
	}
	var members []string
	var edges edgeLists
	err = h.engine().Read(func(v *maintain.View) (err error) {
		answer.Moment = MomentOf(v.State())
		members, err = v.Community(q.Vertex, q.K, q.L)
		if q.EdgeList {
			edges = readEdges(v, sides{members, members})
		}
		return err
	})
	if err != nil {
		return answer, err
	}
	answer.Members = NewSet(members, q.Limit)
	err = edges.deliver(ctx, h, func(_ int, list []Edge) { answer.EdgeList = list })
	return answer, err
}

func (h *Handler) forest(_ context.Context, q ForestQuery) (answer Forest, err error) {
	var nodes []maintain.ForestNode
	err = h.engine().Read(func(v *maintain.View) (err error) {
		answer.Moment = MomentOf(v.State())
		nodes, err = v.Forest(q.K)
		return err
	})
	answer.Count, answer.Nodes = len(nodes), []ForestNode{}
	for id, n := range cut(nodes, q.MaxNodes) {
		node := ForestNode{ID: id, L: n.L, Members: NewSet(n.Members, q.Limit)}
		if n.Parent >= 0 {
			node.Parent = new(n.Parent)
		}
		answer.Nodes = append(answer.Nodes, node)
	}
	return answer, err
}

func (h *Handler) vertex(ctx context.Context, q VertexQuery) (answer Vertex, err error) {
	var found maintain.Vertex
	err = h.readInfluence(ctx, func(v *maintain.View) (err error) {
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
