package layer

import (
	"maps"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
)

// Corner keeps one [x,y]-core. While the core is empty, the layer's order is the
// proof of it. Its vertices are roles, and its members those with enough edges in
// the whole graph, which the caller tracks through Enter and Leave.
type Corner struct {
	*Stack
	Core map[int32]struct{} // roles
}

// Source returns the role of v as a source.
func Source(v int32) int32 { return 2 * v }

// Target returns the role of v as a target.
func Target(v int32) int32 { return 2*v + 1 }

// NewCorner peels the [x,y]-core out of the given members.
func NewCorner(g *graph.Graph, scratch *Scratch, x, y int, members []int32) *Corner {
	s := &Stack{graph: g, rule: cornerRule, scratch: scratch}
	s.layers = []layer{{need: [2]uint32{uint32(x), uint32(y)}, size: len(members)}}
	s.Grow(g.Len())
	s.rows.Reserve(len(members))
	for _, role := range members {
		s.rows.Resize(role, 1)
	}
	s.peel(0, members)
	c := &Corner{s, map[int32]struct{}{}}
	for _, role := range members {
		if s.Level(role, 0) != None {
			c.Core[role] = struct{}{}
		}
	}
	return c
}

// Clone returns an independent copy of a corner that needs no repair.
func (c *Corner) Clone() *Corner {
	s := *c.Stack
	s.rows, s.layers, s.touched = c.rows.Clone(), slices.Clone(c.layers), nil
	s.layers[0].suspects, s.layers[0].moves = nil, nil
	return &Corner{&s, maps.Clone(c.Core)}
}

// Tighten raises x and y, at a cost that depends on the core alone: the order of the rest still holds.
func (c *Corner) Tighten(x, y int) {
	l := &c.layers[0]
	l.need = [2]uint32{uint32(x), uint32(y)}
	for role := range c.Core {
		if c.cap(l, role, c.rows.At(role, 0).support) == None {
			c.suspect(0, role)
		}
	}
	slices.Sort(l.suspects) // map order would make the work differ from run to run
	c.Shrink()
}

// Expand repairs the corner after Links and Enters.
func (c *Corner) Expand() { c.Raise(c.follow) }

// Shrink repairs the corner after Unlinks and Leaves.
func (c *Corner) Shrink() { c.Lower(c.follow) }

func (c *Corner) follow(_ int, moves []Move) {
	for _, m := range moves {
		if m.To == None {
			delete(c.Core, m.Vertex)
		} else {
			c.Core[m.Vertex] = struct{}{}
		}
	}
	if len(c.Core) == 0 {
		c.Core = map[int32]struct{}{} // an emptied map keeps its memory, and is slow to range over
	}
}

// Degree returns the number of edges that a role in the core has there.
func (c *Corner) Degree(role int32) int { return int(c.rows.At(role, 0).support >> 32) }
