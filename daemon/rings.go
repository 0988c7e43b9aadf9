package daemon

import (
	"context"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/internal/rings"
	"github.com/thicket-graph/thicket/querysock"
)

// ringsPatience is how long /v1/rings waits for a detection of the updates posted before it.
const ringsPatience = 2 * time.Second

// A ringWatch looks for rings in copies of the graph.
type ringWatch struct {
	*daemon
	ignored atomic.Pointer[rings.Ignore]
	last    atomic.Pointer[detection]
}

type detection struct {
	found    *querysock.Rings // nil before the first
	replaced chan struct{}
}

func newRingWatch(d *daemon) (*ringWatch, error) {
	w := &ringWatch{daemon: d}
	w.last.Store(&detection{replaced: make(chan struct{})})
	return w, w.readIgnored()
}

func (w *ringWatch) detect(ctx context.Context, begin func()) error {
	frozen := w.engine.Freeze()
	begin()
	detected, err := rings.Detect(ctx, frozen, *w.ignored.Load())
	if err != nil {
		return err
	}
	err = w.alerts.track(func(t *rings.Tracker) []querysock.Alert {
		return t.Observe(frozen.State.Seq, frozen.State.Clock, detected)
	})
	found := &querysock.Rings{Moment: querysock.MomentOf(frozen.State), Rings: detected.Rings}
	close(w.last.Swap(&detection{found, make(chan struct{})}).replaced)
	return err
}

// since returns the latest detection, once there is one that has seen seq. Even for 0 it waits for
// the first, so that a restart never seems to have cleared the rings.
func (w *ringWatch) since(ctx context.Context, seq uint64) (querysock.Rings, error) {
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

// withFreshRings has /v1/rings wait a moment for detection, so that who posts updates and then asks sees their rings.
func (d *daemon) withFreshRings(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/v1/rings" && d.loaded.Load() && d.rings != nil && d.topic == nil {
			ctx, cancel := context.WithTimeout(r.Context(), ringsPatience)
			defer cancel()
			_, _ = d.rings.since(ctx, d.engine.State().Seq) // failing that, the answer's seq tells its age
		}
		next.ServeHTTP(w, r)
	})
}

func (w *ringWatch) readIgnored() error {
	ignored, err := rings.ReadIgnore(w.Alerts.IgnoreFile)
	if err == nil {
		w.ignored.Store(&ignored)
	}
	return err
}

func (w *ringWatch) reloadIgnored(ctx context.Context, reload <-chan os.Signal, detectAgain func()) error {
	for {
		select {
		case <-reload:
		case <-ctx.Done():
			return nil
		}
		if err := w.readIgnored(); err != nil {
			w.Log.Error("cannot reload the IDs to ignore, so the old ones stay", zap.Error(err))
			continue
		}
		w.Log.Info("reloaded the IDs to ignore", zap.Int("count", len(*w.ignored.Load())))
		detectAgain()
	}
}
