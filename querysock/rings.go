package querysock

import (
	"context"

	"github.com/thicket-graph/thicket/maintain"
)

func (h *Handler) rings(ctx context.Context, q RingsQuery) (Rings, error) {
	if h.options.Rings == nil {
		return Rings{}, notDetecting("rings are")
	}
	found, err := h.options.Rings(ctx)
	if err != nil {
		return Rings{}, err
	}
	top := cut(found.Rings, Limit(q.Top))
	answer := Rings{found.Moment, each(top, func(r Ring) Ring { return r.Cut(int(q.Limit)) })}
	if !q.EdgeList {
		return answer, nil
	}
	var edges edgeLists
	_ = h.engine().Read(func(v *maintain.View) error {
		edges = readEdges(v, each(top, func(r Ring) sides { return sides{r.Sources.IDs, r.Targets.IDs} })...)
		return nil
	})
	return answer, edges.deliver(ctx, h, func(i int, list []Edge) { answer.Rings[i].EdgeList = list })
}

// ringsOf gives nil if rings are not being detected.
func (h *Handler) ringsOf(ctx context.Context, id string) ([]RingPart, error) {
	if h.options.Rings == nil {
		return nil, nil
	}
	found, err := h.options.Rings(ctx)
	parts := []RingPart{}
	for i, ring := range found.Rings {
		if member, in := ring.Member(id); in {
			parts = append(parts, RingPart{ring.ID, i + 1, ring.Score, member.Share, Part{member.Source, member.Target}})
		}
	}
	return parts, err
}
