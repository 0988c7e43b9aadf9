package ringsearch

import "slices"

// The two sides of a graph or a block, as array indexes.
const (
	sourceSide = iota
	targetSide
)

// Graph is a bipartite graph whose sources are numbered before its targets.
type Graph struct {
	firstTarget int32
	start       []int   // of each node's neighbours in adjacent
	degree      []int32 // falls as edges are removed
	adjacent    []int32
	edges       int
	size        [2]int // nodes of each side that have an edge
}

// NewGraph returns the graph whose i-th edge is edge(i). Every node must have
// an edge. The result does not depend on the order of the edges.
func NewGraph(sources, nodes, edges int, edge func(i int) (source, target int32)) *Graph {
	g := &Graph{
		firstTarget: int32(sources),
		start:       make([]int, nodes),
		degree:      make([]int32, nodes),
		adjacent:    make([]int32, 2*edges),
		edges:       edges,
		size:        [2]int{sources, nodes - sources},
	}
	for i := range edges {
		s, t := edge(i)
		g.degree[s]++
		g.degree[t]++
	}
	for v := 1; v < nodes; v++ {
		g.start[v] = g.start[v-1] + int(g.degree[v-1])
	}

	clear(g.degree)
	for i := range edges {
		g.link(edge(i))
	}
	// Filling each side's lists from the other's sorts them.
	g.mirror(0, g.firstTarget)
	clear(g.degree[:sources])
	g.mirror(g.firstTarget, int32(nodes))
	return g
}

func (g *Graph) link(from, to int32) {
	g.adjacent[g.start[from]+int(g.degree[from])] = to
	g.degree[from]++
}

func (g *Graph) mirror(first, end int32) {
	for v := first; v < end; v++ {
		for _, w := range g.neighbours(v) {
			g.link(w, v)
		}
	}
}

func (g *Graph) nodes() int { return len(g.degree) }

func (g *Graph) neighbours(v int32) []int32 {
	return g.adjacent[g.start[v] : g.start[v]+int(g.degree[v])]
}

func (g *Graph) side(v int32) int {
	if v < g.firstTarget {
		return sourceSide
	}
	return targetSide
}

func (g *Graph) clone() *Graph {
	c := *g
	c.degree, c.adjacent = slices.Clone(g.degree), slices.Clone(g.adjacent)
	return &c
}

// disconnect removes the edges among nodes, which are those that inside marks.
func (g *Graph) disconnect(nodes []int32, inside []bool) {
	for _, v := range nodes {
		before := g.degree[v]
		g.degree[v] = int32(len(slices.DeleteFunc(g.neighbours(v), func(w int32) bool { return inside[w] })))
		if g.side(v) == sourceSide {
			g.edges -= int(before - g.degree[v])
		}
		if before > 0 && g.degree[v] == 0 {
			g.size[g.side(v)]--
		}
	}
}
