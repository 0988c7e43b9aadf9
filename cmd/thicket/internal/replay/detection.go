package replay

import (
	"context"
	"sync"

	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// Guides are what the user knows of accounts.
type Guides struct {
	Ignore []string
	Labels map[string]bool // true for fraud
}

// detection searches an engine's graph, and assesses its risks, only when asked.
type detection struct {
	engine  *maintain.Engine
	monitor *detect.Monitor
	labels  map[string]bool

	mu       sync.Mutex
	assessed *detect.Risks
}

func newDetection(engine *maintain.Engine, settings detect.Settings, guides Guides) *detection {
	settings.Window = engine.Config().Window
	d := &detection{engine: engine, monitor: detect.NewMonitor(settings), labels: guides.Labels}
	d.monitor.Ignore(guides.Ignore)
	return d
}

// WithDetection gives options the rings, surges and risks of an engine that nothing follows over time.
func WithDetection(options querysock.Options, engine *maintain.Engine, guides Guides) querysock.Options {
	return newDetection(engine, detect.Settings{}, guides).addHooks(options)
}

func (d *detection) addHooks(options querysock.Options) querysock.Options {
	return options.WithDetection(func() *maintain.Engine { return d.engine }, d.findings, d.risks)
}

// findings gives those of the latest snapshot, or before the first one searches the graph as it is.
func (d *detection) findings(ctx context.Context) (*detect.Findings, error) {
	if latest := d.monitor.Findings(); latest != nil {
		return latest, nil
	}
	return d.monitor.Search(ctx, d.engine.Freeze())
}

func (d *detection) risks(ctx context.Context) (*detect.Risks, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.assessed == nil || d.assessed.State != d.engine.State() {
		risks, err := detect.Assess(ctx, d.engine.Freeze(), d.engine.Config().Window, d.labels)
		if err != nil {
			return nil, err
		}
		d.assessed = risks
	}
	return d.assessed, nil
}
