package maintain

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

// Vertices come and go while PageRank is refreshed, so their numbers pass to others in the middle of it.
func TestRefreshesAndReadsRunBesideUpdates(t *testing.T) {
	forHistories(t, 1, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		const n = 500
		c := Config{Indexes: AllIndexes, Window: 1500 * time.Second}
		updates, d := history(rng, shape, n, 4000, PageRank), newDisk()
		e, undisturbed := d.restore(t, c, rng), mustNew(t, c)
		mustApply(t, undisturbed, updates...)

		// Each job runs once beside each stretch, so that the work is the same on any machine.
		refresh := func() error { return e.RefreshInfluence(t.Context()) }
		jobs := []func() error{
			refresh,
			func() error { return errors.Join(refresh(), refresh()) },
			func() error { return e.Verify(t.Context()) },
			func() error { return e.Read(checkCommunitiesAreCores) },
			func() error { return checkFrozen(e.Freeze()) },
		}
		for stretch := range slices.Chunk(updates, 150) {
			var others errgroup.Group
			for _, job := range jobs {
				others.Go(job)
			}
			for batch := range slices.Chunk(stretch, []int{1, 3, 50}[rng.IntN(3)]) {
				mustApply(t, e, batch...)
				runtime.Gosched()
			}
			d.save(t, e)
			if err := others.Wait(); err != nil {
				t.Fatal(err)
			}
		}
		want := answersOf(t, undisturbed, n)
		mustAgree(t, answersOf(t, e, n), want)
		mustAgree(t, answersOf(t, d.restore(t, c, rng), n), want)
	})
}

func checkCommunitiesAreCores(v *View) error {
	communities, err := v.Influential(2, 3, false)
	for _, c := range communities {
		g := graphtest.Graph{}
		for _, e := range v.EdgesBetween(c.Members, c.Members) {
			g[graphtest.Pair{Src: e.Src, Dst: e.Dst}] = true
		}
		if core := g.Undirected().KLCore(2, 0, g.Vertices()); len(core) != len(c.Members) {
			return fmt.Errorf("at seq %d, %+v is no 2-core", v.State().Seq, c)
		}
	}
	return err
}

func checkFrozen(f *Frozen) error {
	g := graphtest.Graph{}
	for _, e := range f.Edges() {
		g[graphtest.Pair{Src: f.ID(e.Src), Dst: f.ID(e.Dst)}] = f.Appeared(e.Src) != Never
	}
	if len(g) != f.State.Edges || len(g.Vertices()) != f.State.Vertices {
		return fmt.Errorf("%d edges and %d vertices in a copy of %+v", len(g), len(g.Vertices()), f.State)
	}
	return nil
}

// meddler runs an action whenever it is asked whether it has ended. A refresh asks
// between its steps and with no lock held, so the action lands in the middle of one.
type meddler struct {
	context.Context
	action func()
}

func (m meddler) Err() error {
	m.action()
	return m.Context.Err()
}

func TestARefreshCatchesUpWithWhatItMissed(t *testing.T) {
	forHistories(t, 1, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		const n = 900
		e := mustNew(t, Config{Indexes: ICP, Window: 800 * time.Second})
		updates := history(rng, shape, n, 20_000, PageRank)
		apply := func(count int) {
			count = min(count, len(updates))
			mustApply(t, e, updates[:count]...)
			updates = updates[count:]
		}
		for apply(1000); len(updates) > 0; apply(100) {
			before, size := e.State().Seq, []int{1, 5, 40, 150}[rng.IntN(4)]
			if err := e.RefreshInfluence(meddler{t.Context(), func() { apply(size) }}); err != nil {
				t.Fatal(err)
			}
			if s := e.State(); s.InfluenceSeq != before && s.InfluenceSeq != s.Seq {
				t.Fatalf("a refresh from seq %d left %+v", before, s)
			}
			mustVerify(t, e)
		}
	})
}

func TestARefreshDoesNotChaseABacklog(t *testing.T) {
	batchesDuringRefresh := func(indexes Index) (batches int) {
		e := mustNew(t, Config{Indexes: indexes, Window: time.Second})
		replaceGraph := func() {
			batches++
			cycle := make([]Update, 600)
			for v := range cycle {
				cycle[v] = Update{Src: fmt.Sprint(batches, " ", v), Dst: fmt.Sprint(batches, " ", (v+1)%len(cycle)), Time: int64(batches) * 2e9}
			}
			mustApply(t, e, cycle...)
		}
		replaceGraph()
		if err := e.RefreshInfluence(meddler{t.Context(), replaceGraph}); err != nil {
			t.Fatal(err)
		}
		mustVerify(t, e)
		return batches
	}
	if chased := batchesDuringRefresh(ICP) - batchesDuringRefresh(Forest); chased != 1 {
		t.Errorf("the new ICP-Index went after %d batches that it could not gain on, want 1", chased)
	}
}

func TestANewVertexHasNoPageRankUntilARefreshFinishes(t *testing.T) {
	e := mustNew(t, Config{Indexes: ICP})
	mustApply(t, e, Update{Src: "a", Dst: "b"}, Update{Src: "b", Dst: "a"})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, step := range []struct {
		ctx  context.Context
		want string
	}{{cancelled, "0 0 context canceled"}, {t.Context(), "0.5 2 <nil>"}} {
		err := e.RefreshInfluence(step.ctx)
		var a Vertex
		_ = e.Read(func(v *View) error { a, _ = v.Vertex("a"); return nil })
		if got := fmt.Sprint(a.Influence, " ", e.State().InfluenceSeq, " ", err); got != step.want {
			t.Errorf("influence, its seq and the error: got %s, want %s", got, step.want)
		}
	}
}
