package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/thicket-graph/thicket/algo"
)

// kind is a way to plant a ring that the other tables do not try.
type kind struct {
	name  string
	plant func(*rand.Rand, graph) (graph, block)
}

var kinds = []kind{
	{"10 × 10, complete", shaped(shape{10, 10, 10}, noCover)},
	{"200 × 5, complete, popular cover", shaped(shape{200, 5, 5}, popularCover)},
	{"10 × 200, 100 each", shaped(shape{10, 200, 100}, noCover)},
	{"2,000 × 200, 10 each, popular cover", shaped(shape{2000, 200, 10}, popularCover)},
	{"1,000 × 50, 5 each, random cover", shaped(shape{1000, 50, 5}, randomCover)},
	{"1,000 × 50, 10 each, hijacked", shaped(shape{1000, 50, 10}, hijacked)},
	{"40 × 600, 150 each, popular cover", shaped(shape{40, 600, 150}, popularCover)},
	{"200 × 100, 3 each, popular cover", shaped(shape{200, 100, 3}, popularCover)},
	{"100 accounts that each follow 10 of the others", clique(false)},
	{"… and are followed back", clique(true)},
	{"100 × 100, 10 each, three times as much popular cover", func(rng *rand.Rand, real graph) (graph, block) {
		g, ring := real.plant(rng, real, shape{100, 100, 10}, noCover)
		return g.link(ring.sources, 30, func() int32 { return real.edges[rng.IntN(len(real.edges))].Dst }), ring
	}},
	{"100 × 100, 10 each, and 10 real followers a target", func(rng *rand.Rand, real graph) (graph, block) {
		g, ring := real.plant(rng, real, shape{100, 100, 10}, noCover)
		return g.reversed().link(ring.targets, 10, func() int32 { return real.edges[rng.IntN(len(real.edges))].Src }).reversed(), ring
	}},
	{"100 × 100, 10 each, real targets", func(rng *rand.Rand, real graph) (graph, block) {
		g := real
		ring := block{g.addVertices(100), real.someAccounts(rng, 100)}
		return g.link(ring.sources, 10, anyOf(rng, ring.targets)), ring
	}},
	{"100 × 100, 10 each, real accounts on both sides", func(rng *rand.Rand, real graph) (graph, block) {
		accounts := real.someAccounts(rng, 200)
		ring := block{accounts[:100], accounts[100:]}
		return real.link(ring.sources, 10, anyOf(rng, ring.targets)), ring
	}},
	{"200 × 100, 10 each, some targets buying far more", func(rng *rand.Rand, g graph) (graph, block) {
		ring := block{g.addVertices(200), g.addVertices(100)}
		return g.link(ring.sources, 10, func() int32 { return ring.targets[int(100*math.Pow(rng.Float64(), 2.5))] }), ring
	}},
}

func shaped(s shape, c cover) func(*rand.Rand, graph) (graph, block) {
	return func(rng *rand.Rand, real graph) (graph, block) { return real.plant(rng, real, s, c) }
}

func clique(mutual bool) func(*rand.Rand, graph) (graph, block) {
	return func(rng *rand.Rand, g graph) (graph, block) {
		members, before := g.addVertices(100), len(g.edges)
		g = g.link(members, 10, anyOf(rng, members))
		if mutual {
			g = g.with(graph{edges: g.edges[before:]}.reversed().edges)
		}
		return g, block{members, members}
	}
}

func (g graph) reversed() graph {
	g.edges = slices.Clone(g.edges)
	for i, e := range g.edges {
		g.edges[i] = algo.Edge{Src: e.Dst, Dst: e.Src, Time: e.Time, Weight: e.Weight}
	}
	return g
}

func (e *evaluation) otherKinds() {
	e.header("ring", "mean F1", "graphs at F1 ≥ 0.9", "worst")
	scores := make([]sample, len(kinds))
	for _, d := range e.datasets {
		real := d.whole()
		for i, k := range kinds {
			g, ring := k.plant(e.random(d.name, k.name), real)
			scores[i] = append(scores[i], e.try(ringsMethod, g, ring, 5, d.name, k.name))
		}
	}
	for i, k := range kinds {
		e.row(k.name, scores[i].mean(), scores[i].countFound(), slices.Min(scores[i]))
	}
}
