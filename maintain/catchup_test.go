package maintain

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

func TestADeferredEngineAnswersAsItWasAndThenCatchesUp(t *testing.T) {
	forHistories(t, 2, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		const n = 20
		c := randomConfig(rng)
		e, steady := mustNew(t, c), mustNew(t, c)
		for part := range slices.Chunk(history(rng, shape, n, 600, c.Influence), 200) {
			before := answersOf(t, e, n)
			e.Defer()
			for batch := range slices.Chunk(part, 7) {
				mustApply(t, e, batch...)
			}
			mustApply(t, steady, part...)
			mustAgree(t, answersOf(t, e, n), before)
			if got, want := e.Applied(), steady.State(); got.Seq != want.Seq || got.Edges != want.Edges || e.State().Seq != want.Seq-uint64(len(part)) {
				t.Fatalf("applied %+v and shown %+v, want %+v applied", got, e.State(), want)
			}
			if err := e.CatchUp(t.Context()); err != nil {
				t.Fatal(err)
			}
			mustAgree(t, answersOf(t, e, n), answersOf(t, steady, n))
		}
	})
}

func TestACancelledCatchUpLeavesTheEngineDeferred(t *testing.T) {
	e := mustNew(t, Config{Indexes: AllIndexes})
	e.Defer()
	mustApply(t, e, link(1, 2), link(2, 1))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := e.CatchUp(ctx); !errors.Is(err, context.Canceled) || e.State().Seq != 0 {
		t.Fatalf("got %v at %+v", err, e.State())
	}
	if err := e.CatchUp(t.Context()); err != nil || e.State().Edges != 2 {
		t.Fatalf("got %v at %+v", err, e.State())
	}
}

// The stopwatch is read in the middle of the indexes' work, so a test can hold that up there.
func TestReadersDoNotWaitForABuildOrALongBatch(t *testing.T) {
	var during atomic.Pointer[func()]
	e := mustNew(t, Config{Indexes: AllIndexes, Stopwatch: func() time.Duration {
		if f := during.Swap(nil); f != nil {
			(*f)()
		}
		return 0
	}})
	path := func(from, to int) (updates []Update) {
		for v := from; v < to; v++ {
			updates = append(updates, link(v, v+1))
		}
		return updates
	}
	mustApply(t, e, link(0, 1))
	during.Store(new(func() {
		if seq := e.Freeze().State.Seq; seq != 1 {
			t.Errorf("during a build, readers see seq %d", seq)
		}
	}))
	mustApply(t, e, path(1, 1000)...)
	during.Store(new(func() {
		if core, state, err := e.Densest(); err != nil || state.Seq != 1000 || core.Edges != 1000 {
			t.Errorf("during a long batch: %d edges at %+v, %v", core.Edges, state, err)
		}
	}))
	mustApply(t, e, path(1000, 1000+longBatch)...)
	if during.Load() != nil || e.Stats().ICP.Rebuilds != 1 {
		t.Errorf("not one build and one batch in place: %+v", e.Stats())
	}
}

func TestReadersDoNotWaitForAWriterThatWaitsForVerify(t *testing.T) {
	e := mustNew(t, Config{Indexes: AllIndexes})
	var writer sync.WaitGroup
	defer writer.Wait()
	err := e.Verify(meddler{t.Context(), func() {
		writer.Go(func() { e.Advance(1) })
		for range 1000 {
			e.Freeze()
			time.Sleep(0)
		}
	}})
	if err != nil {
		t.Error(err)
	}
}

func TestTheKeptDensestCoreIsNeverStale(t *testing.T) {
	forHistories(t, 3, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		e := mustNew(t, Config{Indexes: Densest, Window: 300 * time.Second})
		for batch := range slices.Chunk(history(rng, shape, 20, 800, Newest), 1+rng.IntN(3)) {
			mustApply(t, e, batch...)
			got, state, err := e.Densest()
			err = errors.Join(err, e.Read(func(v *View) error {
				want, err := v.Densest()
				want.Sources, want.Targets = append([]string{}, sorted(want.Sources)...), append([]string{}, sorted(want.Targets)...)
				return errors.Join(err, same("core", got, want), same("state", state, v.State()))
			}))
			if err != nil {
				t.Fatal(err)
			}
		}
	})
}
