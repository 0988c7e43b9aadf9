package main

import (
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/algo"
)

// randomStream has an edge every minute or so, for six days.
func randomStream() *dataset {
	d, rng := &dataset{name: "random", window: 2 * day, vertices: 1500}, rand.New(rand.NewPCG(1, 1))
	d.windows = append(d.windows, day)
	for i := range int64(9000) {
		if src, dst := rng.Int32N(1500), rng.Int32N(1500); src != dst {
			d.rows = append(d.rows, algo.Edge{Src: src, Dst: dst, Time: i * int64(day) / 1500, Weight: 1})
		}
	}
	return d
}

func TestEveryMethodFindsABlatantRing(t *testing.T) {
	real := randomStream().whole()
	g, ring := real.plant(rand.New(rand.NewPCG(1, 2)), real, shape{30, 30, 30}, noCover)
	for _, m := range methods {
		if score, place := bestOf(2, ring, m.find(g, 2)); score != 1 || place != 0 {
			t.Errorf("%s: F1 %g, in place %d", m.name, score, place)
		}
	}
}

func TestPlantingsAreSimpleGraphs(t *testing.T) {
	real := randomStream().whole()
	for _, k := range kinds {
		g, _ := k.plant(rand.New(rand.NewPCG(1, 2)), real)
		seen := map[[2]int32]bool{}
		for _, e := range g.edges {
			if pair := [2]int32{e.Src, e.Dst}; seen[pair] || e.Src == e.Dst || int(max(e.Src, e.Dst)) >= g.n {
				t.Fatalf("%s: bad edge %v", k.name, e)
			} else {
				seen[pair] = true
			}
		}
		if len(g.edges) <= len(real.edges) || !slices.Equal(g.edges[:len(real.edges)], real.edges) {
			t.Errorf("%s does not add to the real graph", k.name)
		}
	}
}

func TestF1CountsAnAccountOnlyOnItsSide(t *testing.T) {
	if got := f1(block{[]int32{1, 2, 3}, []int32{4, 5}}, block{[]int32{1, 2}, []int32{3}}); got != 0.5 {
		t.Errorf("got %g, want 0.5", got)
	}
}

func TestWindowsTable(t *testing.T) {
	var out strings.Builder
	(&evaluation{datasets: []*dataset{randomStream()}, out: &out, cases: io.Discard}).windows()
	if !strings.Contains(out.String(), "| 40 of 40 |") {
		t.Errorf("got\n%s", &out)
	}
}
