package maintain

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

// disk keeps what TakeChanges returns, as a store would.
type disk struct {
	head     Changes
	pairs    map[graphtest.Pair]PairState
	vertices map[string]VertexState
}

func newDisk() *disk {
	return &disk{pairs: map[graphtest.Pair]PairState{}, vertices: map[string]VertexState{}}
}

func (d *disk) save(t *testing.T, e *Engine) {
	t.Helper()
	bound, c := e.Unsaved(), e.TakeChanges()
	if records := len(c.Pairs) + len(c.Vertices); records > bound || e.Unsaved() != 0 {
		t.Fatalf("%d records, but Unsaved was %d and is %d", records, bound, e.Unsaved())
	}
	d.head = Changes{Seq: c.Seq, Clock: c.Clock, X: c.X, Y: c.Y}
	for _, p := range c.Pairs {
		key := graphtest.Pair{Src: p.Src, Dst: p.Dst}
		d.pairs[key] = p
		if p.Forgotten {
			delete(d.pairs, key)
		}
	}
	for _, v := range c.Vertices {
		d.vertices[v.ID] = v
		if v.Forgotten {
			delete(d.vertices, v.ID)
		}
	}
}

// restore passes each record as a page of its own, in an order that rng picks.
func (d *disk) restore(t *testing.T, c Config, rng *rand.Rand) *Engine {
	t.Helper()
	pages := []Changes{d.head}
	for _, key := range slices.SortedFunc(maps.Keys(d.pairs), func(a, b graphtest.Pair) int { return cmp.Or(cmp.Compare(a.Src, b.Src), cmp.Compare(a.Dst, b.Dst)) }) {
		pages = append(pages, Changes{Pairs: []PairState{d.pairs[key]}})
	}
	for _, id := range slices.Sorted(maps.Keys(d.vertices)) {
		pages = append(pages, Changes{Vertices: []VertexState{d.vertices[id]}})
	}
	rng.Shuffle(len(pages), func(i, j int) { pages[i], pages[j] = pages[j], pages[i] })
	e, err := restoreFrom(c, pages...)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func restoreFrom(c Config, pages ...Changes) (*Engine, error) {
	return Restore(c, func(yield func(Changes, error) bool) {
		for _, page := range pages {
			if !yield(page, nil) {
				return
			}
		}
	})
}

// answersOf lists all that an engine says of a history's n vertices, a line each.
func answersOf(t *testing.T, e *Engine, n int) (lines []string) {
	t.Helper()
	say := func(what ...any) { lines = append(lines, fmt.Sprintf("%+v", what)) }
	ids := make([]string, n+6) // some shapes reach a little past n
	for i := range ids {
		ids[i] = strconv.Itoa(i)
	}
	mustVerify(t, e)
	err := errors.Join(e.RefreshInfluence(t.Context()), e.Read(func(v *View) error {
		say("state", v.State())
		for _, edge := range v.EdgesBetween(ids, ids) {
			say("edge", edge)
		}
		for _, id := range ids {
			vertex, err := v.Vertex(id)
			say("vertex", id, vertex, err)
		}
		core, err := v.Densest()
		say("densest", core.X, core.Y, core.Edges, sorted(core.Sources), sorted(core.Targets))
		for k := range 5 {
			tree, _ := v.ICP(k + 1)
			for _, node := range tree {
				say("icp", k+1, node.Key, node.Parent, sorted(node.Members))
			}
			forest, _ := v.Forest(k)
			for _, node := range forest {
				say("forest", k, node.L, node.Parent, sorted(node.Members))
			}
		}
		return err
	}))
	if err != nil {
		t.Fatal(err)
	}
	return sorted(lines)
}

func mustAgree(t *testing.T, got, want []string) {
	t.Helper()
	only := func(a, b []string) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(a), func(line string) bool { return slices.Contains(b, line) }), "\n")
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got only:\n%s\nwanted only:\n%s", only(got, want), only(want, got))
	}
}

func forHistories(t *testing.T, seeds uint64, check func(*testing.T, *rand.Rand, graphtest.Shape)) {
	for name, shape := range graphtest.Shapes {
		for seed := range seeds {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				t.Parallel()
				check(t, rand.New(rand.NewPCG(seed, uint64(name[0])<<8|uint64(name[1]))), shape)
			})
		}
	}
}

// The windows and the lateness are about as long as a history's updates are late.
func randomConfig(rng *rand.Rand) Config {
	return Config{
		Indexes: AllIndexes, Influence: Influence(rng.IntN(3)), SumRepeats: rng.IntN(2) == 0,
		Window: []time.Duration{0, 40 * time.Second, 150 * time.Second}[rng.IntN(3)], Lateness: 30 * time.Second,
	}
}

