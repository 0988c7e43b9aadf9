package daemon

import (
	"context"
	"os"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/internal/rings"
	"github.com/thicket-graph/thicket/querysock"
)

// A ringWatch looks for rings in copies of the graph.
type ringWatch struct {
	*daemon
	ignored  atomic.Pointer[rings.Ignore]
	found    atomic.Pointer[querysock.Rings]
	detected chan struct{} // closed once found is set
}

func newRingWatch(d *daemon) (*ringWatch, error) {
	w := &ringWatch{daemon: d, detected: make(chan struct{})}
	return w, w.readIgnored()
}

func (w *ringWatch) detect(ctx context.Context) error {
	frozen := w.engine.Freeze()
	detection, err := rings.Detect(ctx, frozen, *w.ignored.Load())
	if err != nil {
		return err
	}
	err = w.alerts.track(func(t *rings.Tracker) []querysock.Alert {
		return t.Observe(frozen.State.Seq, frozen.State.Clock, detection)
	})
	if w.found.Swap(&querysock.Rings{Moment: querysock.MomentOf(frozen.State), Rings: detection.Rings}) == nil {
		close(w.detected)
	}
	return err
}

// latest waits for the first detection, so that a restart never seems to have cleared the rings.
func (w *ringWatch) latest(ctx context.Context) (querysock.Rings, error) {
	select {
	case <-w.detected:
		return *w.found.Load(), nil
	case <-ctx.Done():
		return querysock.Rings{}, ctx.Err()
	}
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
