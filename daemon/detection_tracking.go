package daemon

import (
	"bytes"
	"sync"

	"github.com/thicket-graph/thicket/internal/rings"
	"github.com/thicket-graph/thicket/querysock"
)

// AlertSettings say which rings and densities raise an alert, and which accounts to ignore.
type AlertSettings = rings.Settings

// alertKinds are those that the metrics count.
var alertKinds = []querysock.AlertKind{
	querysock.RingOpened, querysock.RingGrew, querysock.RingClosed, querysock.DensityAbove, querysock.DensityBelow,
}

// tracking turns what is detected into alerts. It is safe for concurrent use.
type tracking struct {
	settings AlertSettings
	raise    func(state []byte, alerts []querysock.Alert)

	mu      sync.Mutex
	tracker *rings.Tracker
	state   []byte // the tracker's, as last raised
}

func newTracking(settings AlertSettings, saved []byte, raise func(state []byte, alerts []querysock.Alert)) (*tracking, error) {
	t := &tracking{settings: settings, raise: raise, tracker: rings.NewTracker(settings), state: saved}
	if saved == nil {
		return t, nil
	}
	return t, t.tracker.UnmarshalBinary(saved)
}

func (t *tracking) trackDensity(core *querysock.Core) error {
	if t.settings.Density == 0 {
		return nil
	}
	return t.track(func(t *rings.Tracker) []querysock.Alert {
		return t.ObserveDensity(core.Seq, *core.Time, core.Density)
	})
}

// track shows the tracker something, and raises what comes of it.
func (t *tracking) track(observe func(*rings.Tracker) []querysock.Alert) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	alerts := observe(t.tracker)
	state, err := t.tracker.MarshalBinary()
	if err != nil || len(alerts) == 0 && bytes.Equal(state, t.state) {
		return err
	}
	t.state = state
	t.raise(state, alerts)
	return nil
}

func (t *tracking) openRings() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.tracker.Open()
}
