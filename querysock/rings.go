package querysock

import (
	"context"
)

func (h *Handler) rings(ctx context.Context, q RingsQuery) (Rings, error) {
	if h.options.Rings == nil {
		return Rings{}, Errorf(CodeWrongMode, "rings are not being detected: add rings to --indexes")
	}
	found, err := h.options.Rings(ctx)
	if err != nil {
		return Rings{}, err
	}
	return Rings{found.Moment, each(cut(found.Rings, Limit(q.Top)), func(r Ring) Ring { return r.Cut(int(q.Limit)) })}, nil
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
