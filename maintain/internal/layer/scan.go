package layer

import (
	"math"
	"slices"

	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// Most of the engine's time goes on the scans in this file. Whether a neighbour is wanted is
// too random to branch on, so each filter writes every neighbour, and steps on only past a wanted
// one. The filters are not inlined, which keeps their variables in registers.

// neighbour is an adjacent member of a layer.
type neighbour struct {
	vertex int32
	cell   uint32
	way    way
}

// adjacent returns v's neighbours in the graph by way, and what makes a vertex of the layer out of each.
func (s *Stack) adjacent(v int32) (byWay [3][]int32, role int32) {
	near, inStart, outEnd := s.graph.Runs(v >> s.rule.split)
	switch {
	case s.rule.undirected:
		byWay[bothWays] = near
	case s.rule.split == 0:
		byWay = [...][]int32{near[:inStart], near[inStart:outEnd], near[outEnd:]}
	case v&1 == 0:
		byWay[targetOnly], role = near[:outEnd], 1
	default:
		byWay[sourceOnly] = near[inStart:]
	}
	return byWay, role
}

// neighbours lists v's neighbours in layer k. The slice is valid until the next scan.
func (s *Stack) neighbours(v int32, k int) []neighbour {
	found := s.scratch.found[:0]
	byWay, role := s.adjacent(v)
	for joined, near := range byWay {
		found = s.appendMembers(found, near, k, role, way(joined))
	}
	s.scratch.found = found
	return found
}

// later lists those of v's neighbours that come after its cell, up to the limit's level.
func (s *Stack) later(v int32, k int, c *cell, limit int64) []neighbour {
	near := bySketch(s.neighbours(v, k), s.sketches, s.sketch(c.level, c.label), s.sketch(limit, labelLimit))
	return byPlace(near, s.rows.Cells, v, c, limit)
}

// laterOfHub is later, given what all the later neighbours count for, pending ones aside.
// It starts with the newest, and stops when it has met them all.
func (s *Stack) laterOfHub(v int32, k int, c *cell, limit int64, total count) []neighbour {
	const chunk = 128
	found := s.scratch.found[:0]
	byWay, role := s.adjacent(v)
	for joined, rest := range byWay {
		for gain := s.rule.mine(way(joined)); len(rest) > 0 && total.holds(gain); {
			first, from := len(found), max(len(rest)-chunk, 0)
			found, rest = s.appendMembers(found, rest[from:], k, role, way(joined)), rest[:from]
			met := byPlace(bySketch(found[first:], s.sketches, s.sketch(c.level, c.label), math.MaxUint32), s.rows.Cells, v, c, highest)
			found, total = found[:first+len(met)], total-count(len(met))*gain
		}
	}
	s.scratch.found = found
	return byPlace(found, s.rows.Cells, v, c, limit)
}

// appendMembers appends those of the graph's vertices that are in layer k in the given role.
func (s *Stack) appendMembers(found []neighbour, near []int32, k int, role int32, joined way) []neighbour {
	if len(near) == 0 {
		return found
	}
	first := len(found)
	found = slices.Grow(found, len(near))
	kept := byDepth(found[first:][:len(near):len(near)], near, s.rows.Spans[role:], 1<<s.rule.split, k+s.floor[role])
	column := s.rows.Origin + uint32(k)
	for i := range kept {
		kept[i] = neighbour{kept[i].vertex + role, kept[i].cell + column, joined}
	}
	return found[:first+len(kept)]
}

//go:noinline
func byDepth(into []neighbour, near []int32, spans []rows.Span, roles int32, floor int) []neighbour {
	kept := 0
	for _, w := range near {
		span := spans[w*roles]
		into[kept].vertex, into[kept].cell = w*roles, span.Start
		kept -= (floor - int(span.Depth)) >> 63
	}
	return into[:kept]
}

// bySketch keeps the neighbours whose sketches lie in a range.
//
//go:noinline
func bySketch(near []neighbour, sketches []uint32, least, most uint32) []neighbour {
	kept, width := 0, int64(most-least)+1
	for _, n := range near {
		near[kept] = n
		kept -= int((int64(sketches[n.cell]-least) - width) >> 63)
	}
	return near[:kept]
}

// byPlace keeps the neighbours that come after v, up to the limit's level.
//
//go:noinline
func byPlace(near []neighbour, cells []cell, v int32, mine *cell, limit int64) []neighbour {
	kept, level, label := 0, mine.level, mine.label
	for _, n := range near {
		c := &cells[n.cell]
		ahead := c.level - level + (c.label-label+int64(n.vertex-v)>>63)>>63 // negative if it is earlier
		near[kept] = n
		kept += int(^(ahead | (limit - c.level)) >> 63 & 1)
	}
	return near[:kept]
}
