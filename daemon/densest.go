package daemon

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/thicket-graph/thicket/daemon/internal/history"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// A densestWatch reads the densest core after the graph changes, and passes it on.
type densestWatch struct {
	engine  *maintain.Engine
	changed func(querysock.Moment, *querysock.CoreChange)
	seen    func(*querysock.Core) error // whether or not it changed

	observing sync.Mutex
	last      atomic.Pointer[querysock.Core]
}

func newDensestWatch(engine *maintain.Engine, changed func(querysock.Moment, *querysock.CoreChange), seen func(*querysock.Core) error) (*densestWatch, error) {
	w := &densestWatch{engine: engine, changed: changed, seen: seen}
	core, err := w.read(func() {})
	w.last.Store(core)
	return w, err
}

// read shares the engine's lists, so nothing may write to them.
func (w *densestWatch) read(begin func()) (*querysock.Core, error) {
	core, state, err := w.engine.Densest()
	begin()
	return &querysock.Core{Moment: querysock.MomentOf(state), Block: querysock.Block{
		X:          float64(core.X),
		Y:          float64(core.Y),
		Edges:      core.Edges,
		Density:    core.Density(),
		UpperBound: 2 * math.Sqrt(float64(core.X)*float64(core.Y)),
		Sources:    querysock.Set{Size: len(core.Sources), IDs: core.Sources},
		Targets:    querysock.Set{Size: len(core.Targets), IDs: core.Targets},
	}}, err
}

func (w *densestWatch) observe(_ context.Context, begin func()) error {
	w.observing.Lock()
	defer w.observing.Unlock()
	core, err := w.read(begin)
	if err != nil || core.Time == nil {
		return err
	}
	if before := w.last.Swap(core); !history.Same(before.Block, core.Block) {
		w.changed(core.Moment, changeOf(before.Block, core.Block))
	}
	return w.seen(core)
}

// forget keeps an account that has left the graph from being named as one that left the core.
func (w *densestWatch) forget(id string) {
	w.observing.Lock()
	defer w.observing.Unlock()
	core := *w.last.Load()
	core.Sources, core.Targets = stored.SetWithout(core.Sources, id), stored.SetWithout(core.Targets, id)
	w.last.Store(&core)
}

func changeOf(before, after querysock.Block) *querysock.CoreChange {
	return &querysock.CoreChange{
		X:             int(after.X),
		Y:             int(after.Y),
		Edges:         after.Edges,
		Density:       after.Density,
		SourceCount:   after.Sources.Size,
		TargetCount:   after.Targets.Size,
		SourcesJoined: without(after.Sources.IDs, before.Sources.IDs),
		SourcesLeft:   without(before.Sources.IDs, after.Sources.IDs),
		TargetsJoined: without(after.Targets.IDs, before.Targets.IDs),
		TargetsLeft:   without(before.Targets.IDs, after.Targets.IDs),
	}
}

func without(ids, others []string) querysock.Set {
	rest := stored.Without(ids, others)
	return querysock.Set{Size: len(rest), IDs: slices.Clone(rest[:min(len(rest), stored.MaxListed)])}
}
