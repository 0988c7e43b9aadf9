package daemon

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// maxListed is how many IDs of each set an event, an alert or a snapshot keeps.
const maxListed = 10_000

// A densestWatch turns changes of the densest core into events, history and density alerts.
type densestWatch struct {
	*daemon
	last atomic.Pointer[querysock.Core]
}

func newDensestWatch(d *daemon) (*densestWatch, error) {
	w := &densestWatch{daemon: d}
	core, err := w.read(func() {})
	w.last.Store(core)
	return w, err
}

func (w *densestWatch) read(begin func()) (*querysock.Core, error) {
	var (
		state maintain.State
		core  maintain.Core
	)
	err := w.engine.Read(func(v *maintain.View) (err error) {
		begin()
		state = v.State()
		core, err = v.Densest()
		return err
	})
	return &querysock.Core{Moment: querysock.MomentOf(state), Block: querysock.Block{
		X:          float64(core.X),
		Y:          float64(core.Y),
		Edges:      core.Edges,
		Density:    core.Density(),
		UpperBound: 2 * math.Sqrt(float64(core.X)*float64(core.Y)),
		Sources:    querysock.NewSet(core.Sources, querysock.All),
		Targets:    querysock.NewSet(core.Targets, querysock.All),
	}}, err
}

func (w *densestWatch) observe(_ context.Context, begin func()) error {
	core, err := w.read(begin)
	if err != nil || core.Time == nil {
		return err
	}
	if before := w.last.Swap(core); !sameBlock(before.Block, core.Block) {
		w.feed.addChange(core.Moment, changeOf(before.Block, core.Block))
	}
	if err := w.history.record(*core); err != nil {
		return err
	}
	return w.alerts.trackDensity(core)
}

func sameBlock(a, b querysock.Block) bool {
	return a.X == b.X && a.Y == b.Y && a.Edges == b.Edges && a.Density == b.Density &&
		slices.Equal(a.Sources.IDs, b.Sources.IDs) && slices.Equal(a.Targets.IDs, b.Targets.IDs)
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

// without returns the IDs that are not among others. Both lists are sorted.
func without(ids, others []string) querysock.Set {
	rest := querysock.Set{IDs: []string{}}
	for _, id := range ids {
		for len(others) > 0 && others[0] < id {
			others = others[1:]
		}
		if len(others) > 0 && others[0] == id {
			continue
		}
		rest.Size++
		if rest.Size <= maxListed {
			rest.IDs = append(rest.IDs, id)
		}
	}
	return rest
}

func cutSet(set querysock.Set, limit int) querysock.Set {
	set.IDs = set.IDs[:min(limit, len(set.IDs))]
	return set
}
