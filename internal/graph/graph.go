// Package graph is the adjacency structure that every index reads.
package graph

import "slices"

// Edge is an ordered pair of vertices.
type Edge struct{ Src, Dst int32 }

// Graph is a simple directed graph. The zero value is empty.
//
// All lists lie in one arena, each after a word that says how much room it has. One that outgrows its
// room moves to the arena's end. A full arena is replaced by a packed one, so no place is ever used twice.
type Graph struct {
	lists []list
	arena []int32
	edges int
	// hubs finds a neighbour's place in a long list. An entry is made when the
	// list first changes, so a graph that is only read has none.
	hubs map[int32]map[int32]int32
}

// list holds each neighbour of a vertex once, in three runs, so that its
// out-, in- and undirected neighbours are all slices of it:
//
//	| targets only | both ways | sources only |
//	0           inStart      outEnd         length
type list struct {
	start                   uint32 // 0 if it has no room
	inStart, outEnd, length int32
}

func (l *list) in(arena []int32) []int32 {
	end := l.start + uint32(l.length)
	return arena[l.start:end:end]
}

// hubDegree is the length from which a look-up beats a scan.
const hubDegree = 1024

// Len returns the number of vertex slots.
func (g *Graph) Len() int { return len(g.lists) }

// Edges returns the number of directed edges.
func (g *Graph) Edges() int { return g.edges }

// Out lists the targets of v's edges.
func (g *Graph) Out(v int32) []int32 { return g.Near(v)[:g.lists[v].outEnd] }

// In lists the sources of the edges into v.
func (g *Graph) In(v int32) []int32 { return g.Near(v)[g.lists[v].inStart:] }

// Near lists v's neighbours in either direction, each once.
func (g *Graph) Near(v int32) []int32 { return g.lists[v].in(g.arena) }

// Runs returns Near(v) and its layout: near[:outEnd] is Out, and near[inStart:] is In.
func (g *Graph) Runs(v int32) (near []int32, inStart, outEnd int) {
	l := &g.lists[v]
	return l.in(g.arena), int(l.inStart), int(l.outEnd)
}

// Adjacent reports whether an edge joins u and v in either direction.
func (g *Graph) Adjacent(u, v int32) bool {
	if g.lists[v].length < g.lists[u].length {
		u, v = v, u
	}
	return g.reader(u).find(v) >= 0
}

// Has reports whether an edge is present.
func (g *Graph) Has(e Edge) bool {
	src, dst := &g.lists[e.Src], &g.lists[e.Dst]
	if dst.length < src.length {
		return g.reader(e.Dst).find(e.Src) >= dst.inStart
	}
	i := g.reader(e.Src).find(e.Dst)
	return 0 <= i && i < src.outEnd
}

// Grow makes room for the vertices below n.
func (g *Graph) Grow(n int) { g.lists = Lengthen(g.lists, n) }

// Lengthen returns s with zeros added up to length n. A table with an entry for
// each vertex is large, so it keeps less to spare than append would.
func Lengthen[T any](s []T, n int) []T {
	if n > cap(s) {
		s = append(make([]T, 0, n+max(len(s)/8, n/32)+16), s...)
	}
	return s[:max(len(s), n)]
}

// Add inserts an edge that is absent. It reports whether the two ends have just become neighbours.
func (g *Graph) Add(e Edge) bool {
	g.edges++
	g.makeRoom(e)
	src, dst := g.edit(e.Src), g.edit(e.Dst)
	// Most pairs are new, and the shorter list proves it sooner.
	if dst.length < src.length && dst.find(e.Src) < 0 || src.find(e.Dst) < 0 {
		src.append(e.Dst)
		src.promote(src.length - 1)
		src.swap(src.outEnd-1, src.inStart)
		src.inStart++
		dst.append(e.Src)
		return true
	}
	src.promote(src.find(e.Dst))
	dst.inStart--
	dst.swap(dst.find(e.Src), dst.inStart)
	return false
}

// Remove deletes an edge that is present. It reports whether the two ends have ceased to be neighbours.
func (g *Graph) Remove(e Edge) bool {
	g.edges--
	src, dst := g.edit(e.Src), g.edit(e.Dst)
	i, j := src.find(e.Dst), dst.find(e.Src)
	if i >= src.inStart {
		src.demote(i)
		dst.swap(j, dst.inStart)
		dst.inStart++
		return false
	}
	src.inStart--
	src.swap(i, src.inStart)
	src.demote(src.inStart)
	src.drop(src.outEnd)
	dst.drop(j)
	return true
}

