package layer

import (
	"maps"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
)

// Corner keeps one [x,y]-core. While the core is empty, the layer's order is the
// proof of it. Its vertices are roles. Its members are those whose degree in the
// whole graph reaches their side's bar, which is no more than the side needs.
// The caller reports each step of the ladder to every corner.
type Corner struct {
	*Stack[Narrow]
	Core   map[int32]struct{} // roles
	ladder *Ladder
	sizes  [2]int // the members on each side
}

// NewCorner peels the core in which each side has the edges it needs.
func NewCorner(g *graph.Graph, ladder *Ladder, scratch *Scratch, need [2]int) *Corner {
	c := &Corner{Stack: &Stack[Narrow]{graph: g, rule: cornerRule, scratch: scratch}, Core: map[int32]struct{}{}, ladder: ladder}
	c.floor = [2]int{min(need[Sources], maxBar) - 1, min(need[Targets], maxBar) - 1}
	members := slices.Concat(c.side(Sources), c.side(Targets))
	c.layers = []layer{{need: [2]uint32{uint32(need[Sources]), uint32(need[Targets])}, size: len(members)}}
	c.Grown()
	c.fit([2]int{len(c.side(Sources)), len(c.side(Targets))})
	c.peel(0, members)
	for _, role := range members {
		if c.Level(role, 0) != None {
			c.Core[role] = struct{}{}
		}
	}
	return c
}

// Clone returns an independent copy of a corner that needs no repair.
func (c *Corner) Clone() *Corner {
	s := *c.Stack
	s.rows.Cells = slices.Clone(c.rows.Cells)
	s.layers, s.touched = slices.Clone(c.layers), nil
	s.layers[0].suspects, s.layers[0].moves = nil, nil
	return &Corner{&s, maps.Clone(c.Core), c.ladder, c.sizes}
}

// Need returns the edges that a role on that side needs in the core.
func (c *Corner) Need(side int) int { return int(c.layers[0].need[side]) }

// Bar returns the least degree of a member on that side.
func (c *Corner) Bar(side int) int { return c.floor[side] + 1 }

// Members returns the number of members on a side.
func (c *Corner) Members(side int) int { return c.sizes[side] }

func (c *Corner) side(side int) []int32 { return c.ladder.From(side, c.Bar(side)) }

// Degree returns the number of edges that a role in the core has there.
func (c *Corner) Degree(role int32) int { return int(c.rows.At(role, 0).support) }

// Slack returns how far a side's need can move without changing the core: from
// the least at which the order still holds, to the least degree in the core.
func (c *Corner) Slack(side int) (least, most int) {
	least, most = c.Bar(side), math.MaxInt
	for _, role := range c.side(side) {
		if cell := c.rows.At(role, 0); cell.level() == None {
			least = max(least, int(cell.later)+1)
		} else {
			most = min(most, int(cell.support))
		}
	}
	return least, most
}

// Assume sets a side's need and repairs nothing.
func (c *Corner) Assume(side, need int) { c.layers[0].need[side] = uint32(need) }

// Require sets a side's need, at or above its bar, and repairs the corner.
func (c *Corner) Require(side, need int) {
	c.Assume(side, need)
	for _, role := range c.side(side) {
		if cell := c.rows.At(role, 0); cell.level() != None && int(cell.support) < need {
			c.suspect(0, role)
		}
	}
	c.Shrink()
	for _, role := range c.side(side) {
		if cell := c.rows.At(role, 0); cell.level() == None && int(cell.later) >= need {
			c.suspect(0, role)
		}
	}
	c.Expand()
}

// RaiseBar lets go of the members on a side whose degree is below the bar, which is no more than they need.
func (c *Corner) RaiseBar(side, bar int) {
	had := c.side(side)
	c.floor[side] = max(c.floor[side], min(bar, maxBar)-1)
	c.sizes[side] = len(c.side(side))
	for _, role := range had[c.sizes[side]:] {
		c.leave(role, 0)
	}
	if len(had)-c.sizes[side] > c.Size(0)/16 {
		c.fit(c.sizes)
	}
	c.Shrink()
}

// fit moves the cells to an array with a little more room than so many members need.
func (c *Corner) fit(sizes [2]int) {
	room := func(side int) int { return sizes[side] + sizes[side]/16 + 8 }
	cells := make([]cell[Narrow], room(Targets)+room(Sources))
	from, end, to := int(c.rows.Origin)-c.sizes[Targets], int(c.rows.Origin)+c.sizes[Sources], room(Targets)-c.sizes[Targets]
	copy(cells[to:], c.rows.Cells[from:end])
	c.rows.Cells, c.rows.Origin, c.sizes = cells, uint32(room(Targets)), sizes
}

// Grown follows [Ladder.Grow].
func (c *Corner) Grown() {
	c.rows.Spans = c.ladder.spans
	c.scratch.grow(len(c.rows.Spans))
}

// Gained follows [Ladder.Raise]. It comes after the Links of a batch.
func (c *Corner) Gained(role, peer int32, from int) {
	switch floor := c.floor[role&1]; {
	case from > floor:
		c.trade(role, peer)
	case from == floor:
		if c.rows.Index(role, 0) >= uint32(len(c.rows.Cells)) {
			c.fit(c.sizes)
		}
		c.sizes[role&1]++
		c.enter(role, 0)
	}
}

// Lost follows [Ladder.Lower]. It comes after the Unlinks of a batch.
func (c *Corner) Lost(role, peer int32, to int) {
	if floor := c.floor[role&1]; to >= floor {
		c.trade(role, peer)
		if to == floor {
			c.sizes[role&1]--
			c.leave(role, 0)
		}
	}
}

func (c *Corner) trade(role, peer int32) {
	if role != peer {
		a, b := c.rows.Index(role, 0), c.rows.Index(peer, 0)
		c.rows.Cells[a], c.rows.Cells[b] = c.rows.Cells[b], c.rows.Cells[a]
	}
}

// Expand repairs the corner after Links and gains.
func (c *Corner) Expand() { c.Raise(c.follow) }

// Shrink repairs the corner after Unlinks and losses.
func (c *Corner) Shrink() { c.Lower(c.follow) }

// Shaken reports whether a repair is due.
func (c *Corner) Shaken() bool { return len(c.touched) > 0 }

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
