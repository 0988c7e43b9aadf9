package querysock

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// maxListedEdges bounds the memory of one answer.
	maxListedEdges = 2_000_000
	// maxLockedWork is the most edges that an answer visits under the read lock: a millisecond or two.
	maxLockedWork = 10_000
)

// sides are the IDs of a subgraph's sources and targets.
type sides struct{ sources, targets []string }

// edgeLists holds the edges of some subgraphs, or a frozen graph to find them in. Its zero value has no subgraphs.
type edgeLists struct {
	subgraphs []sides
	found     [][]maintain.Edge
	frozen    *maintain.Frozen
}

// readEdges does as little as it can under v's lock, and leaves the rest to deliver.
func readEdges(v *maintain.View, subgraphs ...sides) edgeLists {
	work := 0
	for _, s := range subgraphs {
		work += len(s.sources) + len(s.targets)
		for i := 0; i < len(s.sources) && work <= maxLockedWork; i++ {
			if source, err := v.Lookup(s.sources[i]); err == nil {
				work += len(v.Graph().Out(source))
			}
		}
		if work > maxLockedWork {
			return edgeLists{subgraphs: subgraphs, frozen: v.Freeze()}
		}
	}
	return edgeLists{found: each(subgraphs, func(s sides) []maintain.Edge { return v.EdgesBetween(s.sources, s.targets) })}
}

// deliver passes each subgraph's edges to set, with its index. Call it after the lock is released.
func (l edgeLists) deliver(ctx context.Context, h *Handler, set func(int, []Edge)) error {
	return l.deliverWithin(ctx, h, time.Minute, set)
}

func (l edgeLists) deliverWithin(ctx context.Context, h *Handler, timeout time.Duration, set func(int, []Edge)) error {
	for i, edges := range l.found {
		set(i, edgeList(edges))
	}
	if l.frozen == nil {
		return nil
	}
	return h.long(ctx, timeout, func(ctx context.Context) error {
		listed := 0
		for i, s := range l.subgraphs {
			inside := s.edgesIn(l.frozen, maxListedEdges+1)
			listed += len(inside)
			if err := cmp.Or(ctx.Err(), chargeEdges(ctx, len(inside), listed)); err != nil {
				return err
			}
			set(i, frozenEdgeList(l.frozen, inside))
		}
		return nil
	})
}

// edgesIn lists the subgraph's edges, but no more than so many.
func (s sides) edgesIn(frozen *maintain.Frozen, most int) (inside []algo.Edge) {
	isTarget := make(map[int32]bool, len(s.targets))
	for _, id := range s.targets {
		if v, found := frozen.Find(id); found {
			isTarget[v] = true
		}
	}
	for _, id := range s.sources {
		v, found := frozen.Find(id)
		if !found {
			continue
		}
		for e := range frozen.Out(v) {
			if len(inside) == most {
				return inside
			}
			if isTarget[e.Dst] {
				inside = append(inside, e)
			}
		}
	}
	return inside
}

// chargeEdges comes before an answer lists more edges, and so reaches a total.
func chargeEdges(ctx context.Context, more, total int) error {
	if total > maxListedEdges {
		return Errorf(CodeTooLarge, "the answer would list more than %d edges: ask for less, or leave out edge_list", maxListedEdges)
	}
	return charge(ctx, more*bytesPerEdge)
}

func frozenEdgeList(frozen *maintain.Frozen, edges []algo.Edge) []Edge {
	return edgeList(each(edges, frozen.Describe))
}

// edgeList sorts by source, then target.
func edgeList(edges []maintain.Edge) []Edge {
	list := each(edges, func(e maintain.Edge) Edge {
		return Edge{Src: e.Src, Dst: e.Dst, Time: time.Unix(0, e.Time).UTC(), Weight: e.Weight, GivenWeight: e.GivenWeight}
	})
	slices.SortFunc(list, func(a, b Edge) int { return cmp.Or(strings.Compare(a.Src, b.Src), strings.Compare(a.Dst, b.Dst)) })
	return list
}
