package detect

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/detect/internal/rings"
	"github.com/thicket-graph/thicket/detect/internal/surges"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// densityRelease is the share of the threshold under which the density
	// must fall before it can cross again.
	densityRelease = 0.9
	// maxUnseen bounds what is followed although searches no longer find it.
	// Past it, those longest unseen are closed.
	maxUnseen = 1000
	// firstUpdates do not start the warm-up, since one may have a stray time.
	firstUpdates = 10
)

// Alert is something that a person on call should hear of.
type Alert struct {
	// ID is never that of another alert.
	ID string
	// Kind is "ring_" or "surge_" with "opened", "grew" or "closed"; or "density_above" or "density_below".
	Kind string
	Seq  uint64
	Time time.Time // on the graph's clock

	// Ring or Surge is as it is now or, if it closed, as at its last alert.
	Ring  *Ring
	Surge *Surge
	// Joined and Left are the accounts that one that grew has gained and lost since its last alert.
	Joined, Left []string
	// Reason says why one closed: "expired", "removed", "ignored" or "displaced".
	Reason string

	// Density is the densest core's, which crossed Threshold.
	Density, Threshold float64
}

// Observe takes in the result of a search or a glance, and returns the alerts
// that it raises. It sets ID and Open in the rings and surges, but for those
// that it has already seen in a later state.
func (m *Monitor) Observe(f *Findings) (alerts []Alert) {
	m.mu.Lock()
	defer m.mu.Unlock()
	warm := m.warm(f.State)
	if !f.whole && len(f.Rings)+len(f.Surges) == 0 {
		return nil
	}
	sightings := m.sightings(f)
	matched, missing := match(m.state.Tracked, sightings)
	for i, seen := range sightings {
		if matched[i] == nil {
			m.state.Named++
			name := digest(m.state.Named, f.State.Seq, f.State.Clock.UnixNano(), seen.sources, seen.targets)
			matched[i] = &tracked{ID: seen.noun() + "-" + name}
		}
		// A long search may end after a glance at a later state.
		if t := matched[i]; t.seq <= f.State.Seq {
			alerts = append(alerts, t.follow(seen, f.State.Seq, warm)...)
		}
	}
	m.state.Tracked = slices.Concat(matched, missing)
	if f.whole {
		for _, t := range missing {
			if t.seq <= f.State.Seq {
				t.seen = sighting{}
			}
		}
		alerts = append(alerts, m.closeWhatIsOver(f)...)
	}
	for i := range alerts {
		alerts[i].Seq, alerts[i].Time = f.State.Seq, f.State.Clock
	}
	m.publish(f)
	return alerts
}

func (m *Monitor) sightings(f *Findings) (all []sighting) {
	for i := range f.Rings {
		r := &f.Rings[i]
		all = append(all, sighting{
			ring: r, sources: r.Sources, targets: r.Targets, edges: r.Edges, since: r.BusyFrom, alarming: m.alarming(r),
		})
	}
	for i := range f.Surges {
		s := &f.Surges[i]
		ordinary := s.Kind == surges.Burst || s.InRing
		large := len(s.Sources) >= leastSurgeSources && s.Score >= max(leastSurgeScore, m.settings.Score)
		all = append(all, sighting{
			surge: s, sources: s.Sources, targets: []string{s.Target}, edges: len(s.Sources), since: s.From,
			ordinary: ordinary, alarming: large && !ordinary,
		})
	}
	return all
}

// closeWhatIsOver goes through what a whole search has missed, or has seen only as a plain burst.
func (m *Monitor) closeWhatIsOver(f *Findings) (alerts []Alert) {
	unseen := 0
	m.state.Tracked = slices.DeleteFunc(m.state.Tracked, func(t *tracked) bool {
		missed, faded := t.seen.ring == nil && t.seen.surge == nil, t.Alerts > 0 && t.seen.ordinary
		if t.seq > f.State.Seq || !missed && !faded {
			return false
		}
		if t.KnownEdges == 0 { // nobody has heard of it
			return true
		}
		unseen++
		reason := m.whyOver(t, f, unseen)
		if reason != "" && t.Alerts > 0 {
			closed := t.alert("closed")
			closed.Reason = reason
			alerts = append(alerts, closed)
			t.seen.name(t.ID, false)
		}
		return reason != ""
	})
	return alerts
}

