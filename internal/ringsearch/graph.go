package ringsearch

import "slices"

// Vertex v is split into the nodes 2v+sourceSide, which has its edges out, and
// 2v+targetSide, which has its edges in.
const (
	sourceSide = iota
	targetSide
)

func sideOf(node int32) int { return int(node & 1) }

// twin is the other node of the same vertex.
func twin(node int32) int32 { return node ^ 1 }

// Graph is a directed graph, split into a bipartite one. It may list only a
// part of the edges that it counts: see [Graph.Within].
type Graph struct {
	start    []uint32 // of each node's neighbours in adjacent
	listed   []int32  // how many those are
	degree   []int32  // like listed, it falls as edges are removed
	adjacent []int32
	edges    int
	size     [2]int // nodes of each side that have an edge
}

// NewGraph returns the graph whose i-th edge is edge(i). The order of the edges
// leaves no trace in it.
func NewGraph(vertices, edges int, edge func(i int) (src, dst int32)) *Graph {
	g := &Graph{
		start:    make([]uint32, 2*vertices),
		listed:   make([]int32, 2*vertices),
		adjacent: make([]int32, 2*edges),
		edges:    edges,
	}
	for i := range edges {
		src, dst := edge(i)
		g.listed[2*src+sourceSide]++
		g.listed[2*dst+targetSide]++
	}
	at := uint32(0)
	for v, listed := range g.listed {
		g.start[v] = at
		at += uint32(listed)
		g.size[sideOf(int32(v))] += min(int(listed), 1)
	}

	clear(g.listed)
	for i := range edges {
		src, dst := edge(i)
		g.link(2*src+sourceSide, 2*dst+targetSide)
	}
	g.fill(targetSide)
	g.fill(sourceSide)
	g.degree = slices.Clone(g.listed)
	return g
}

// Within makes g a part of a larger graph, which has so many edges, sources and
// targets. Blocks are then sought in the part and judged against the whole.
func (g *Graph) Within(edges, sources, targets int, degrees func(vertex int32) (out, in int)) {
	g.edges, g.size = edges, [2]int{sources, targets}
	for v := range int32(g.nodes() / 2) {
		out, in := degrees(v)
		g.degree[2*v+sourceSide], g.degree[2*v+targetSide] = int32(out), int32(in)
	}
}

func (g *Graph) link(from, to int32) {
	g.adjacent[g.start[from]+uint32(g.listed[from])] = to
	g.listed[from]++
}

// fill makes one side's lists from the other's, which leaves them sorted.
func (g *Graph) fill(side int32) {
	for v := side; int(v) < g.nodes(); v += 2 {
		g.listed[v] = 0
	}
	for v := twin(side); int(v) < g.nodes(); v += 2 {
		for _, w := range g.neighbours(v) {
			g.link(w, v)
		}
	}
}

func (g *Graph) nodes() int { return len(g.listed) }

func (g *Graph) neighbours(v int32) []int32 {
	return g.adjacent[g.start[v]:][:g.listed[v]]
}

func (g *Graph) joined(v, w int32) bool {
	_, found := slices.BinarySearch(g.neighbours(v), w)
	return found
}

// volume sums the nodes' degrees.
func (g *Graph) volume(nodes []int32) int {
	sum := 0
	for _, v := range nodes {
		sum += int(g.degree[v])
	}
	return sum
}

func (g *Graph) clone() *Graph {
	c := *g
	c.listed, c.degree, c.adjacent = slices.Clone(g.listed), slices.Clone(g.degree), slices.Clone(g.adjacent)
	return &c
}

// disconnect removes the edges of b, whose members are those that inside marks.
func (g *Graph) disconnect(b block, inside []bool) {
	for side, members := range b.members {
		for _, v := range members {
			left := slices.DeleteFunc(g.neighbours(v), func(w int32) bool { return inside[w] })
			lost := g.listed[v] - int32(len(left))
			if lost > 0 && lost == g.degree[v] {
				g.size[side]--
			}
			g.listed[v] -= lost
			g.degree[v] -= lost
		}
	}
	g.edges -= b.edges
}
