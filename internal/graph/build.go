package graph

import "iter"

// Build returns the graph of edges on n vertices, in linear time. It reads edges twice.
func Build(n int, edges iter.Seq[Edge]) *Graph {
	g := &Graph{lists: make([]list, n)}
	degree := make([]int32, n)
	for e := range edges {
		g.lists[e.Src].outEnd++
		degree[e.Src]++
		degree[e.Dst]++
		g.edges++
	}
	// Each list starts as its targets followed by its sources. inStart and degree count down the free places.
	for v := range g.lists {
		l := &g.lists[v]
		l.near, l.inStart = make([]int32, degree[v]), l.outEnd
	}
	for e := range edges {
		src := &g.lists[e.Src]
		src.inStart--
		src.near[src.inStart] = e.Dst
		degree[e.Dst]--
		g.lists[e.Dst].near[degree[e.Dst]] = e.Src
	}
	isSource := make([]bool, n)
	for v := range g.lists {
		g.lists[v].mergeMutual(isSource)
	}
	return g
}

// mergeMutual turns a list of targets and then sources into the three runs. isSource is all false before and after.
func (l *list) mergeMutual(isSource []bool) {
	sources := l.near[l.outEnd:]
	for _, w := range sources {
		isSource[w] = true
	}
	for i, w := range l.near[:l.outEnd] {
		if isSource[w] {
			isSource[w] = false
			continue
		}
		l.near[i], l.near[l.inStart] = l.near[l.inStart], w
		l.inStart++
	}
	l.near = l.near[:l.outEnd]
	for _, w := range sources {
		if isSource[w] {
			isSource[w] = false
			l.near = append(l.near, w)
		}
	}
}

// Clone returns a copy that shares nothing with g.
func (g *Graph) Clone() *Graph {
	c := &Graph{lists: make([]list, len(g.lists)), edges: g.edges}
	for v, l := range g.lists {
		c.lists[v] = list{append([]int32(nil), l.near...), l.inStart, l.outEnd}
	}
	return c
}
