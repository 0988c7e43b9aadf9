// Package cases keeps a record of each ring and surge that opened an alert, and people's verdicts.
//
// A [Clerk] writes records into checkpoints. A [Book] reads those that are durable, and so never shows
// what a crash could take back.
package cases

import (
	"slices"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// What one case keeps. A member or an edge is charged its IDs, and recordOverhead for the rest.
const (
	maxMemberBytes = 4 << 20
	maxEdgeBytes   = 8 << 20
	recordOverhead = 64
	maxTimeline    = 200
	// maxPeakListed is how many IDs of each list the evidence keeps.
	maxPeakListed = 1000
)

// A record is a case without its edges. Its JSON is part of the store's format.
type record struct {
	ID      string     `json:"id"`
	Opened  time.Time  `json:"opened"`
	Closed  *time.Time `json:"closed,omitempty"`
	Verdict string     `json:"verdict"`
	Changed bool       `json:"changed,omitempty"` // much, since a verdict of legit
	// Inherited says that it began with an earlier case's verdict, and has raised no alert.
	Inherited bool `json:"inherited,omitempty"`

	Peak      Finding               `json:"peak"`
	Members   []member              `json:"members"`
	Edges     int                   `json:"edges"`
	EdgeBytes int                   `json:"edge_bytes"`
	Timeline  []querysock.CaseEvent `json:"timeline"`
	Cut       []string              `json:"cut,omitempty"`
}

type member struct {
	ID     string `json:"id"`
	Source bool   `json:"source,omitempty"`
	Target bool   `json:"target,omitempty"`
	// Inside is the most edges that it has had in the case at once, and Degree the most in all while it was there.
	Inside int  `json:"inside"`
	Degree int  `json:"degree"`
	Judged bool `json:"judged,omitempty"` // it was there at the last verdict
}

// A Finding is a ring or a surge, as one detection saw it.
type Finding struct {
	Ring  *querysock.Ring  `json:"ring,omitempty"`
	Surge *querysock.Surge `json:"surge,omitempty"`
}

func findingOf(alert querysock.Alert) Finding { return Finding{alert.Ring, alert.Surge} }

// id is empty for the finding of an alert about density.
func (f Finding) id() string {
	switch {
	case f.Ring != nil:
		return f.Ring.ID
	case f.Surge != nil:
		return f.Surge.ID
	}
	return ""
}

func (f Finding) kind() string {
	if f.Surge != nil {
		return "surge"
	}
	return "ring"
}

func (f Finding) score() float64 {
	if f.Surge != nil {
		return f.Surge.Score
	}
	return f.Ring.Score
}

func (f Finding) sides() (sources, targets []string) {
	if f.Surge != nil {
		return f.Surge.Sources.IDs, []string{f.Surge.Target}
	}
	return f.Ring.Sources.IDs, f.Ring.Targets.IDs
}

// A shape differs whenever a finding has gained members or edges.
type shape struct {
	sources, targets, edges int
	latest                  int64
}

func (f Finding) shape() shape {
	if s := f.Surge; s != nil {
		return shape{s.Sources.Size, 1, s.Edges, s.Until.UnixNano()}
	}
	return shape{f.Ring.Sources.Size, f.Ring.Targets.Size, f.Ring.Edges, f.Ring.LastSeen.UnixNano()}
}

// cut returns a copy with at most limit IDs in each list; 0 means all.
func (f Finding) cut(limit int) Finding {
	if f.Surge != nil {
		return Finding{Surge: new(f.Surge.Cut(limit))}
	}
	return Finding{Ring: new(f.Ring.Cut(limit))}
}

// summary has no sets.
func (r *record) summary() querysock.CaseSummary {
	s := querysock.CaseSummary{
		ID: r.ID, Kind: r.Peak.kind(), Open: r.Closed == nil, Opened: r.Opened, Closed: r.Closed,
		Verdict: r.Verdict, Score: r.Peak.score(), Edges: r.Edges, Cut: r.Cut,
	}
	if r.Verdict == querysock.None || r.Changed {
		s.Priority = s.Score
	}
	if !s.Open {
		s.Priority /= 10
	}
	return s
}

func (r *record) set(limit querysock.Limit, belongs func(member) bool) querysock.Set {
	var ids []string
	for _, m := range r.Members {
		if belongs(m) {
			ids = append(ids, m.ID)
		}
	}
	return querysock.NewSet(ids, limit)
}

func isSource(m member) bool { return m.Source }
func isTarget(m member) bool { return m.Target }

// labels reports whether a verdict on the case is one on a member. A surge's target may be its victim.
func (r *record) labels(m member) bool {
	return 2*m.Inside > m.Degree && (r.Peak.Surge == nil || !m.Target)
}

// silenced reports whether people have called the case legit, and it is still what they saw.
func (r *record) silenced() bool { return r.Verdict == querysock.Legit && !r.Changed }

// judged returns the members who were there at the last verdict.
func (r *record) judged() map[string]bool {
	known := map[string]bool{}
	for _, m := range r.Members {
		if m.Judged {
			known[m.ID] = true
		}
	}
	return known
}

// mostlyKnown reports whether over half of each side of a finding is known.
func mostlyKnown(f Finding, known func(id string) bool) bool {
	most := func(ids []string) bool {
		count := 0
		for _, id := range ids {
			if known(id) {
				count++
			}
		}
		return 2*count > len(ids)
	}
	sources, targets := f.sides()
	return most(sources) && most(targets)
}

// note adds to the timeline. One that is full keeps its first event and its latest.
func (r *record) note(event querysock.CaseEvent) {
	if len(r.Timeline) == maxTimeline {
		r.Timeline = slices.Delete(r.Timeline, 1, 2)
		r.markCut("timeline")
	}
	r.Timeline = append(r.Timeline, event)
}

func (r *record) markCut(list string) {
	if !slices.Contains(r.Cut, list) {
		r.Cut = append(r.Cut, list)
	}
}
