package replay

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// Snapshot is the graph at one moment of a replay. Its Time is nil if the updates have none.
type Snapshot struct {
	querysock.Moment
	Vertices int               `json:"vertices"`
	Edges    int               `json:"edges"`
	Densest  *querysock.Block  `json:"densest"` // nil without that index
	Rings    []querysock.Ring  `json:"rings"`   // nil unless they are detected
	Surges   []querysock.Surge `json:"surges"`  // the same
	Alerts   []querysock.Alert `json:"alerts"`  // those that this snapshot raised

	Last  bool              `json:"-"`
	Graph *querysock.Client `json:"-"` // answers about this state until the sink returns
}

// Sink takes a replay's snapshots. It may keep them, and must not change them.
type Sink interface {
	Add(*Snapshot) error
}

// Options say how to replay. Batch, Speed and Every are a [Feeder]'s.
type Options struct {
	Batch int
	Speed float64
	Every time.Duration

	Limit       querysock.Limit // of the IDs in each set of a snapshot
	DetectRings bool
	Guides      Guides
	Alerts      detect.Settings // but for the window, which is the engine's
	Remember    bool            // keep snapshots and alerts for the handler's history and alerts
}

// Replay runs updates through an engine.
type Replay struct {
	options   Options
	engine    *maintain.Engine
	handler   *querysock.Handler
	detection *detection
	memory    memory
	untimed   bool

	searched *detect.Findings // for the latest snapshot
}

// New returns a replay into engine.
func New(engine *maintain.Engine, options Options) *Replay {
	r := &Replay{options: options, engine: engine, detection: newDetection(engine, options.Alerts, options.Guides)}
	hooks := querysock.Options{FreshInfluence: true}
	if options.Remember {
		hooks.Alerts, hooks.History = r.memory.listAlerts, r.memory.listHistory
	}
	if options.DetectRings {
		hooks = r.detection.addHooks(hooks)
	}
	r.handler = querysock.NewHandler(engine, hooks)
	return r
}

// Handler answers queries about the graph, before, during and after the run.
func (r *Replay) Handler() *querysock.Handler { return r.handler }

// Run gives the sinks a snapshot at each mark and at the end.
// If ctx ends first, they get the state so far as the last one, and Run returns ctx's error.
func (r *Replay) Run(ctx context.Context, updates Updates, sinks ...Sink) error {
	report := func(ctx context.Context, last bool) error {
		s, err := r.snapshot(ctx, last)
		for i := 0; i < len(sinks) && err == nil; i++ {
			err = sinks[i].Add(s)
		}
		return err
	}
	// Sinks may query the graph, and an interrupt should not leave them half a snapshot.
	whole := context.WithoutCancel(ctx)
	err := Feeder{
		Batch: r.options.Batch, Speed: r.options.Speed, Every: r.options.Every,
		Apply: func(batch []maintain.Update) error {
			r.untimed = Stamp(batch, 0) || r.untimed
			return r.engine.Apply(batch)
		},
		Mark: func(at int64) error {
			r.engine.Advance(at)
			return report(whole, false)
		},
	}.Run(ctx, updates)
	if err != nil && !errors.Is(err, ctx.Err()) {
		return err
	}
	return cmp.Or(report(whole, true), err)
}

// Stamp gives a time to the updates that need one and have none, and reports whether there were any.
func Stamp(batch []maintain.Update, at int64) (stamped bool) {
	for i := range batch {
		if u := &batch[i]; u.Time == maintain.Never && u.Op != maintain.SetInfluence {
			u.Time, stamped = at, true
		}
	}
	return stamped
}

func (r *Replay) snapshot(ctx context.Context, last bool) (*Snapshot, error) {
	state := r.engine.State()
	s := &Snapshot{
		Moment: querysock.MomentOf(state), Vertices: state.Vertices, Edges: state.Edges,
		Alerts: []querysock.Alert{}, Last: last, Graph: r.handler.Client(),
	}
	if r.untimed {
		s.Time = nil
	}
	if r.engine.Config().Indexes&maintain.Densest != 0 {
		core, err := s.Graph.Densest(ctx, querysock.DensestQuery{Listing: querysock.Listing{Limit: r.options.Limit}})
		if err != nil {
			return nil, err
		}
		s.Densest = &core.Block
		s.addAlerts(r.detection.monitor.ObserveDensity(state, core.Density))
	}
	if r.options.DetectRings {
		if err := r.addFindings(ctx, s, state); err != nil {
			return nil, err
		}
	}
	if r.options.Remember {
		r.memory.add(s)
	}
	return s, nil
}

func (r *Replay) addFindings(ctx context.Context, s *Snapshot, state maintain.State) (err error) {
	found := r.searched
	// With no update since the last search, only expiry can have changed the graph.
	if found == nil || state.Seq != found.State.Seq || state.Edges != found.State.Edges {
		found, err = r.detection.monitor.Search(ctx, r.engine.Freeze())
		if err != nil {
			return err
		}
		s.addAlerts(r.detection.monitor.Observe(found))
		r.searched = r.detection.monitor.Findings()
	}
	s.Rings, s.Surges = make([]querysock.Ring, len(found.Rings)), make([]querysock.Surge, len(found.Surges))
	for i, ring := range found.Rings {
		s.Rings[i] = querysock.RingOf(ring).Cut(int(r.options.Limit))
	}
	for i, surge := range found.Surges {
		s.Surges[i] = querysock.SurgeOf(surge).Cut(int(r.options.Limit))
	}
	return nil
}

func (s *Snapshot) addAlerts(alerts []detect.Alert) {
	for _, alert := range alerts {
		s.Alerts = append(s.Alerts, querysock.AlertOf(alert))
	}
}
