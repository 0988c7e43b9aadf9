package maintain

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graphtest"
)

// checkWays compares every way to a frozen graph's edges with the wanted ones.
func checkWays(f *Frozen, want map[graphtest.Pair]modelPair) error {
	var newest, out, in []algo.Edge
	newest = slices.AppendSeq(newest, f.Newest())
	if !slices.IsSortedFunc(newest, func(a, b algo.Edge) int { return cmp.Compare(b.Time, a.Time) }) {
		return fmt.Errorf("not the newest first: %v", newest)
	}
	for v := range int32(f.Len()) {
		outs, ins := len(out), len(in)
		out, in = slices.AppendSeq(out, f.Out(v)), slices.AppendSeq(in, f.In(v))
		outDegree, inDegree := f.Degrees(v)
		found, ok := f.Find(f.ID(v))
		if outDegree != len(out)-outs || inDegree != len(in)-ins || ok != (outDegree+inDegree > 0) || ok && found != v {
			return fmt.Errorf("vertex %d has degrees %d and %d, and is found as %d, %v", v, outDegree, inDegree, found, ok)
		}
	}
	for way, edges := range map[string][]algo.Edge{"Newest": newest, "Out": out, "In": in, "Edges": f.Edges()} {
		got := map[graphtest.Pair]modelPair{}
		for _, e := range edges {
			got[graphtest.Pair{Src: f.ID(e.Src), Dst: f.ID(e.Dst)}] = modelPair{e.Time, e.Weight, true}
		}
		if len(edges) != len(want) || !maps.Equal(got, want) {
			return fmt.Errorf("%s gives %v, want %v", way, got, want)
		}
	}
	return nil
}

func TestFrozenGraphsKeepEveryWayToTheirEdges(t *testing.T) {
	forHistories(t, 2, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		c := Config{Window: time.Duration(rng.IntN(2)) * 200 * time.Second, SumRepeats: rng.IntN(2) == 0}
		e, m, wanted := mustNew(t, c), newModel(c), map[*Frozen]map[graphtest.Pair]modelPair{}
		for batch := range slices.Chunk(history(rng, shape, 25, 600, c.Influence), 1+rng.IntN(20)) {
			mustApply(t, e, batch...)
			for _, u := range batch {
				m.apply(u)
			}
			live := maps.Clone(m.pairs)
			maps.DeleteFunc(live, func(_ graphtest.Pair, p modelPair) bool { return !m.isLive(p) })
			wanted[e.Freeze()] = live
		}
		for f, want := range wanted {
			if err := checkWays(f, want); err != nil {
				t.Fatalf("at seq %d: %v", f.State.Seq, err)
			}
		}
	})
}

func TestAnEdgeKeepsTheWeightThatItWasGiven(t *testing.T) {
	for sum, want := range map[bool]Edge{false: {"a", "b", 2, 0, -10}, true: {"a", "b", 2, 3, -7}} {
		c, d := Config{SumRepeats: sum}, newDisk()
		e := d.restore(t, c, rand.New(rand.NewPCG(1, 1)))
		mustApply(t, e, Update{Src: "a", Dst: "b", Time: 1, Weight: 3}, Update{Src: "a", Dst: "b", Time: 2, Weight: -10}, Update{Src: "c", Dst: "b"})
		d.save(t, e)
		for _, f := range []*Frozen{e.Freeze(), d.restore(t, c, rand.New(rand.NewPCG(1, 1))).Freeze()} {
			a, _ := f.Find("a")
			got := append(f.EdgesBetween([]string{"a", "a", "none"}, []string{"b"}), f.Describe(slices.Collect(f.Out(a))[0]))
			if !slices.Equal(got, []Edge{want, want}) {
				t.Errorf("sum %v: got %v, want %v twice", sum, got, want)
			}
		}
	}
}

func TestOutdatedUpdatesAreNoted(t *testing.T) {
	var got []int
	err := mustNew(t, Config{Window: 100}).ApplyNoting([]Update{
		{Src: "a", Dst: "b", Time: 500}, {Src: "a", Dst: "b", Time: 499}, {Src: "a", Dst: "a", Time: 500},
		{Src: "c", Dst: "d", Time: 400}, {Src: "c", Dst: "d", Time: 401}, {Op: Remove, Src: "a", Dst: "b", Time: 450},
	}, func(i int) { got = append(got, i) })
	if want := []int{1, 3, 5}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestAnErasedVertexIsAsIfItHadNeverBeen(t *testing.T) {
	forHistories(t, 2, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		const n, erased = 12, "1"
		c, d := Config{Indexes: AllIndexes, Influence: Given}, newDisk()
		e, without := d.restore(t, c, rng), mustNew(t, c)
		updates := append(history(rng, shape, n, 300, c.Influence), Update{Op: SetInfluence, Vertex: erased, Value: 5})
		mustApply(t, e, updates...)
		d.save(t, e)
		for _, u := range updates {
			if u.Src == erased || u.Dst == erased || u.Vertex == erased && (u.Op == RemoveVertex || u.Op == SetInfluence) {
				u = Update{Op: Skip}
			}
			mustApply(t, without, u)
		}
		if !e.Erase(erased) || e.Erase(erased) {
			t.Fatal("it was not known exactly once")
		}
		d.save(t, e)
		_, saved := d.vertices[erased]
		for p := range d.pairs {
			saved = saved || p.Src == erased || p.Dst == erased
		}
		if saved {
			t.Error("a record of it is still saved")
		}
		// No remove is remembered, so the oldest of adds bring it back.
		for v := range n {
			mustApply(t, e, Update{Src: erased, Dst: strconv.Itoa(v), Time: 1})
			mustApply(t, without, Update{Src: erased, Dst: strconv.Itoa(v), Time: 1})
		}
		timeless := func(e *Engine) []string {
			return slices.DeleteFunc(answersOf(t, e, n), func(line string) bool { return strings.HasPrefix(line, "[vertex") || strings.HasPrefix(line, "[state") })
		}
		mustAgree(t, timeless(e), timeless(without))
	})
}

func TestTheMemoryOfABurstIsGivenUp(t *testing.T) {
	for _, influence := range []Influence{PageRank, Newest, Given} {
		rng, c, d := rand.New(rand.NewPCG(3, 3)), Config{Indexes: AllIndexes, Influence: influence, Window: 1000 * time.Second}, newDisk()
		const n = 30
		updates := history(rng, graphtest.Shapes[slices.Min(slices.Collect(maps.Keys(graphtest.Shapes)))], n, 400, influence)
		burst := make([]Update, 8000)
		for i := range burst {
			burst[i] = Update{Src: fmt.Sprint("x", i), Dst: fmt.Sprint("y", i), Time: updates[0].Time - int64(800*time.Second)}
		}
		e, calm := d.restore(t, c, rng), mustNew(t, c)
		mustApply(t, e, burst...)
		mustApply(t, calm, slices.Repeat([]Update{{Op: Skip}}, len(burst))...)
		for i, u := range updates {
			if i == 100 { // so that the burst ends with ranks to carry over, and with saved and unsaved records
				d.save(t, e)
				if err := e.RefreshInfluence(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
			mustApply(t, e, u)
			mustApply(t, calm, u)
		}
		if slots := e.Freeze().Len(); slots > 2*n {
			t.Fatalf("%d slots are left", slots)
		}
		d.save(t, e)
		mustAgree(t, answersOf(t, e, n), answersOf(t, calm, n))
		mustAgree(t, answersOf(t, d.restore(t, c, rng), n), answersOf(t, calm, n))
	}
}
