package querysock

import (
	"context"
	"fmt"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// SurgesQuery asks for the surges of the latest detection.
type SurgesQuery struct {
	Top int `param:"top" default:"10" range:"1,10000" help:"most surges to list"`
	Listing
}

// Surges answers [SurgesQuery], best first and plain bursts last. Its moment is that of the detection.
type Surges struct {
	Moment
	Surges []Surge `json:"surges"`
}

// Surge is one target gaining sources that are unlike everyone else's.
type Surge struct {
	// ID stays the same as sources come and go. It is empty where nothing
	// follows surges over time.
	ID     string `json:"id,omitempty"`
	Target string `json:"target"`
	// Kind says what is unusual about the sources: they are "new", or "idle"
	// but for this edge. A "burst" has ordinary sources, and raises no alert.
	Kind    string  `json:"kind"`
	Score   float64 `json:"score"`   // log-likelihood ratio of Sources.Size against Usual
	Sources Set     `json:"sources"` // the unusual ones, or all of a burst's

	// The target gained Edges from From to Until. Sources.Size of them were of
	// that Kind, where Usual would be.
	From  time.Time `json:"from"`
	Until time.Time `json:"until"`
	Edges int       `json:"edges"`
	Usual float64   `json:"usual"`
	// NewSources counts the Edges whose source had only just appeared, whatever the Kind.
	NewSources int `json:"new_sources"`

	// InRing says that the sources are mostly those of a ring with this target. The ring's alert covers it.
	InRing bool `json:"in_ring"`
	// EdgeList has the edges that now run from Sources to Target, if the query asked for them.
	EdgeList []Edge `json:"edge_list,omitzero"`
}

// Cut returns s with at most limit sources; 0 means all.
func (s Surge) Cut(limit int) Surge {
	if limit > 0 {
		s.Sources = s.Sources.cut(Limit(limit))
	}
	return s
}

// Evidence gives the numbers in a sentence, which names no account.
func (s Surge) Evidence() string {
	span := s.Until.Sub(s.From).Round(time.Second)
	if s.Kind == "burst" {
		return fmt.Sprintf("%d sources came in %s, where its own past gives %.1f", s.Edges, span, s.Usual)
	}
	return fmt.Sprintf("%d sources came in %s, and %d were %s where %.1f would be usual", s.Edges, span, s.Sources.Size, s.Kind, s.Usual)
}

func (h *Handler) surges(ctx context.Context, q SurgesQuery) (Surges, error) {
	if h.options.Surges == nil {
		return Surges{}, notDetecting("surges are")
	}
	found, err := h.options.Surges(ctx)
	if err != nil {
		return Surges{}, err
	}
	top := cut(found.Surges, Limit(q.Top))
	answer := Surges{found.Moment, each(top, func(s Surge) Surge { return s.Cut(int(q.Limit)) })}
	if !q.EdgeList {
		return answer, nil
	}
	var edges edgeLists
	_ = h.engine().Read(func(v *maintain.View) error {
		edges = readEdges(v, each(top, func(s Surge) sides { return sides{s.Sources.IDs, []string{s.Target}} })...)
		return nil
	})
	return answer, edges.deliver(ctx, h, func(i int, list []Edge) { answer.Surges[i].EdgeList = list })
}

func notDetecting(what string) error {
	return Errorf(CodeWrongMode, "%s not being detected: add rings to --indexes", what)
}
