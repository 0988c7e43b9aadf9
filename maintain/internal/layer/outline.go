package layer

import (
	"runtime"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
)

// An outline is a copy of a graph that is made for peeling. Once it is sorted by a base layer, its
// vertices are numbered from the deepest, and each list rises. So every tree is the first so many numbers,
// and a member's neighbours in it are the start of its list.
type outline struct {
	vertices []int32  // by number: the vertex in the graph
	starts   []uint32 // by number, and one more
	near     []uint32 // tagged numbers
}

// newOutline numbers the vertices as the graph does. Its list of them has only those with edges.
func newOutline(g *graph.Graph) *outline {
	o := &outline{vertices: make([]int32, 0, g.Len()), starts: make([]uint32, g.Len()+1)}
	for v := range int32(g.Len()) {
		o.starts[v+1] = o.starts[v] + uint32(len(g.Near(v)))
		if len(g.Near(v)) > 0 {
			o.vertices = append(o.vertices, v)
		}
	}
	o.near = make([]uint32, o.starts[g.Len()])
	for _, v := range o.vertices {
		near, inStart, outEnd := g.Runs(v)
		into := o.near[o.starts[v]:][:len(near)]
		for i, w := range near {
			into[i] = tag(w, sourceOnly) + uint32((i-inStart)>>63+(i-outEnd)>>63) // one less for each run that it is before
		}
	}
	return o
}

// sorted returns the outline in which the last vertex of a peel's order comes first.
func (o *outline) sorted(order []int32) *outline {
	s := &outline{vertices: slices.Clone(order), starts: make([]uint32, len(order)+1), near: make([]uint32, len(o.near))}
	slices.Reverse(s.vertices)
	next := make([]uint32, len(o.starts))
	for i, v := range s.vertices {
		next[v], s.starts[i+1] = s.starts[i], s.starts[i]+o.starts[v+1]-o.starts[v]
	}
	for i, v := range s.vertices {
		if i%lookAhead == 0 {
			o.warm(s.vertices[i:])
		}
		for _, n := range o.near[o.starts[v]:o.starts[v+1]] {
			s.near[next[n>>2]] = tag(int32(i), sourceOnly-way(n&3))
			next[n>>2]++
		}
	}
	return s
}

const lookAhead = 32

// warm fetches the lists of the next few vertices, so that the processor waits for them all at once.
func (o *outline) warm(vertices []int32) {
	var unused uint32
	for _, v := range vertices[:min(len(vertices), lookAhead)] {
		unused += o.near[o.starts[v]]
	}
	runtime.KeepAlive(unused)
}
