package layer

import (
	"math/bits"
	"slices"

	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// Most of the engine's time goes on the scans in this file. Whether a neighbour is wanted is
// too random to branch on, so each filter writes every neighbour, and steps on only past a wanted
// one. The filters are not inlined, which keeps their variables in registers.

// neighbour is an adjacent member of a layer.
type neighbour struct {
	tagged uint32 // its vertex, and in the low two bits its way
	cell   uint32
}

func (n neighbour) vertex() int32 { return int32(n.tagged >> 2) }
func (n neighbour) way() way      { return way(n.tagged & 3) }

func tag(v int32, joined way) uint32 { return uint32(v)<<2 | uint32(joined) }

// adjacent returns v's neighbours in the graph by way, and what makes a vertex of the layer out of each.
func (s *Stack[C]) adjacent(v int32) (byWay [3][]int32, role int32) {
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
func (s *Stack[C]) neighbours(v int32, k int) []neighbour {
	found := s.scratch.found[:0]
	byWay, role := s.adjacent(v)
	for joined, near := range &byWay {
		if len(near) > 0 {
			found = s.appendMembers(found, near, k, role, way(joined))
		}
	}
	s.scratch.found = found
	return found
}

// later lists those of v's neighbours that come after its cell, up to the limit's level.
func (s *Stack[C]) later(v int32, k int, c *cell[C], limit int32) []neighbour {
	return s.after(s.neighbours(v, k), v, c, limit)
}

// after keeps the neighbours that come after v, up to the limit's level.
func (s *Stack[C]) after(near []neighbour, v int32, c *cell[C], limit int32) []neighbour {
	return byOrder(near, s.rows.Cells, tag(v, 0), c.place, startOf(limit+1))
}

// laterOfHub is later, given what all the later neighbours count for, pending ones aside.
// It starts with the newest, and stops when it has met them all.
func (s *Stack[C]) laterOfHub(v int32, k int, c *cell[C], limit int32, total C) []neighbour {
	const chunk = 128
	found := s.scratch.found[:0]
	byWay, role := s.adjacent(v)
	for joined, rest := range &byWay {
		for gain := s.rule.mine(way(joined)); len(rest) > 0 && holds(total, gain); {
			first, from := len(found), max(len(rest)-chunk, 0)
			found, rest = s.appendMembers(found, rest[from:], k, role, way(joined)), rest[:from]
			met := s.after(found[first:], v, c, highest)
			found, total = found[:first+len(met)], total-C(len(met))*gain
		}
	}
	s.scratch.found = found
	return s.after(found, v, c, limit)
}

// appendMembers appends those of the graph's vertices that are in layer k in the given role.
func (s *Stack[C]) appendMembers(found []neighbour, near []int32, k int, role int32, joined way) []neighbour {
	first := len(found)
	found = slices.Grow(found, len(near))
	base := neighbour{tag(role, joined), s.rows.Origin + uint32(k)}
	kept := byDepth(found[first:][:len(near)], near, s.rows.Spans[role:], s.rule.split, k+s.floor[role], base)
	return found[:first+kept]
}

//go:noinline
func byDepth(into []neighbour, near []int32, spans []rows.Span, split uint, floor int, base neighbour) (kept int) {
	roles := uint32(1) << split
	for _, w := range near {
		v := uint32(w) * roles
		span := spans[v]
		into[kept] = neighbour{base.tagged + 4*v, base.cell + span.Start}
		kept -= (floor - int(span.Depth)) >> 63
	}
	return kept
}

// byPlace keeps the neighbours whose places lie from one up to another.
//
//go:noinline
func byPlace[C count](near []neighbour, cells []cell[C], from, end place) []neighbour {
	kept, width := uint64(0), end-from
	for _, n := range near {
		near[kept] = n
		_, inside := bits.Sub64(cells[n.cell].place-from, width, 0)
		kept += inside
	}
	return near[:kept]
}

// byOrder is byPlace, but of those at the first place it keeps only the ones after a tagged vertex.
//
//go:noinline
func byOrder[C count](near []neighbour, cells []cell[C], tagged uint32, from, end place) []neighbour {
	kept, width := uint64(0), end-from
	for _, n := range near {
		near[kept] = n
		_, smaller := bits.Sub64(uint64(n.tagged), uint64(tagged), 0)
		ahead, _ := bits.Sub64(cells[n.cell].place, from, smaller)
		_, inside := bits.Sub64(ahead, width, 0)
		kept += inside
	}
	return near[:kept]
}
