package graph

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestListsFollowTheEdges(t *testing.T) {
	const n = 3 * hubDegree
	rng := rand.New(rand.NewPCG(1, 2))
	g, edges := new(Graph), map[Edge]bool{}
	g.Grow(n)
	// Vertices 0 and 1 grow into hubs and shrink again, twice.
	for step := range 40_000 {
		e := Edge{rng.Int32N(2), 2 + rng.Int32N(n-2)}
		if rng.IntN(2) == 0 {
			e = Edge{e.Dst, e.Src}
		}
		mutual := edges[Edge{e.Dst, e.Src}]
		switch growing := step/10_000%2 == 0; {
		case growing && !edges[e]:
			edges[e] = true
			if g.Add(e) == mutual {
				t.Fatalf("Add(%v) misreports a pair whose reverse edge is %v", e, mutual)
			}
		case !growing && edges[e]:
			delete(edges, e)
			if g.Remove(e) == mutual {
				t.Fatalf("Remove(%v) misreports a pair whose reverse edge is %v", e, mutual)
			}
		}
		if step%1000 == 0 {
			checkLists(t, g, edges)
			checkLists(t, Build(n, maps.Keys(edges)), edges)
		}
	}
}

func checkLists(t *testing.T, g *Graph, edges map[Edge]bool) {
	t.Helper()
	out, in := make([][]int32, g.Len()), make([][]int32, g.Len())
	for e := range edges {
		out[e.Src] = append(out[e.Src], e.Dst)
		in[e.Dst] = append(in[e.Dst], e.Src)
	}
	sorted := func(s []int32) []int32 { return slices.Sorted(slices.Values(s)) }
	for v := range int32(g.Len()) {
		near := slices.Compact(sorted(slices.Concat(out[v], in[v])))
		if !slices.Equal(sorted(g.Out(v)), sorted(out[v])) || !slices.Equal(sorted(g.In(v)), sorted(in[v])) || !slices.Equal(sorted(g.Near(v)), near) {
			t.Fatalf("vertex %d has out %v and in %v, want %v and %v", v, g.Out(v), g.In(v), out[v], in[v])
		}
	}
	if g.Edges() != len(edges) {
		t.Fatalf("%d edges, want %d", g.Edges(), len(edges))
	}
}