// makeRoom gives both ends of an edge room for one more neighbour.
func (g *Graph) makeRoom(e Edge) {
	grown := func(v int32) int32 { return g.lists[v].length + g.lists[v].length/4 + 1 }
	full := func(v int32) bool { l := &g.lists[v]; return l.start == 0 || l.length == g.arena[l.start-1] }
	if !full(e.Src) && !full(e.Dst) {
		return
	}
	g.reserve(int(grown(e.Src)) + int(grown(e.Dst)) + 2)
	for _, v := range [...]int32{e.Src, e.Dst} {
		if full(v) {
			g.move(v, grown(v))
		}
	}
}

// reserve makes sure that the arena has so many words to spare.
func (g *Graph) reserve(words int) {
	if len(g.arena)+words <= cap(g.arena) {
		return
	}
	old := *g
	g.lists = append(make([]list, 0, cap(old.lists)), old.lists...) // a Past may have the old ones
	for _, l := range old.lists {
		words += int(roomFor(l.length) + min(l.length, 1))
	}
	g.arena = make([]int32, 0, withSpare(words, len(g.lists)))
	for v := range g.lists {
		g.lists[v].start = g.settle(old.Near(int32(v)), roomFor(old.lists[v].length))
	}
}

// roomFor lets a long list that has just been packed take a few more neighbours before it must move.
func roomFor(length int32) int32 { return length + length/16 }

// withSpare leaves enough room that the next packing is paid for by the moves before it.
func withSpare(words, vertices int) int { return words + (words+vertices)/6 + 64 }

// move copies v's list to the end of the arena, which must have been reserved.
func (g *Graph) move(v, room int32) { g.lists[v].start = g.settle(g.Near(v), room) }

func (g *Graph) settle(near []int32, room int32) (start uint32) {
	if room == 0 {
		return 0
	}
	at := len(g.arena)
	g.arena = g.arena[:at+1+int(room)]
	g.arena[at] = room
	copy(g.arena[at+1:], near)
	return uint32(at + 1)
}

// editor changes one list and keeps its places, if it has any, in step.
type editor struct {
	*list
	near   []int32 // from the list's start to the arena's end
	places map[int32]int32
}

func (g *Graph) reader(v int32) editor {
	e := editor{list: &g.lists[v], near: g.arena[g.lists[v].start:]}
	if e.length >= hubDegree/2-1 {
		e.places = g.hubs[v]
	}
	return e
}

func (g *Graph) edit(v int32) editor {
	e := g.reader(v)
	switch {
	case e.places != nil && e.length < hubDegree/2:
		delete(g.hubs, v)
		e.places = nil
	case e.places == nil && e.length >= hubDegree:
		e.places = make(map[int32]int32, e.length)
		for i, w := range e.near[:e.length] {
			e.places[w] = int32(i)
		}
		if g.hubs == nil {
			g.hubs = map[int32]map[int32]int32{}
		}
		g.hubs[v] = e.places
	}
	return e
}

func (e editor) find(w int32) int32 {
	if e.places == nil {
		return int32(slices.Index(e.near[:e.length], w))
	}
	if i, ok := e.places[w]; ok {
		return i
	}
	return -1
}

func (e editor) swap(i, j int32) {
	if i == j {
		return
	}
	e.near[i], e.near[j] = e.near[j], e.near[i]
	if e.places != nil {
		e.places[e.near[i]], e.places[e.near[j]] = i, j
	}
}

// append adds w to the sources only.
func (e editor) append(w int32) {
	if e.places != nil {
		e.places[w] = e.length
	}
	e.near[e.length] = w
	e.length++
}

// promote moves the neighbour at i from the sources only to both ways.
func (e editor) promote(i int32) {
	e.swap(i, e.outEnd)
	e.outEnd++
}

// demote undoes promote.
func (e editor) demote(i int32) {
	e.outEnd--
	e.swap(i, e.outEnd)
}

// drop removes the neighbour at i from the sources only.
func (e editor) drop(i int32) {
	e.length--
	e.swap(i, e.length)
	delete(e.places, e.near[e.length])
}
