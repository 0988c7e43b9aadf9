// Package graph is the adjacency structure that every index reads.
package graph

import "slices"

// Edge is an ordered pair of vertices.
type Edge struct{ Src, Dst int32 }

// Graph is a simple directed graph. The zero value is empty.
type Graph struct {
	lists []list
	edges int
	// hubs finds a neighbour's place in a long list. An entry is made when the
	// list first changes, so a graph that is only read has none.
	hubs map[int32]map[int32]int32
}

// list holds each neighbour of a vertex once, in three runs, so that its
// out-, in- and undirected neighbours are all slices of it:
//
//	| targets only | both ways | sources only |
//	0           inStart      outEnd
type list struct {
	near            []int32
	inStart, outEnd int32
}

// hubDegree is the length from which a look-up beats a scan.
const hubDegree = 256

// Len returns the number of vertex slots.
func (g *Graph) Len() int { return len(g.lists) }

// Edges returns the number of directed edges.
func (g *Graph) Edges() int { return g.edges }

// Out lists the targets of v's edges.
func (g *Graph) Out(v int32) []int32 { l := &g.lists[v]; return l.near[:l.outEnd] }

// In lists the sources of the edges into v.
func (g *Graph) In(v int32) []int32 { l := &g.lists[v]; return l.near[l.inStart:] }

// Near lists v's neighbours in either direction, each once.
func (g *Graph) Near(v int32) []int32 { return g.lists[v].near }

// Runs returns Near(v) and its layout: near[:outEnd] is Out, and near[inStart:] is In.
func (g *Graph) Runs(v int32) (near []int32, inStart, outEnd int) {
	l := &g.lists[v]
	return l.near, int(l.inStart), int(l.outEnd)
}

// Adjacent reports whether an edge joins u and v in either direction.
func (g *Graph) Adjacent(u, v int32) bool {
	if len(g.lists[v].near) < len(g.lists[u].near) {
		u, v = v, u
	}
	return editor{&g.lists[u], g.hubs[u]}.find(v) >= 0
}

// Has reports whether an edge is present.
func (g *Graph) Has(e Edge) bool {
	src, dst := &g.lists[e.Src], &g.lists[e.Dst]
	if len(dst.near) < len(src.near) {
		return editor{dst, g.hubs[e.Dst]}.find(e.Src) >= dst.inStart
	}
	i := editor{src, g.hubs[e.Src]}.find(e.Dst)
	return 0 <= i && i < src.outEnd
}

// Grow makes room for the vertices below n.
func (g *Graph) Grow(n int) {
	if n > len(g.lists) {
		g.lists = append(g.lists, make([]list, n-len(g.lists))...)
	}
}

// Add inserts an edge that is absent. It reports whether the two ends have just become neighbours.
func (g *Graph) Add(e Edge) bool {
	g.edges++
	src, dst := g.edit(e.Src), g.edit(e.Dst)
	// Most pairs are new, and the shorter list proves it sooner.
	if len(dst.near) < len(src.near) && dst.find(e.Src) < 0 || src.find(e.Dst) < 0 {
		src.append(e.Dst)
		src.promote(int32(len(src.near) - 1))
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

// editor changes one list and keeps its places, if it has any, in step.
type editor struct {
	*list
	places map[int32]int32
}

func (g *Graph) edit(v int32) editor {
	l := &g.lists[v]
	if len(l.near) < hubDegree/2-1 {
		return editor{list: l}
	}
	places := g.hubs[v]
	switch {
	case len(l.near) < hubDegree/2:
		delete(g.hubs, v)
		places = nil
	case places == nil && len(l.near) >= hubDegree:
		places = make(map[int32]int32, len(l.near))
		for i, w := range l.near {
			places[w] = int32(i)
		}
		if g.hubs == nil {
			g.hubs = map[int32]map[int32]int32{}
		}
		g.hubs[v] = places
	}
	return editor{l, places}
}

func (e editor) find(w int32) int32 {
	if e.places == nil {
		return int32(slices.Index(e.near, w))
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
		e.places[w] = int32(len(e.near))
	}
	e.near = append(e.near, w)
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
	last := int32(len(e.near) - 1)
	e.swap(i, last)
	delete(e.places, e.near[last])
	e.near = e.near[:last]
	// A slot that once held a hub must not keep its memory.
	if cap(e.near) > 16 && len(e.near) < cap(e.near)/4 {
		e.near = slices.Clone(e.near)
	}
}