// whyOver returns "" for one that is to be kept. One near the limit of detection
// comes and goes from one search to the next. Its edges do not, so they decide.
func (m *Monitor) whyOver(t *tracked, f *Findings, unseen int) string {
	s := f.scene
	left := len(rings.Between(s, rings.Lead{Sources: s.Find(t.Sources), Targets: s.Find(t.Targets)}))
	switch {
	case 2*left > t.Edges && unseen <= maxUnseen:
		return ""
	case 2*left > t.Edges:
		return "displaced"
	case len(m.ignore) > 0 && 2*len(s.Graph().EdgesBetween(t.Sources, t.Targets)) > t.Edges:
		return "ignored"
	case m.settings.Window > 0 && !t.Since.After(f.State.Clock.Add(-m.settings.Window)):
		return "expired"
	}
	return "removed"
}

// publish lists the latest sighting of everything. A glance leaves the State as it was: it has not seen everything.
func (m *Monitor) publish(latest *Findings) {
	f := new(Findings)
	if latest.whole {
		f.State = latest.State
	} else if m.findings != nil {
		f.State = m.findings.State
	}
	for _, t := range m.state.Tracked {
		if t.seen.ring != nil {
			f.Rings = append(f.Rings, *t.seen.ring)
		} else if t.seen.surge != nil {
			f.Surges = append(f.Surges, *t.seen.surge)
		}
	}
	f.sort()
	m.findings = f
}

// ObserveDensity returns the alert, if any, that the densest core's density raises.
func (m *Monitor) ObserveDensity(at maintain.State, density float64) []Alert {
	m.mu.Lock()
	defer m.mu.Unlock()
	threshold := m.settings.Density
	if !m.warm(at) || threshold <= 0 {
		return nil
	}
	var kind string
	switch {
	case !m.state.Dense && density >= threshold:
		kind = "density_above"
	case m.state.Dense && density < densityRelease*threshold:
		kind = "density_below"
	default:
		return nil
	}
	m.state.Dense = !m.state.Dense
	m.state.Named++
	id := "density-" + digest(m.state.Named, at.Seq, at.Clock.UnixNano(), kind, threshold)
	return []Alert{{ID: id, Kind: kind, Seq: at.Seq, Time: at.Clock, Density: density, Threshold: threshold}}
}

// Open counts the rings and the surges that have opened and not closed.
func (m *Monitor) Open() (rings, surges int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, t := range m.state.Tracked {
		if t.Ring != nil {
			rings++
		} else if t.Surge != nil {
			surges++
		}
	}
	return rings, surges
}

// Forget erases an account from the monitor's state and findings. Take it out
// of the graph first, and observe no search that began before that.
func (m *Monitor) Forget(id string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, t := range m.state.Tracked {
		t.forget(id)
	}
	if m.findings != nil {
		m.publish(new(Findings))
	}
}

// warm reports whether the warm-up is over, and starts it if need be.
func (m *Monitor) warm(at maintain.State) bool {
	if m.state.Start.IsZero() && at.Seq >= firstUpdates {
		m.state.Start = at.Clock
	}
	return m.settings.WarmUp <= 0 || !m.state.Start.IsZero() && at.Clock.Sub(m.state.Start) >= m.settings.WarmUp
}

// digest names an event by its content as well as a count, so that two stores do not give one name to different events.
func digest(parts ...any) string {
	sum := sha256.Sum256(fmt.Appendln(nil, parts...))
	return fmt.Sprintf("%x", sum[:6])
}
