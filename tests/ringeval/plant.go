package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/thicket-graph/thicket/algo"
)

// graph is a set of edges on the vertices 0 to n-1.
type graph struct {
	n     int
	edges []algo.Edge
}

// block is a ring that was planted, or what a method took for one.
type block struct{ sources, targets []int32 }

// cover is how a ring hides.
type cover int

const (
	noCover      cover = iota
	randomCover        // each source has as many edges again, to any real accounts
	popularCover       // the same, to real targets drawn by their in-degree
	hijacked           // the sources are real accounts
)

var covers = []cover{noCover, randomCover, popularCover, hijacked}

func (c cover) String() string { return [...]string{"none", "random", "popular", "hijacked"}[c] }

// shape is a ring whose sources each have edges to degree of its targets.
type shape struct{ sources, targets, degree int }

func (s shape) String() string {
	return fmt.Sprintf("%d × %d, %d each", s.sources, s.targets, s.degree)
}

// id scrambles a vertex's number, so that planted accounts win no ties by
// coming last.
func id(v int32) string { return strconv.FormatUint(uint64(uint32(v)*2654435761), 36) }

// plant returns g with a ring added, and that ring. The new edges come last,
// and have no time. Cover comes from the graph real.
func (g graph) plant(rng *rand.Rand, real graph, s shape, c cover) (graph, block) {
	ring := block{targets: g.addVertices(s.targets)}
	if c == hijacked {
		ring.sources = real.someAccounts(rng, s.sources)
	} else {
		ring.sources = g.addVertices(s.sources)
	}
	g = g.link(ring.sources, s.degree, anyOf(rng, ring.targets))
	switch c {
	case randomCover:
		g = g.link(ring.sources, s.degree, anyOf(rng, real.vertices()))
	case popularCover:
		g = g.link(ring.sources, s.degree, func() int32 { return real.edges[rng.IntN(len(real.edges))].Dst })
	}
	return g, ring
}

// link returns g with edges from each source to count different vertices.
func (g graph) link(sources []int32, count int, draw func() int32) graph {
	var edges []algo.Edge
	for _, source := range sources {
		for _, target := range distinct(count, draw) {
			edges = append(edges, algo.Edge{Src: source, Dst: target, Weight: 1})
		}
	}
	return g.with(edges)
}

// with returns g and, after its own, those edges that are new and no self-loops.
func (g graph) with(edges []algo.Edge) graph {
	isSource, known := make([]bool, g.n), map[[2]int32]bool{}
	for _, e := range edges {
		isSource[e.Src] = true
	}
	for _, e := range g.edges {
		if isSource[e.Src] {
			known[[2]int32{e.Src, e.Dst}] = true
		}
	}
	g.edges = slices.Concat(g.edges, slices.DeleteFunc(slices.Clone(edges), func(e algo.Edge) bool {
		return e.Src == e.Dst || known[[2]int32{e.Src, e.Dst}]
	}))
	return g
}

func (g graph) someAccounts(rng *rand.Rand, count int) []int32 {
	accounts := g.vertices()
	return distinct(min(count, len(accounts)), anyOf(rng, accounts))
}

func anyOf(rng *rand.Rand, vertices []int32) func() int32 {
	return func() int32 { return vertices[rng.IntN(len(vertices))] }
}

func (g *graph) addVertices(count int) []int32 {
	vertices := make([]int32, count)
	for i := range vertices {
		vertices[i] = int32(g.n + i)
	}
	g.n += count
	return vertices
}

// vertices lists those that have an edge.
func (g graph) vertices() []int32 {
	used := make([]bool, g.n)
	for _, e := range g.edges {
		used[e.Src], used[e.Dst] = true, true
	}
	var vertices []int32
	for v, ok := range used {
		if ok {
			vertices = append(vertices, int32(v))
		}
	}
	return vertices
}

func distinct(count int, draw func() int32) []int32 {
	var drawn []int32
	for len(drawn) < count {
		if v := draw(); !slices.Contains(drawn, v) {
			drawn = append(drawn, v)
		}
	}
	return drawn
}

// f1 scores found against planted. An account counts only on its right side.
func f1(planted, found block) float64 {
	hits := countShared(planted.sources, found.sources) + countShared(planted.targets, found.targets)
	return 2 * float64(hits) / float64(len(planted.sources)+len(planted.targets)+len(found.sources)+len(found.targets))
}

func countShared(a, b []int32) int {
	in := make(map[int32]bool, len(a))
	for _, v := range a {
		in[v] = true
	}
	shared := 0
	for _, v := range b {
		if in[v] {
			shared++
		}
	}
	return shared
}

// bestOf returns the greatest F1 among the first few of found, and its place.
func bestOf(few int, planted block, found []block) (best float64, place int) {
	for i, b := range found[:min(few, len(found))] {
		if score := f1(planted, b); score > best {
			best, place = score, i
		}
	}
	return best, place
}
