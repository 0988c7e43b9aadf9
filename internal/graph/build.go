package graph

import (
	"iter"
	"slices"
)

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

// Prune drops from v's list the neighbours that are not kept. Pruning every kept
// vertex leaves their induced subgraph, which may be read but not edited.
func (g *Graph) Prune(v int32, kept []bool) {
	l := &g.lists[v]
	pruned := list{near: l.near[:0]}
	for i, w := range l.near {
		if !kept[w] {
			continue
		}
		pruned.near = append(pruned.near, w)
		if int32(i) < l.inStart {
			pruned.inStart++
		}
		if int32(i) < l.outEnd {
			pruned.outEnd++
		}
	}
	*l = pruned
}

// Equal reports whether two graphs have the same edges, and list them properly.
func (g *Graph) Equal(h *Graph) bool {
	same := func(a, b []int32) bool {
		return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
	}
	for v := range int32(min(g.Len(), h.Len())) {
		if !same(g.Out(v), h.Out(v)) || !same(g.In(v), h.In(v)) || len(g.Near(v)) != len(h.Near(v)) {
			return false
		}
	}
	return g.edges == h.edges
}

// IndexHubs does now the work that the first change to each long list would do.
func (g *Graph) IndexHubs() {
	for v := range g.lists {
		g.edit(int32(v))
	}
}
