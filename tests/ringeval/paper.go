package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/thicket-graph/thicket/algo"
)

// caseStudy follows section 9.6.1 of Ma et al., "On Directed Densest Subgraph Discovery": 200 users and
// 200 products are planted in a sample of 2,000 by 2,000, and F1 is over the users, in five trials.
// The paper does not say how many groups there are.
func (e *evaluation) caseStudy() {
	const graphName, trials, planted, groups = "sx-mathoverflow", 5, 200, 5
	at := slices.IndexFunc(e.datasets, func(d *dataset) bool { return d.name == graphName })
	if at < 0 {
		fmt.Fprintln(e.out, "This needs", graphName)
		return
	}
	whole := e.datasets[at].whole()
	e.header(withMethods("edges planted", "each")...)
	for _, parts := range []int{groups, 1} {
		for _, degree := range []int{2, 3, 4, 6, 10, 14} {
			first, union := make([]sample, len(methods)), make([]sample, len(methods))
			for trial := range trials {
				rng := e.random("paper", parts, degree, trial)
				g := whole.sample(rng, 2000)
				fmt.Fprintln(e.cases, "a sample of", len(g.edges), "edges")
				var users []int32
				for range parts {
					var ring block
					g, ring = g.plant(rng, g, shape{planted / parts, planted / parts, degree}, noCover)
					users = append(users, ring.sources...)
				}
				for i, m := range methods {
					blocks := m.find(g, parts)
					first[i] = append(first[i], f1(block{sources: users}, sourcesOf(blocks[:min(1, len(blocks))])))
					union[i] = append(union[i], f1(block{sources: users}, sourcesOf(blocks)))
				}
			}
			if parts == 1 {
				e.row(withMeans(first, "at random", degree)...)
				continue
			}
			cells := []any{"in five groups", degree}
			for i := range methods {
				cells = append(cells, fmt.Sprintf("%.2f / %.2f", first[i].mean(), union[i].mean()))
			}
			e.row(cells...)
		}
	}
}

// sample returns the bipartite graph between count random sources and as many random targets.
func (g graph) sample(rng *rand.Rand, count int) graph {
	pick := func(end func(algo.Edge) int32, from int32) map[int32]int32 {
		numbers := map[int32]int32{}
		var all []int32
		for _, e := range g.edges {
			all = append(all, end(e))
		}
		slices.Sort(all)
		all = slices.Compact(all)
		for i, at := range rng.Perm(len(all))[:count] {
			numbers[all[at]] = from + int32(i)
		}
		return numbers
	}
	users := pick(func(e algo.Edge) int32 { return e.Src }, 0)
	products := pick(func(e algo.Edge) int32 { return e.Dst }, int32(count))
	part := graph{n: 2 * count}
	for _, e := range g.edges {
		user, isUser := users[e.Src]
		if product, isProduct := products[e.Dst]; isUser && isProduct {
			part.edges = append(part.edges, algo.Edge{Src: user, Dst: product, Weight: 1})
		}
	}
	return part
}

func sourcesOf(blocks []block) block {
	var sources []int32
	for _, b := range blocks {
		sources = append(sources, b.sources...)
	}
	slices.Sort(sources)
	return block{sources: slices.Compact(sources)}
}
