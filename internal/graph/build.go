package graph

import (
	"iter"
	"slices"
)

// Build returns the graph of edges on n vertices, in linear time. It reads edges twice.
func Build(n int, edges iter.Seq[Edge]) *Graph {
	degrees := make([][2]int32, n)
	for e := range edges {
		degrees[e.Src][0]++
		degrees[e.Dst][1]++
	}
	return BuildCounted(n, func(v int32) (out, in int32) { return degrees[v][0], degrees[v][1] }, edges)
}

// BuildCounted is Build for a caller that knows the degrees. It reads edges once.
func BuildCounted(n int, degrees func(v int32) (out, in int32), edges iter.Seq[Edge]) *Graph {
	g := new(Graph)
	g.Grow(n)
	// Each list starts as its targets followed by its sources.
	next, words := make([][2]uint32, n), 0
	for v := range int32(n) {
		if out, in := degrees(v); out+in > 0 {
			start := uint32(words + 1)
			g.lists[v], next[v] = list{start: start, outEnd: out, length: out + in}, [2]uint32{start, start + uint32(out)}
			words += 1 + int(roomFor(out+in))
			g.edges += int(out)
		}
	}
	g.arena = make([]int32, words, withSpare(words, n))
	// A loop that does little keeps many reads of memory under way at once.
	block := make([]Edge, 0, 256)
	scatter := func() {
		for _, e := range block {
			g.arena[next[e.Src][0]], g.arena[next[e.Dst][1]] = e.Dst, e.Src
			next[e.Src][0]++
			next[e.Dst][1]++
		}
		block = block[:0]
	}
	for e := range edges {
		block = append(block, e)
		if len(block) == cap(block) {
			scatter()
		}
	}
	scatter()
	isSource := make(Bitset, n/64+1)
	for v := range g.lists {
		if l := &g.lists[v]; l.start > 0 {
			g.arena[l.start-1] = roomFor(l.length)
			l.mergeMutual(l.in(g.arena), isSource)
		}
	}
	return g
}

// Bitset is a set of the vertices below 64 times its length.
type Bitset []uint64

// Flip puts v in, or takes it out.
func (b Bitset) Flip(v int32) { b[uint32(v)/64] ^= 1 << (uint32(v) % 64) }

// Has reports whether v is in.
func (b Bitset) Has(v int32) bool { return b[uint32(v)/64]>>(uint32(v)%64)&1 != 0 }

// mergeMutual turns a list of targets and then sources into the three runs. isSource is empty before and after.
func (l *list) mergeMutual(near []int32, isSource Bitset) {
	if l.outEnd == 0 || l.outEnd == l.length {
		l.inStart = l.outEnd
		return
	}
	sources := near[l.outEnd:]
	for _, w := range sources {
		isSource.Flip(w)
	}
	for i, w := range near[:l.outEnd] {
		if isSource.Has(w) {
			isSource.Flip(w)
			continue
		}
		near[i], near[l.inStart] = near[l.inStart], w
		l.inStart++
	}
	l.length = l.outEnd
	for _, w := range sources {
		if isSource.Has(w) {
			isSource.Flip(w)
			near[l.length] = w
			l.length++
		}
	}
}

// Prune drops from v's list the neighbours that are not kept. Pruning every kept
// vertex leaves their induced subgraph, which may be read but not edited.
func (g *Graph) Prune(v int32, kept []bool) {
	l, near := &g.lists[v], g.Near(v)
	pruned := list{start: l.start}
	for i, w := range near {
		if !kept[w] {
			continue
		}
		near[pruned.length] = w
		pruned.length++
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
