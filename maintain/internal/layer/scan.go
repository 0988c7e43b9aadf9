package layer

import (
	"math"
	"math/bits"
	"slices"

	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// Most of the engine's time goes on the scans in this file. Whether a neighbour is
// wanted is too random to branch on, so they test a word's worth at a time into a
// mask, in which the last of them has the lowest bit. Those loops are not inlined,
// which keeps their variables in registers.
const word = 64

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
	return s.scan(v, k, nil, 0, uncounted)
}

// tally returns what all v's neighbours in layer k count for.
func (s *Stack) tally(v int32, k int) (total count) {
	byWay, role := s.adjacent(v)
	for joined, all := range byWay {
		for near := range slices.Chunk(all, word) {
			mask := inLayer(near, s.rows.Spans[role:], 1<<s.rule.split, k+s.floor[role])
			total += count(bits.OnesCount64(mask)) * s.rule.mine(way(joined))
		}
	}
	return total
}

// uncounted is a total that no scan reaches.
const uncounted = ^count(0)

// scan lists v's neighbours in layer k. Given v's cell as after, it lists only the later ones, up to the limit's level.
// Given what all the later ones count for, pending ones aside, it stops when it has met them, and it starts with the newest.
func (s *Stack) scan(v int32, k int, after *cell, limit int64, total count) []neighbour {
	var least, most uint32
	if after != nil {
		least, most = s.sketch(after.level, after.label), s.sketch(limit, labelLimit)
	}
	if total != uncounted {
		most = math.MaxUint32
	}
	found := s.scratch.found[:0]
	byWay, role := s.adjacent(v)
	spans, roles, floor := s.rows.Spans[role:], uint(1)<<s.rule.split, k+s.floor[role]
	column := s.rows.Origin + uint32(k)
	for joined, rest := range byWay {
		for gain := s.rule.mine(way(joined)); len(rest) > 0 && total.holds(gain); {
			near, first := rest[max(len(rest)-word, 0):], len(found)
			rest = rest[:len(rest)-len(near)]
			var mask uint64
			if after == nil {
				mask = inLayer(near, spans, roles, floor)
			} else {
				mask = between(near, spans, roles, floor, s.sketches, column, least, most)
			}
			for ; mask != 0; mask &= mask - 1 {
				w := uint(near[len(near)-1-bits.TrailingZeros64(mask)]) * roles
				found = append(found, neighbour{int32(w) + role, spans[w].Start + column, way(joined)})
			}
			if total != uncounted {
				later := sift(found[first:], s.rows.Cells, v, after, highest)
				found, total = found[:first+later], total-count(later)*gain
			}
		}
	}
	if after != nil {
		found = found[:sift(found, s.rows.Cells, v, after, limit)]
	}
	s.scratch.found = found
	return found
}

// inLayer marks the vertices that are deeper than floor.
//
//go:noinline
func inLayer(near []int32, spans []rows.Span, roles uint, floor int) (mask uint64) {
	for _, w := range near {
		mask = mask<<1 | uint64(floor-int(spans[uint(w)*roles].Depth))>>63
	}
	return mask
}

// between marks those of them whose sketches lie in a range.
//
//go:noinline
func between(near []int32, spans []rows.Span, roles uint, floor int, sketches []uint32, column, least, most uint32) (mask uint64) {
	width := uint64(most-least) + 1
	for _, w := range near {
		span := spans[uint(w)*roles]
		member := int64(floor-int(span.Depth)) >> 63 // all ones, or none
		above := uint64(sketches[(span.Start+column)&uint32(member)] - least)
		mask = mask<<1 | (above-width)&uint64(member)>>63
	}
	return mask
}

// sift moves to the front the neighbours that come after v, up to the limit's level, and counts them.
//
//go:noinline
func sift(near []neighbour, cells []cell, v int32, mine *cell, limit int64) (kept int) {
	level, label := mine.level, mine.label
	for _, n := range near {
		c := &cells[n.cell]
		ahead := c.level - level + (c.label-label+int64(n.vertex-v)>>63)>>63 // negative if it is earlier
		near[kept] = n
		kept += int(^(ahead | (limit - c.level)) >> 63 & 1)
	}
	return kept
}
