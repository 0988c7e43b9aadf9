package stream

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain"
)

func newEngine(t *testing.T, config maintain.Config, updates ...maintain.Update) *maintain.Engine {
	t.Helper()
	e, err := maintain.New(config)
	if err == nil {
		err = e.Apply(updates)
	}
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// appearances maps each live edge to when its two ends appeared.
func appearances(e *maintain.Engine) map[graph.Edge][2]int64 {
	frozen, live := e.Freeze(), map[graph.Edge][2]int64{}
	for _, edge := range frozen.Edges() {
		key := graph.Edge{Src: Vertex(frozen.ID(edge.Src)), Dst: Vertex(frozen.ID(edge.Dst))}
		live[key] = [2]int64{frozen.Appeared(edge.Src), frozen.Appeared(edge.Dst)}
	}
	return live
}

func TestChangesMatchTheEnginesWindow(t *testing.T) {
	for _, window := range []time.Duration{0, 1, 7, 30} {
		rng, clock := rand.New(rand.NewPCG(1, 1)), int64(0)
		windowed := newEngine(t, maintain.Config{Window: window})
		var rows []Row
		for range 150 {
			clock += rng.Int64N(3)
			row := Row{graph.Edge{Src: rng.Int32N(6), Dst: rng.Int32N(6)}, clock}
			rows = append(rows, row)
			if err := windowed.Apply([]maintain.Update{Change{Edge: row.Edge, Time: row.Time}.Update()}); err != nil {
				t.Fatal(err)
			}
			changes, explicit := Changes(rows, window), newEngine(t, maintain.Config{})
			for _, c := range changes {
				if err := explicit.Apply([]maintain.Update{c.Update()}); err != nil {
					t.Fatal(err)
				}
			}
			if got, want := appearances(explicit), appearances(windowed); !maps.Equal(got, want) {
				t.Fatalf("window %d, after %v: %v, want %v", window, rows, got, want)
			}
			if stats := explicit.Stats(); int(stats.Inserted+stats.Deleted) != len(changes) {
				t.Fatalf("window %d: some of %v change nothing", window, changes)
			}
		}
	}
}

func TestPowerLaw(t *testing.T) {
	const m = 70_000 // more than one page
	edges := PowerLaw(m)
	if !slices.Equal(edges, PowerLaw(m)) {
		t.Error("two runs differ")
	}
	var updates []maintain.Update
	for _, c := range Inserts(edges, 0) {
		updates = append(updates, c.Update())
	}
	config := maintain.Config{Influence: maintain.Newest}
	applied := newEngine(t, config, updates...)
	if got := applied.State().Edges; got != m {
		t.Errorf("%d distinct edges, want %d", got, m)
	}
	restored, err := maintain.Restore(config, Pages(edges))
	if err != nil {
		t.Fatal(err)
	}
	if restored.State() != applied.State() || !maps.Equal(appearances(restored), appearances(applied)) {
		t.Errorf("the pages give %+v, and the inserts %+v, or other edges", restored.State(), applied.State())
	}
	if sample := Graph(Order(edges), Sample(edges, 500)); sample.Edges() != 500 {
		t.Errorf("a sample of %d, want 500", sample.Edges())
	}
}
