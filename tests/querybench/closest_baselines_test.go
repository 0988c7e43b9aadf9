package querybench

import (
	"cmp"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/unionfind"
)

// The slower algorithms of Cai and Chang, "Efficient Closest Community Search over Large
// Graphs". Like the product, they measure distances in the whole graph and never pick a
// query vertex as the farthest.

// paperGraph is the paper's index, less the spanning tree.
type paperGraph struct {
	algo.Graph
	cores []int32
	near  [][]int32 // by falling core number
	rank  []int32   // of vertices at one distance, the higher goes first
}

func newPaperGraph(g algo.Graph, compare func(a, b int32) int) *paperGraph {
	p := &paperGraph{g, algo.CoreNumbers(g), make([][]int32, g.Len()), make([]int32, g.Len())}
	order := make([]int32, g.Len())
	for v := range int32(g.Len()) {
		order[v], p.near[v] = v, slices.Clone(g.Near(v))
		slices.SortFunc(p.near[v], func(a, b int32) int { return int(p.cores[b] - p.cores[a]) })
	}
	slices.SortFunc(order, compare)
	for i, v := range order {
		p.rank[v] = int32(i)
	}
	return p
}

// baseline is Baseline-S1 and Baseline-S2.
func (p *paperGraph) baseline(query []int32) []int32 {
	cores := algo.CoreNumbers(p.Graph)
	k := p.prioritizedSearch(cores, query)
	if k == 0 {
		return nil
	}
	g := p.componentOf(query, cores, k)
	component := g.reach(query[0])
	for _, v := range p.farthestFirst(component, query) {
		if g.degree[v] < k {
			continue
		}
		g.remove(v, nil)
		next := g.reach(query[0])
		if slices.ContainsFunc(query, func(q int32) bool { return g.seen[q] != g.visit }) {
			break
		}
		component = next
	}
	return component
}

func (p *paperGraph) prioritizedSearch(cores, query []int32) int32 {
	k, missing := cores[query[0]], len(query)
	queues, queued := make([][]int32, k+1), make([]bool, p.Len())
	queues[k], queued[query[0]] = []int32{query[0]}, true
	for ; k > 0; k-- {
		for i := 0; i < len(queues[k]); i++ {
			if slices.Contains(query, queues[k][i]) {
				missing--
				if missing == 0 {
					return k
				}
			}
			for _, w := range p.Near(queues[k][i]) {
				if at := min(k, cores[w]); !queued[w] {
					queued[w], queues[at] = true, append(queues[at], w)
				}
			}
		}
	}
	return 0
}

// indexedLO is Indexed-S1 and LinearOrder-S2, with k from an index.
func (p *paperGraph) indexedLO(query []int32, k int32) []int32 {
	if k == 0 {
		return nil
	}
	g := p.componentOf(query, p.cores, k)
	var sequence []int32
	var targets []int // where each removal starts in sequence
	for _, v := range append(p.farthestFirst(g.members, query), query...) {
		if g.degree[v] < k {
			continue
		}
		if !slices.ContainsFunc(query, func(q int32) bool { return g.degree[q] < k }) {
			targets = append(targets, len(sequence))
		}
		sequence = g.remove(v, sequence)
	}
	sets, added := unionfind.New(p.Len()), make([]bool, p.Len())
	apart := func(v int32) bool { return sets.Find(v) != sets.Find(query[0]) }
	end := len(sequence)
	for _, start := range slices.Backward(targets) {
		for _, v := range sequence[start:end] {
			added[v] = true
			for _, w := range g.near[v] {
				if added[w] && sets.Find(v) != sets.Find(w) {
					sets.Union(v, w)
				}
			}
		}
		end = start
		if !slices.ContainsFunc(query, apart) {
			break
		}
	}
	return slices.DeleteFunc(sequence[end:], apart)
}

// farthestFirst orders the vertices that are not in the query.
func (p *paperGraph) farthestFirst(vertices, query []int32) []int32 {
	distance, hops := make([]int32, p.Len()), make([]int32, p.Len())
	queue := make([]int32, 0, p.Len())
	for _, q := range query {
		clear(hops)
		hops[q], queue = 1, append(queue[:0], q)
		for i := 0; i < len(queue); i++ {
			v := queue[i]
			distance[v] = max(distance[v], hops[v])
			for _, w := range p.near[v] {
				if hops[w] == 0 {
					hops[w], queue = hops[v]+1, append(queue, w)
				}
			}
		}
	}
	others := slices.DeleteFunc(slices.Clone(vertices), func(v int32) bool { return slices.Contains(query, v) })
	slices.SortFunc(others, func(a, b int32) int { return int(cmp.Or(distance[b]-distance[a], p.rank[b]-p.rank[a])) })
	return others
}

// kCore is the paper's g₀ as it loses vertices. One is in it while its degree is at least k.
type kCore struct {
	k, visit     int32
	members      []int32 // at first
	near         [][]int32
	degree, seen []int32
}

// componentOf is the pruned breadth-first search of Algorithm 5.
func (p *paperGraph) componentOf(query, cores []int32, k int32) *kCore {
	g := &kCore{k: k, visit: 1, near: make([][]int32, p.Len()), degree: make([]int32, p.Len()), seen: make([]int32, p.Len())}
	g.members, g.seen[query[0]] = []int32{query[0]}, g.visit
	for i := 0; i < len(g.members); i++ {
		v := g.members[i]
		for _, w := range p.near[v] {
			if cores[w] < k {
				break
			}
			g.degree[v]++
			if g.seen[w] != g.visit {
				g.seen[w], g.members = g.visit, append(g.members, w)
			}
		}
		g.near[v] = p.near[v][:g.degree[v]]
	}
	return g
}

// remove appends to gone the vertex, and those that go with it.
func (g *kCore) remove(v int32, gone []int32) []int32 {
	g.degree[v], gone = 0, append(gone, v)
	for i := len(gone) - 1; i < len(gone); i++ {
		for _, w := range g.near[gone[i]] {
			g.degree[w]--
			if g.degree[w] == g.k-1 {
				gone = append(gone, w)
			}
		}
	}
	return gone
}

// reach returns v's component, and marks it as seen in this visit.
func (g *kCore) reach(v int32) (reached []int32) {
	g.visit++
	if g.degree[v] >= g.k {
		g.seen[v], reached = g.visit, append(make([]int32, 0, len(g.members)), v)
	}
	for i := 0; i < len(reached); i++ {
		for _, w := range g.near[reached[i]] {
			if g.seen[w] != g.visit && g.degree[w] >= g.k {
				g.seen[w], reached = g.visit, append(reached, w)
			}
		}
	}
	return reached
}
