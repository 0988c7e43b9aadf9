package daemon

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/ingest"
)

// labels merges those of the file with the verdicts, which count for more. True is fraud.
type labels struct {
	merged  atomic.Pointer[map[string]bool] // a new one after each change
	changed chan struct{}

	mu             sync.Mutex
	file, verdicts map[string]bool
}

func (l *labels) replace(part *map[string]bool, with map[string]bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	*part = maps.Clone(with)
	merged := map[string]bool{}
	maps.Copy(merged, l.file)
	maps.Copy(merged, l.verdicts)
	before := l.merged.Load()
	if before != nil && maps.Equal(*before, merged) {
		return
	}
	l.merged.Store(&merged)
	if before != nil {
		signal(l.changed)
	}
}

// setVerdicts replaces all the verdicts. The accounts' own risks change at once, and the others' with a search that starts now.
func (d *detection) setVerdicts(verdicts map[string]bool) {
	d.labels.replace(&d.labels.verdicts, verdicts)
}

func (d *detection) readLabels(ctx context.Context) (err error) {
	var labels map[string]bool
	if path := d.settings.LabelsFile; path != "" {
		labels, err = ingest.ReadLabels(ctx, path)
		if err != nil {
			return fmt.Errorf("labels: %w", err)
		}
		d.log.Info("read the labels", zap.Int("count", len(labels)))
	}
	d.labels.replace(&d.labels.file, labels)
	return nil
}

func (d *detection) readIgnored(ctx context.Context) error {
	if d.settings.IgnoreFile == "" {
		return nil
	}
	ids, err := ingest.ReadIDs(ctx, d.settings.IgnoreFile)
	if err != nil {
		return fmt.Errorf("ignore list: %w", err)
	}
	d.log.Info("read the IDs to ignore", zap.Int("count", len(ids)))
	return d.tracking.ignore(ids)
}

func (d *detection) reloadFiles(ctx context.Context) error {
	for {
		select {
		case <-d.reload:
		case <-ctx.Done():
			return nil
		}
		if err := d.readIgnored(ctx); err != nil {
			d.log.Error("cannot reload the IDs to ignore, so the old ones stay", zap.Error(err))
		}
		if err := d.readLabels(ctx); err != nil {
			d.log.Error("cannot reload the labels, so the old ones stay", zap.Error(err))
		}
	}
}