// One engine takes each update alone and is never stopped. The other takes batches,
// saves now and then, and crashes: it starts again from the disk, and repeats what it lost.
func TestRestoredEngineEqualsAnUninterruptedOne(t *testing.T) {
	forHistories(t, 6, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		c, n := randomConfig(rng), 8+rng.IntN(30)
		updates := history(rng, shape, n, 1000, c.Influence)
		steadyDisk, crashingDisk := newDisk(), newDisk()
		steady, crashing := steadyDisk.restore(t, c, rng), crashingDisk.restore(t, c, rng)
		for done := 0; done < len(updates); {
			batch := updates[done:min(done+1+rng.IntN(25), len(updates))]
			for _, u := range batch {
				mustApply(t, steady, u)
			}
			done += len(batch)
			if rng.IntN(5) == 0 {
				crashing = crashingDisk.restore(t, c, rng)
			}
			mustApply(t, crashing, updates[crashing.State().Seq:done]...)
			if rng.IntN(2) == 0 {
				crashingDisk.save(t, crashing)
			}
			if rng.IntN(4) == 0 {
				mustAgree(t, answersOf(t, crashing, n), answersOf(t, steady, n))
			}
		}
		// Many saves leave what one does: no record is stale, missing or left over.
		steadyDisk.save(t, steady)
		crashingDisk.save(t, crashing)
		if err := same("disk", *crashingDisk, *steadyDisk); err != nil {
			t.Error(err)
		}
	})
}

func TestRestoreWithAShorterWindowExpiresEdgesForGood(t *testing.T) {
	forHistories(t, 4, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		const n = 20
		long := Config{Indexes: AllIndexes, Influence: []Influence{PageRank, Given}[rng.IntN(2)], Window: time.Duration(rng.IntN(2)) * 300 * time.Second}
		short := long
		short.Window = 60 * time.Second
		updates, d := history(rng, shape, n, 500, long.Influence), newDisk()
		e, alwaysShort := d.restore(t, long, rng), mustNew(t, short)
		mustApply(t, e, updates...)
		mustApply(t, alwaysShort, updates...)
		d.save(t, e)

		// A vertex that the longer window kept alive appeared earlier.
		graphOf := func(e *Engine) []string {
			return slices.DeleteFunc(answersOf(t, e, n), func(line string) bool { return strings.HasPrefix(line, "[vertex") })
		}
		shortened := d.restore(t, short, rng)
		if shortened.State().Edges >= e.State().Edges {
			t.Skip("this history has no edge to expire")
		}
		mustAgree(t, graphOf(shortened), graphOf(alwaysShort))
		d.save(t, shortened)
		mustAgree(t, answersOf(t, d.restore(t, long, rng), n), answersOf(t, shortened, n))
	})
}

func TestNothingIsLeftOnDiskOnceTheWindowHasPassed(t *testing.T) {
	forHistories(t, 1, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		d := newDisk()
		e := d.restore(t, Config{Window: time.Minute}, rng)
		for batch := range slices.Chunk(history(rng, shape, 30, 1000, Newest), 20) {
			mustApply(t, e, batch...)
			d.save(t, e)
		}
		e.Advance(e.State().Clock.Add(time.Minute).UnixNano())
		d.save(t, e)
		if len(d.pairs)+len(d.vertices) > 0 {
			t.Errorf("left: %v, %v", d.pairs, d.vertices)
		}
	})
}

func TestRestoreRefusesWhatNoEngineSaves(t *testing.T) {
	edge := PairState{Src: "a", Dst: "b", Time: 1}
	for name, page := range map[string]Changes{
		"a pair twice":          {Pairs: []PairState{edge, edge}},
		"a self-loop":           {Pairs: []PairState{{Src: "a", Dst: "a"}}},
		"a pair with no source": {Pairs: []PairState{{Dst: "b"}}},
		"a pair with no time":   {Pairs: []PairState{{Src: "a", Dst: "b", Time: Never}}},
		"a negative weight":     {Pairs: []PairState{{Src: "a", Dst: "b", Weight: -1}}},
		"a weight of NaN":       {Pairs: []PairState{{Src: "a", Dst: "b", Weight: math.NaN()}}},
		"a forgotten pair":      {Pairs: []PairState{{Src: "a", Dst: "b", Forgotten: true}}},
		"a vertex with no ID":   {Vertices: []VertexState{{}}},
		"an influence of NaN":   {Vertices: []VertexState{{ID: "a", Given: math.NaN()}}},
		"a forgotten vertex":    {Vertices: []VertexState{{ID: "a", Forgotten: true}}},
	} {
		if _, err := restoreFrom(Config{}, page); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
	unreadable := errors.New("unreadable")
	if _, err := Restore(Config{}, func(yield func(Changes, error) bool) { yield(Changes{}, unreadable) }); !errors.Is(err, unreadable) {
		t.Errorf("got %v, want the reader's error", err)
	}
}

func TestAdvanceIsATickThatDoesNotCount(t *testing.T) {
	forHistories(t, 2, func(t *testing.T, rng *rand.Rand, shape graphtest.Shape) {
		const n = 20
		c := randomConfig(rng)
		advanced, ticked := mustNew(t, c), mustNew(t, c)
		for batch := range slices.Chunk(history(rng, shape, n, 400, c.Influence), 40) {
			clock := batch[len(batch)-1].Time + (rng.Int64N(60)-20)*int64(time.Second) // now and then in the past
			mustApply(t, advanced, batch...)
			advanced.Advance(clock)
			mustApply(t, advanced, Update{Op: Skip})
			mustApply(t, ticked, batch...)
			mustApply(t, ticked, Update{Op: Tick, Time: clock})
			mustAgree(t, answersOf(t, advanced, n), answersOf(t, ticked, n))
		}
	})
}
