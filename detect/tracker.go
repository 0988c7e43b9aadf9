package detect

import (
	"cmp"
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
	for i, t := range matched {
		seen := sightings[i]
		if t == nil {
			m.state.Named++
			t = &tracked{ID: seen.noun() + "-" + digest(m.state.Named, f.State.Seq, f.State.Clock.UnixNano(), seen.sources, seen.targets)}
			matched[i] = t
		}
		// A long search may end after a glance at a later state.
		if t.seq > f.State.Seq {
			continue
		}
		t.follow(seen, f.State.Seq)
		switch {
		case !warm && t.Alerts == 0:
			t.acceptAsUsual()
		case t.Alerts == 0 && seen.alarming && t.outgrown():
			alerts = append(alerts, t.announce("opened"))
		case t.Alerts > 0 && !seen.ordinary && t.outgrown():
			alerts = append(alerts, t.announce("grew"))
		}
		seen.name(t.ID, t.Alerts > 0)
	}

	m.state.Tracked = matched
	unseen := 0
	for _, t := range missing {
		reason := ""
		if f.whole && t.seq <= f.State.Seq {
			t.seen = sighting{}
			unseen++
			reason = m.whyOver(t, f, unseen)
		}
		if reason == "" {
			m.state.Tracked = append(m.state.Tracked, t)
		} else if t.Alerts > 0 {
			closed := t.alert("closed")
			closed.Reason = reason
			alerts = append(alerts, closed)
		}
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
		all = append(all, sighting{
			surge: s, sources: s.Sources, targets: []string{s.Target}, edges: len(s.Sources), since: s.From,
			ordinary: ordinary, alarming: !ordinary && s.Score >= max(leastSurgeScore, m.settings.Score),
		})
	}
	return all
}

// whyOver returns "" for one that is to be kept although the search missed it.
// One near the limit of detection comes and goes from one search to the next.
// Its edges do not, so they decide.
func (m *Monitor) whyOver(t *tracked, f *Findings, unseen int) string {
	if t.Alerts == 0 && t.KnownEdges == 0 {
		return "unheard of"
	}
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

// match pairs each sighting with what it continues, or nil, and returns the
// rest. A surge continues one of the same target, and a ring one with which it
// shares half of the smaller one's members. When rings split or merge, an open
// one keeps its identity first, and then the greatest overlap.
func match(known []*tracked, sightings []sighting) (matched, missing []*tracked) {
	type role struct {
		id, noun string
		side     int
	}
	roles := func(noun string, sources, targets []string, visit func(role)) int {
		if noun == "surge" {
			sources = nil
		}
		for side, ids := range [][]string{sources, targets} {
			for _, id := range ids {
				visit(role{id, noun, side})
			}
		}
		return len(sources) + len(targets)
	}
	holders, sizes := map[role][]int{}, make([]int, len(sightings))
	for i, s := range sightings {
		sizes[i] = roles(s.noun(), s.sources, s.targets, func(r role) { holders[r] = append(holders[r], i) })
	}

	type pair struct{ known, seen, shared, open int }
	var pairs []pair
	for k, t := range known {
		shared := map[int]int{}
		size := roles(t.noun(), t.Sources, t.Targets, func(r role) {
			for _, i := range holders[r] {
				shared[i]++
			}
		})
		for i, count := range shared {
			if 2*count >= min(size, sizes[i]) {
				pairs = append(pairs, pair{k, i, count, min(t.Alerts, 1)})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Or(b.open-a.open, b.shared-a.shared, a.known-b.known, a.seen-b.seen) })

	matched, missing = make([]*tracked, len(sightings)), slices.Clone(known)
	for _, p := range pairs {
		if matched[p.seen] == nil && missing[p.known] != nil {
			matched[p.seen], missing[p.known] = known[p.known], nil
		}
	}
	return matched, slices.DeleteFunc(missing, func(t *tracked) bool { return t == nil })
}

// digest names an event by its content as well as a count, so that two stores do not give one name to different events.
func digest(parts ...any) string {
	sum := sha256.Sum256(fmt.Appendln(nil, parts...))
	return fmt.Sprintf("%x", sum[:6])
}
