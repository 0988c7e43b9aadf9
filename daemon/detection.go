package daemon

import (
	"context"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/internal/rings"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// ringsPatience is how long /v1/rings waits for a detection of the updates posted before it.
const ringsPatience = 2 * time.Second

// detectionEnv is all that detection may touch.
type detectionEnv struct {
	engine   *maintain.Engine
	tracking *tracking
	settings AlertSettings
	share    float64 // of one core
	reload   <-chan os.Signal
	log      *zap.Logger
}

// detection looks for rings in copies of the graph.
type detection struct {
	detectionEnv
	ignored atomic.Pointer[rings.Ignore]
	last    atomic.Pointer[pass]
}

type pass struct {
	found    *querysock.Rings // nil before the first
	replaced chan struct{}
}

func newDetection(env detectionEnv) (*detection, error) {
	w := &detection{detectionEnv: env}
	w.last.Store(&pass{replaced: make(chan struct{})})
	return w, w.readIgnored()
}

func (w *detection) detect(ctx context.Context, begin func()) error {
	frozen := w.engine.Freeze()
	begin()
	detected, err := rings.Detect(ctx, frozen, *w.ignored.Load())
	if err != nil {
		return err
	}
	err = w.tracking.track(func(t *rings.Tracker) []querysock.Alert {
		return t.Observe(frozen.State.Seq, frozen.State.Clock, detected)
	})
	found := &querysock.Rings{Moment: querysock.MomentOf(frozen.State), Rings: detected.Rings}
	close(w.last.Swap(&pass{found, make(chan struct{})}).replaced)
	return err
}

// since returns the latest detection, once there is one that has seen seq. Even for 0 it waits for
// the first, so that a restart never seems to have cleared the rings.
func (w *detection) since(ctx context.Context, seq uint64) (querysock.Rings, error) {
	for {
		last := w.last.Load()
		if last.found != nil && last.found.Seq >= seq {
			return *last.found, nil
		}
		select {
		case <-last.replaced:
		case <-ctx.Done():
			return querysock.Rings{}, ctx.Err()
		}
	}
}

// catchUp has /v1/rings wait a moment for detection, so that who posts updates and then asks sees their rings.
func (w *detection) catchUp(r *http.Request) {
	if r.URL.Path == "/v1/rings" {
		ctx, cancel := context.WithTimeout(r.Context(), ringsPatience)
		defer cancel()
		_, _ = w.since(ctx, w.engine.State().Seq) // failing that, the answer's seq tells its age
	}
}

func (w *detection) start(run func(func(context.Context) error), follow func(string, budget, job) *follower) {
	detector := follow("rings", budget{share: w.share}, w.detect)
	run(func(ctx context.Context) error { return w.reloadIgnored(ctx, w.reload, detector.wake) })
}

// addDetectionHooks gives the routes a detection that is made only once the store has loaded.
func addDetectionHooks(hooks *querysock.Options, loaded func() *detection) {
	hooks.Rings = func(ctx context.Context) (querysock.Rings, error) { return loaded().since(ctx, 0) }
}

func (w *detection) collect(s scrape) {
	if found := w.last.Load().found; found != nil {
		s.gauge("rings", "Rings in the latest detection.", float64(len(found.Rings)))
	}
	s.gauge("rings_open", "Rings that have raised an alert and not closed.", float64(w.tracking.openRings()))
}

func (w *detection) readIgnored() error {
	ignored, err := rings.ReadIgnore(w.settings.IgnoreFile)
	if err == nil {
		w.ignored.Store(&ignored)
	}
	return err
}

func (w *detection) reloadIgnored(ctx context.Context, reload <-chan os.Signal, detectAgain func()) error {
	for {
		select {
		case <-reload:
		case <-ctx.Done():
			return nil
		}
		if err := w.readIgnored(); err != nil {
			w.log.Error("cannot reload the IDs to ignore, so the old ones stay", zap.Error(err))
			continue
		}
		w.log.Info("reloaded the IDs to ignore", zap.Int("count", len(*w.ignored.Load())))
		detectAgain()
	}
}
