package algo

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

// powerIteration is PageRank as textbooks give it, among the vertices that have edges.
func powerIteration(g Graph) []float64 {
	const damping = 0.85
	var vertices []int32
	for v := range int32(g.Len()) {
		if len(g.Near(v)) > 0 {
			vertices = append(vertices, v)
		}
	}
	n, ranks := float64(len(vertices)), make([]float64, g.Len())
	for _, v := range vertices {
		ranks[v] = 1 / n
	}
	for range 200 {
		next, shared := make([]float64, g.Len()), 1-damping
		for _, v := range vertices {
			if len(g.Out(v)) == 0 {
				shared += damping * ranks[v]
			}
			for _, w := range g.Out(v) {
				next[w] += damping * ranks[v] / float64(len(g.Out(v)))
			}
		}
		for _, v := range vertices {
			next[v] += shared / n
		}
		ranks = next
	}
	return ranks
}

func mustRank(t *testing.T, g Graph) []float64 {
	t.Helper()
	ranks, err := PageRank(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	return ranks
}

func checkPageRank(t *testing.T, g Graph) {
	t.Helper()
	got, excess := mustRank(t, g), 0.0
	for v, want := range powerIteration(g) {
		excess += got[v] - want
		if !(math.Abs(got[v]-want) <= want/1000) {
			t.Fatalf("vertex %d has %g, want %g to within 0.1%%", v, got[v], want)
		}
	}
	if math.Abs(excess) > 1e-9 {
		t.Errorf("the sum is off by %g", excess)
	}
}

func TestPageRankMatchesPowerIteration(t *testing.T) {
	forRandomGraphs(t, 30, func(t *testing.T, _ *rand.Rand, g Graph, _ graphtest.Graph) { checkPageRank(t, g) })
}

// These converge slowly, swing from round to round, split a rank very finely, or gather many rounding errors at a hub.
func TestPageRankOnExtremeGraphs(t *testing.T) {
	const n = 150_000
	for name, edgesOf := range map[string]func(v int32) []Edge{
		"path":               func(v int32) []Edge { return []Edge{{Src: v - 1, Dst: v}} },
		"star":               func(v int32) []Edge { return []Edge{{Src: 0, Dst: v}} },
		"star with echoes":   func(v int32) []Edge { return []Edge{{Src: 0, Dst: v}, {Src: v, Dst: 0}} },
		"fan out, then in":   func(v int32) []Edge { return []Edge{{Src: 0, Dst: v}, {Src: v, Dst: n}} },
		"tree toward a root": func(v int32) []Edge { return []Edge{{Src: v, Dst: v / 2}} },
	} {
		t.Run(name, func(t *testing.T) {
			var edges []Edge
			for v := int32(1); v < n; v++ {
				edges = append(edges, edgesOf(v)...)
			}
			checkPageRank(t, NewGraph(n+1, edges))
		})
	}
}

// Replicas number their vertices differently, and must break ties alike.
func TestPageRankIgnoresNumberingToTheLastBit(t *testing.T) {
	forRandomGraphs(t, 10, func(t *testing.T, rng *rand.Rand, g Graph, _ graphtest.Graph) {
		number := rng.Perm(2 * g.Len())
		var edges []Edge
		for v := range int32(g.Len()) {
			for _, w := range g.Out(v) {
				edges = append(edges, Edge{Src: int32(number[v]), Dst: int32(number[w])})
			}
		}
		rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
		renumbered := mustRank(t, NewGraph(len(number), edges))
		for v, rank := range mustRank(t, g) {
			wantEqual(t, "rank of "+idOf(int32(v)), renumbered[number[v]], rank)
		}
	})
}

func TestPageRankStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := PageRank(ctx, NewGraph(2, []Edge{{Src: 0, Dst: 1}})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
