package daemon

import (
	"context"
	"fmt"

	"github.com/thicket-graph/thicket/daemon/internal/alertlog"
	"github.com/thicket-graph/thicket/daemon/internal/cases"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// Verify checks a store that no daemon holds, and changes nothing in it. It reads every record, builds
// the indexes, and compares the graph with what the daemon recorded of it. A store that cannot be read
// gives an error.
func Verify(ctx context.Context, folder string) (querysock.Verdict, error) {
	store, err := snapshot.Open(folder)
	if err != nil {
		return querysock.Verdict{}, err
	}
	defer store.Close()
	saved, err := readNotes(store)
	if err != nil {
		return querysock.Verdict{}, err
	}
	if err := decodeLogs(store); err != nil {
		return querysock.Verdict{}, err
	}

	var head maintain.Changes
	config := maintain.Config{
		Window: saved.settings.Window, Lateness: saved.settings.Lateness, Influence: maintain.Newest, Indexes: maintain.AllIndexes,
	}
	engine, err := restore(ctx, config, func(yield func(maintain.Changes, error) bool) {
		for page, err := range store.Graph() {
			head = page
			if !yield(page, err) {
				return
			}
		}
	})
	if err == nil {
		err = abandonOnCancel(ctx, func() error { return engine.CatchUp(ctx) })
	}
	if err != nil {
		return querysock.Verdict{}, err
	}

	verdict := querysock.Verdict{Moment: querysock.MomentOf(engine.State()), OK: true}
	if problem := compare(ctx, engine, head, saved.progress); problem != nil {
		verdict.OK, verdict.Problem = false, problem.Error()
	}
	return verdict, ctx.Err()
}

func compare(ctx context.Context, engine *maintain.Engine, head maintain.Changes, recorded progress) error {
	err := engine.Read(func(v *maintain.View) error {
		if state := v.State(); state.Seq != recorded.Seq || state.Edges != recorded.Edges {
			return fmt.Errorf("the store holds %d edges at seq %d, but the daemon had %d at seq %d", state.Edges, state.Seq, recorded.Edges, recorded.Seq)
		}
		x, y, err := v.BestPair()
		if err == nil && head.X != 0 && (x != head.X || y != head.Y) {
			return fmt.Errorf("the stored graph's best pair is [%d,%d], but the daemon had [%d,%d]", x, y, head.X, head.Y)
		}
		return err
	})
	if err != nil {
		return err
	}
	return engine.Verify(ctx)
}

func decodeLogs(store *snapshot.Store) error {
	book, err := cases.Open(store)
	if err == nil {
		err = book.Check()
	}
	if err != nil {
		return err
	}
	for _, log := range []snapshot.Log{snapshot.Alerts, snapshot.History, snapshot.Members} {
		for entry, err := range stored.All(store, log) {
			if err == nil && log == snapshot.Alerts {
				_, err = alertlog.Decode(entry)
			} else if err == nil {
				err = stored.Decode("history", entry.Value, new(querysock.Core))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
