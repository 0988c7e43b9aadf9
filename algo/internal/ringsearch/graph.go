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

// Graph is a directed graph, split into a bipartite one.
type Graph struct {
	start    []int   // of each node's neighbours in adjacent
	degree   []int32 // falls as edges are removed
	adjacent []int32
	edges    int
	size     [2]int // nodes of each side that have an edge
}

// NewGraph returns the graph whose i-th edge is edge(i). The order of the edges
// leaves no trace in it.
func NewGraph(vertices, edges int, edge func(i int) (src, dst int32)) *Graph {
	g := &Graph{
		start:    make([]int, 2*vertices),
		degree:   make([]int32, 2*vertices),
		adjacent: make([]int32, 2*edges),
		edges:    edges,
	}
	for i := range edges {
		src, dst := edge(i)
		g.degree[2*src+sourceSide]++
		g.degree[2*dst+targetSide]++
	}
	at := 0
	for v, degree := range g.degree {
		g.start[v] = at
		at += int(degree)
		g.size[sideOf(int32(v))] += min(int(degree), 1)
	}

	clear(g.degree)
	for i := range edges {
		src, dst := edge(i)
		g.link(2*src+sourceSide, 2*dst+targetSide)
	}
	g.fill(targetSide)
	g.fill(sourceSide)
	return g
}

func (g *Graph) link(from, to int32) {
	g.adjacent[g.start[from]+int(g.degree[from])] = to
	g.degree[from]++
}

// fill makes one side's lists from the other's, which leaves them sorted.
func (g *Graph) fill(side int32) {
	for v := side; int(v) < g.nodes(); v += 2 {
		g.degree[v] = 0
	}
	for v := twin(side); int(v) < g.nodes(); v += 2 {
		for _, w := range g.neighbours(v) {
			g.link(w, v)
		}
	}
}

func (g *Graph) nodes() int { return len(g.degree) }

func (g *Graph) neighbours(v int32) []int32 {
	return g.adjacent[g.start[v]:][:g.degree[v]]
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
	c.degree, c.adjacent = slices.Clone(g.degree), slices.Clone(g.adjacent)
	return &c
}

// disconnect removes the edges of b, whose members are those that inside marks.
func (g *Graph) disconnect(b block, inside []bool) {
	for side, members := range b.members {
		for _, v := range members {
			left := slices.DeleteFunc(g.neighbours(v), func(w int32) bool { return inside[w] })
			if g.degree[v] > 0 && len(left) == 0 {
				g.size[side]--
			}
			g.degree[v] = int32(len(left))
		}
	}
	g.edges -= b.edges
}
