package layer

import (
	"maps"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// Corner keeps one [x,y]-core. While the core is empty, the layer's order is the
// proof of it. Its vertices are roles, and its members those with enough edges in
// the whole graph.
//
// All corners share one table of spans, so each takes memory only for its members.
// There a role's depth is its degree, cut by [Bar], and the greater that is, the nearer
// to 0 is its start: see [Start]. The caller reports each step in that table to every corner.
type Corner struct {
	*Stack
	Core  map[int32]struct{} // roles
	sizes [2]int             // the members on each side
}

// Bar returns the least degree of a member, for a side that needs so many edges.
func Bar(need int) int { return min(need, math.MaxUint16) }

// Start returns the start of the role that has the given place on its side. The sides grow apart from a corner's origin.
func Start(role, place int32) uint32 { return uint32(place ^ -(role & 1)) }

// Place undoes Start.
func Place(role int32, start uint32) int32 { return int32(start) ^ -(role & 1) }

// Source returns the role of v as a source.
func Source(v int32) int32 { return 2 * v }

// Target returns the role of v as a target.
func Target(v int32) int32 { return 2*v + 1 }

// NewCorner peels the [x,y]-core out of the given members.
func NewCorner(g *graph.Graph, scratch *Scratch, spans []rows.Span, x, y int, sources, targets []int32) *Corner {
	members := slices.Concat(sources, targets)
	c := &Corner{Stack: &Stack{graph: g, rule: cornerRule, scratch: scratch}, Core: map[int32]struct{}{}}
	c.layers = []layer{{need: [2]uint32{uint32(x), uint32(y)}, size: len(members)}}
	c.floor = [2]int{Bar(x) - 1, Bar(y) - 1}
	c.Share(spans)
	c.fit(len(sources), len(targets))
	c.peel(0, members)
	for _, role := range members {
		if c.Level(role, 0) != None {
			c.Core[role] = struct{}{}
		}
	}
	return c
}

// fit moves the cells to an array with a little more room than so many members need.
func (c *Corner) fit(sources, targets int) {
	origin := targets + targets/16 + 8
	cells := make([]cell, origin+sources+sources/16+8)
	copy(cells[origin-c.sizes[1]:], c.rows.Cells[int(c.rows.Origin)-c.sizes[1]:][:c.sizes[1]+c.sizes[0]])
	c.rows.Cells, c.rows.Origin, c.sizes = cells, uint32(origin), [2]int{sources, targets}
}

// Share points the corner at the table of spans, after that has grown.
func (c *Corner) Share(spans []rows.Span) {
	c.rows.Spans = spans
	c.scratch.grow(len(spans))
}

// Gained follows a rise in role's degree from the given one, for which it has traded starts with a peer.
func (c *Corner) Gained(role, peer int32, from int) {
	switch floor := c.floor[role&1]; {
	case from > floor:
		c.trade(role, peer)
	case from == floor:
		if c.rows.Index(role, 0) >= uint32(len(c.rows.Cells)) {
			c.fit(c.sizes[0], c.sizes[1])
		}
		c.sizes[role&1]++
		c.enter(role, 0)
	}
}

// Lost follows a fall in role's degree to the given one, for which it has traded starts with a peer.
func (c *Corner) Lost(role, peer int32, to int) {
	if floor := c.floor[role&1]; to >= floor {
		if c.trade(role, peer); to == floor {
			c.sizes[role&1]--
			c.leave(role, 0)
		}
	}
}

func (c *Corner) trade(role, peer int32) {
	if role != peer {
		a, b := c.rows.At(role, 0), c.rows.At(peer, 0)
		*a, *b = *b, *a
	}
}

// Clone returns an independent copy of a corner that needs no repair.
func (c *Corner) Clone() *Corner {
	s := *c.Stack
	s.rows.Cells, s.layers, s.touched = slices.Clone(c.rows.Cells), slices.Clone(c.layers), nil
	s.layers[0].suspects, s.layers[0].moves = nil, nil
	return &Corner{&s, maps.Clone(c.Core), c.sizes}
}

// Tighten raises x and y, which the leaving members have too few edges for.
// The cost depends on them and the core alone: the order of the rest still holds.
func (c *Corner) Tighten(x, y int, leaving []int32) {
	c.floor = [2]int{Bar(x) - 1, Bar(y) - 1}
	for _, role := range leaving {
		c.sizes[role&1]--
		c.leave(role, 0)
	}
	if len(leaving) > c.Size(0)/16 {
		c.fit(c.sizes[0], c.sizes[1])
	}
	c.Shrink()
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

// Expand repairs the corner after Links and gains.
func (c *Corner) Expand() { c.Raise(c.follow) }

// Shrink repairs the corner after Unlinks and losses.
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
