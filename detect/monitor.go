// Package detect looks for fraud in a frozen graph: rings, surges, and a risk for every account.
//
// A [Monitor] finds rings and surges, follows them from one state of the graph
// to the next, and raises alerts. [Monitor.Search] reads the whole graph, and
// [Monitor.Glance] only its newest edges, so that an alert need not wait longer
// on a larger graph. [Assess] measures every account's risk.
//
// Nothing here does I/O or reads a clock, so a daemon and a replay behave alike.
// docs/detection.md describes the methods.
package detect

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/detect/internal/rings"
	"github.com/thicket-graph/thicket/detect/internal/scene"
	"github.com/thicket-graph/thicket/detect/internal/surges"
	"github.com/thicket-graph/thicket/maintain"
)

// DefaultScore is what a zero [Settings.Score] means.
const DefaultScore = 20

const (
	// A surge opens at this score and with so many sources. A class that joins together is fewer.
	leastSurgeScore   = 50
	leastSurgeSources = 60
	// A ring under both of these opens only if it has half of its possible edges.
	scrapSources = 12
	scrapEdges   = 64
	// maxListed bounds the standing groups, and the plain bursts, of one search.
	maxListed = 100
	// A glance reads from leastStretch to mostStretch edges.
	leastStretch = 1 << 12
	mostStretch  = 1 << 16
)

// Settings say what raises an alert.
type Settings struct {
	// Window is the graph's, which sets the spans of time that count as short. 0 is none.
	Window time.Duration
	// Score is the least at which a ring opens. A surge needs this and 50. 0 is [DefaultScore].
	Score float64
	// WarmUp is how long nothing alerts, on the graph's clock. What is found
	// meanwhile counts as usual, and opens only if it grows. 0 is none.
	WarmUp time.Duration
	// Density is the one whose crossing [Monitor.ObserveDensity] reports. 0 is never.
	Density float64
	// Standing has standing groups alert as campaigns do.
	Standing bool
}

// Monitor turns successive states of one graph into findings and alerts. It is
// safe for concurrent use, and its searches may overlap.
type Monitor struct {
	settings Settings

	mu       sync.Mutex
	ignore   map[string]bool
	summary  *scene.Summary // of the latest whole search
	glanced  uint64         // the Seq of the latest glance
	state    state
	findings *Findings
}

// NewMonitor returns a monitor that has seen nothing.
func NewMonitor(s Settings) *Monitor {
	s.Score = cmp.Or(s.Score, DefaultScore)
	return &Monitor{settings: s, state: state{Version: stateVersion}}
}

// Ignore has later searches take these accounts, and no others, to have no edges.
func (m *Monitor) Ignore(ids []string) {
	ignore := make(map[string]bool, len(ids))
	for _, id := range ids {
		ignore[id] = true
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.ignore = ignore
}

// Search finds the rings and surges of a whole graph. It raises no alert: see [Monitor.Observe].
func (m *Monitor) Search(ctx context.Context, g *maintain.Frozen) (*Findings, error) {
	m.mu.Lock()
	ignore, open := m.ignore, m.state.openRings()
	m.mu.Unlock()
	s := scene.Whole(g, m.settings.Window, ignore)
	m.mu.Lock()
	m.summary = s.Summary()
	m.mu.Unlock()

	found, err := rings.Whole(ctx, s)
	if err != nil {
		return nil, err
	}
	// A ring that only a glance could make out stays listed.
	var leads []rings.Lead
	for _, r := range open {
		leads = append(leads, rings.Lead{Sources: s.Find(r.Sources), Targets: s.Find(r.Targets)})
	}
	again, err := rings.Around(ctx, s, slices.DeleteFunc(leads, rings.CoveredBy(found)))
	if err != nil {
		return nil, err
	}
	gains, err := surges.Whole(ctx, s)
	if err != nil {
		return nil, err
	}
	return m.describe(&Findings{scene: s, whole: true}, rings.Merge(found, again), gains), nil
}

// Glance finds the campaigns and surges that show in a graph's newest edges, in
// a time that does not grow with the graph. It reads a few thousand, and each
// four times longer stretch after four times as many updates.
func (m *Monitor) Glance(ctx context.Context, g *maintain.Frozen) (*Findings, error) {
	m.mu.Lock()
	ignore, summary, stretch := m.ignore, m.summary, dueStretch(m.glanced, g.State.Seq)
	m.glanced = g.State.Seq
	m.mu.Unlock()
	s := scene.Latest(g, m.settings.Window, ignore, stretch, summary)
	found, err := rings.Newest(ctx, s, stretch)
	if err != nil {
		return nil, err
	}
	return m.describe(&Findings{scene: s}, found, surges.Newest(s, stretch)), nil
}

// dueStretch reads a stretch each time that half of it is new, and always all that is.
func dueStretch(before, now uint64) int {
	stretch := uint64(leastStretch)
	for stretch < mostStretch && (before/(2*stretch) != now/(2*stretch) || now-before > stretch/2) {
		stretch *= 4
	}
	return int(stretch)
}

func (m *Monitor) describe(f *Findings, found []rings.Ring, gains []surges.Surge) *Findings {
	s := f.scene
	f.State = s.Graph().State
	slices.SortStableFunc(found, func(a, b rings.Ring) int { return cmp.Compare(b.Score, a.Score) })
	standing := 0
	for _, r := range found {
		if r.Standing && !m.settings.Standing {
			standing++
		}
		if !r.Standing || standing <= maxListed {
			f.Rings = append(f.Rings, describeRing(s, r))
		}
	}
	for _, gain := range gains {
		f.Surges = append(f.Surges, describeSurge(s, gain))
	}
	f.sort()
	if bursts := slices.IndexFunc(f.Surges, func(s Surge) bool { return s.Kind == surges.Burst }); bursts >= 0 {
		f.Surges = f.Surges[:min(len(f.Surges), bursts+maxListed)]
	}
	m.markRingsSurges(f)
	return f
}

// markRingsSurges sets InRing. Only a glance needs the rings that were found before.
func (m *Monitor) markRingsSurges(f *Findings) {
	if len(f.Surges) == 0 {
		return
	}
	known := f.Rings
	if earlier := m.Findings(); earlier != nil && !f.whole {
		known = slices.Concat(known, earlier.Rings)
	}
	inRing := map[string]bool{}
	for i := range known {
		if m.alarming(&known[i]) {
			for _, id := range known[i].Sources {
				inRing[id] = true
			}
		}
	}
	for i := range f.Surges {
		s, shared := &f.Surges[i], 0
		for _, id := range s.Sources {
			if inRing[id] {
				shared++
			}
		}
		s.InRing = 2*shared > len(s.Sources)
	}
}

func (m *Monitor) alarming(r *Ring) bool {
	// The first scrap of a larger ring would send people after a few of its accounts.
	scrap := len(r.Sources) < scrapSources && r.Edges < scrapEdges && 2*r.Edges < len(r.Sources)*len(r.Targets)
	return r.Score >= m.settings.Score && !scrap && (!r.Standing || m.settings.Standing)
}

// Findings returns all that is there now, by the searches and glances that
// were observed. Its State is the latest search's. It is nil before the first of either.
func (m *Monitor) Findings() *Findings {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.findings
}
