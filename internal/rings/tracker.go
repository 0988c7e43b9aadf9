package rings

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// DefaultScore is the default of [Settings.Score].
const DefaultScore = 20

const (
	// growth is the factor by which a ring's accounts or edges must rise
	// between alerts, so a ring raises logarithmically many.
	growth = 1.5
	// densityRelease is the share of the threshold under which the density
	// must fall before it can cross again.
	densityRelease = 0.9
	// maxTracked bounds the state. Past it, the rings longest unseen are closed.
	maxTracked = 4 * maxRings
	// stateVersion changes when a stored state would be misread.
	stateVersion = 1
)

// Settings are the user's choices about rings and alerts.
type Settings struct {
	Score      float64       // the least score at which a ring opens
	WarmUp     time.Duration // of event time, from the first observation
	Density    float64       // 0: no density alerts
	IgnoreFile string        // for [ReadIgnore]
}

// Tracker turns successive detections and densities into alerts. It is not
// safe for concurrent use.
type Tracker struct {
	settings Settings
	state    state
}

// state is what a Tracker stores; its JSON names are part of the store's format.
type state struct {
	Version int        `json:"version"`
	Start   time.Time  `json:"start"` // the first clock observed
	Dense   bool       `json:"dense"` // the last density alert was DensityAbove
	Rings   []*tracked `json:"rings"` // those last detected come first
}

// NewTracker returns a tracker that has seen nothing.
func NewTracker(s Settings) *Tracker {
	return &Tracker{settings: s, state: state{Version: stateVersion}}
}

// Observe gives each ring of d its ID, and returns the alerts that d raises.
func (t *Tracker) Observe(seq uint64, clock time.Time, d *Detection) []querysock.Alert {
	warm := t.warm(clock)
	var alerts []querysock.Alert
	raise := func(a querysock.Alert) {
		a.Seq, a.Time = seq, clock
		alerts = append(alerts, a)
	}

	matched, missing := match(t.state.Rings, d.Rings)
	for i, r := range matched {
		ring := &d.Rings[i]
		if r == nil {
			r = &tracked{ID: "ring-" + digest(seq, clock.UnixNano(), ring.Sources.IDs, ring.Targets.IDs)}
			matched[i] = r
		}
		ring.ID = r.ID
		r.follow(ring)
		switch {
		case !warm && r.Alerts == 0:
			r.acceptAsUsual(ring)
		case r.Alerts == 0 && ring.Score >= t.settings.Score && r.outgrown(ring):
			raise(r.announce(querysock.RingOpened, ring))
		case r.Alerts > 0 && r.outgrown(ring):
			raise(r.announce(querysock.RingGrew, ring))
		}
	}

	// A ring near the limit of detection comes and goes from one search to the
	// next. Its edges do not, so they decide whether it is over.
	t.state.Rings = matched
	for i, left := range d.edgesAmong(missing) {
		switch r := missing[i]; {
		case 2*left > r.Edges && len(t.state.Rings) < maxTracked:
			t.state.Rings = append(t.state.Rings, r)
		case r.Alerts > 0:
			raise(r.alert(querysock.RingClosed))
		}
	}
	return alerts
}

// ObserveDensity returns the alert, if any, that the densest core's density raises.
func (t *Tracker) ObserveDensity(seq uint64, clock time.Time, density float64) []querysock.Alert {
	threshold := t.settings.Density
	if !t.warm(clock) || threshold <= 0 {
		return nil
	}
	var kind querysock.AlertKind
	switch {
	case !t.state.Dense && density >= threshold:
		kind = querysock.DensityAbove
	case t.state.Dense && density < densityRelease*threshold:
		kind = querysock.DensityBelow
	default:
		return nil
	}
	t.state.Dense = !t.state.Dense
	id := "density-" + digest(seq, clock.UnixNano(), kind, threshold)
	return []querysock.Alert{{ID: id, Kind: kind, Seq: seq, Time: clock, Density: density, Threshold: threshold}}
}

// Open counts the rings that have opened and not closed.
func (t *Tracker) Open() int {
	open := 0
	for _, r := range t.state.Rings {
		open += min(r.Alerts, 1)
	}
	return open
}

// warm reports whether the warm-up is over, and starts it if need be.
func (t *Tracker) warm(clock time.Time) bool {
	if t.state.Start.IsZero() {
		t.state.Start = clock
	}
	return t.settings.WarmUp <= 0 || clock.Sub(t.state.Start) >= t.settings.WarmUp
}

// MarshalBinary returns all that the tracker has seen, without its settings.
func (t *Tracker) MarshalBinary() ([]byte, error) {
	return json.Marshal(t.state)
}

// UnmarshalBinary resumes from what MarshalBinary returned.
func (t *Tracker) UnmarshalBinary(data []byte) error {
	var s state
	if err := json.Unmarshal(data, &s); err != nil {
		return fmt.Errorf("alert state: %w", err)
	}
	if s.Version != stateVersion {
		return fmt.Errorf("alert state: version %d, but this release reads %d", s.Version, stateVersion)
	}
	t.state = s
	return nil
}

// match pairs each found ring with the known ring that it continues, or nil,
// and returns the known rings left over. A ring continues another if they
// share at least half of the smaller one's members. When rings split or merge,
// an open one keeps its identity first, and then the greatest overlap.
func match(known []*tracked, found []querysock.Ring) (matched, missing []*tracked) {
	type pair struct{ known, found, shared, open int }
	var pairs []pair
	for k, r := range known {
		for f, ring := range found {
			sources, targets := countShared(r.Sources, ring.Sources.IDs), countShared(r.Targets, ring.Targets.IDs)
			smaller := min(len(r.Sources)+len(r.Targets), ring.Sources.Size+ring.Targets.Size)
			if sources+targets > 0 && 2*(sources+targets) >= smaller {
				pairs = append(pairs, pair{k, f, sources + targets, min(r.Alerts, 1)})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Or(b.open-a.open, b.shared-a.shared) })

	matched, missing = make([]*tracked, len(found)), slices.Clone(known)
	for _, p := range pairs {
		if matched[p.found] == nil && missing[p.known] != nil {
			matched[p.found], missing[p.known] = known[p.known], nil
		}
	}
	return matched, slices.DeleteFunc(missing, func(r *tracked) bool { return r == nil })
}

// digest names an event by its content, so that two stores do not give one
// name to different events, as counters would.
func digest(parts ...any) string {
	sum := sha256.Sum256(fmt.Appendln(nil, parts...))
	return fmt.Sprintf("%x", sum[:6])
}
