package daemon

import (
	"bytes"
	"cmp"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/cases"
	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// AlertSettings say what raises an alert, and which files guide detection. The zero value is the command's default.
type AlertSettings struct {
	// Score is the least at which a ring opens; a surge needs this and 50. 0 is 20.
	Score float64
	// WarmUp is how long nothing alerts, on the graph's clock. What is found
	// meanwhile counts as usual, and opens only if it grows. 0 is none.
	WarmUp time.Duration
	// Density raises an alert when the densest core's crosses it. 0 is never.
	Density float64
	// IgnoreFile lists known-good accounts to leave out of rings and surges. "" is none.
	IgnoreFile string
	// LabelsFile lists accounts as fraud or legit, to teach the risks. "" is none.
	LabelsFile string
	// Standing has the site's standing groups alert as campaigns do. With false they are only listed.
	Standing bool
}

// alertKinds are those that the metrics count.
var alertKinds = []querysock.AlertKind{
	querysock.RingOpened, querysock.RingGrew, querysock.RingClosed,
	querysock.SurgeOpened, querysock.SurgeGrew, querysock.SurgeClosed,
	querysock.DensityAbove, querysock.DensityBelow,
}

// A report is what came of one observation. Its parts must be stored together.
type report struct {
	state  []byte // the monitor's afterwards; nil if it is as before
	alerts []querysock.Alert
	open   []cases.Finding  // those that it saw, in full
	graph  *maintain.Frozen // nil unless it was a detection
}

// tracking turns what is detected into reports, one at a time. It is safe for concurrent use.
type tracking struct {
	settings AlertSettings
	monitor  *detect.Monitor
	report   func(report) error
	again    chan struct{} // signalled when a search has been discarded

	mu    sync.Mutex
	state []byte // the monitor's, as last reported
	era   int    // counts the changes that make a search under way worthless
}

func newTracking(s AlertSettings, window time.Duration, saved []byte, report func(report) error) (*tracking, error) {
	monitor := detect.NewMonitor(detect.Settings{Window: window, Score: s.Score, WarmUp: s.WarmUp, Density: s.Density, Standing: s.Standing})
	t := &tracking{settings: s, monitor: monitor, report: report, again: make(chan struct{}, 1), state: saved}
	if saved == nil {
		return t, nil
	}
	return t, monitor.UnmarshalBinary(saved)
}

func (t *tracking) trackDensity(core *querysock.Core) error {
	if t.settings.Density == 0 {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.send(report{}, t.monitor.ObserveDensity(maintain.State{Seq: core.Seq, Clock: *core.Time}, core.Density))
}

// currentEra must be read before the graph is frozen.
func (t *tracking) currentEra() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.era
}

func (t *tracking) trackFindings(era int, found *detect.Findings, graph *maintain.Frozen) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if era != t.era {
		return nil
	}
	before := t.monitor.Findings()
	alerts := t.monitor.Observe(found)
	if t.monitor.Findings() == before { // as after most glances, which need not pay for encoding the state
		return nil
	}
	r := report{graph: graph}
	for _, ring := range found.Rings {
		if ring.Open {
			r.open = append(r.open, cases.Finding{Ring: new(querysock.RingOf(ring))})
		}
	}
	for _, surge := range found.Surges {
		if surge.Open {
			r.open = append(r.open, cases.Finding{Surge: new(querysock.SurgeOf(surge))})
		}
	}
	return t.send(r, alerts)
}

func (t *tracking) send(r report, alerts []detect.Alert) error {
	state, err := t.monitor.MarshalBinary()
	if err != nil {
		return err
	}
	if !bytes.Equal(state, t.state) {
		r.state, t.state = state, state
	}
	for _, alert := range alerts {
		r.alerts = append(r.alerts, querysock.AlertOf(alert))
	}
	return t.report(r)
}

// resume replaces all that the monitor has seen with another daemon's state, which is nil if there was none.
// It calls lead before any report that follows from that.
func (t *tracking) resume(state []byte, lead func()) error {
	return t.change(func() (err error) {
		if state == nil {
			state, err = detect.NewMonitor(detect.Settings{}).MarshalBinary()
		}
		if err = cmp.Or(err, t.monitor.UnmarshalBinary(state)); err == nil {
			t.state = state
			lead()
		}
		return err
	})
}

// forget erases an account that has already left the graph.
func (t *tracking) forget(id string) error {
	return t.change(func() error { t.monitor.Forget(id); return nil })
}

func (t *tracking) ignore(ids []string) error {
	return t.change(func() error { t.monitor.Ignore(ids); return nil })
}

func (t *tracking) change(edit func() error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := edit(); err != nil {
		return err
	}
	t.era++
	signal(t.again)
	return t.send(report{}, nil)
}
