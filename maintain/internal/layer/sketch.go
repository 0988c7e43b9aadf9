package layer

import (
	"math"
	"slices"
)

// A scan meets most neighbours only to find them too early or too late, and their cells would not
// fit the processor's cache. So each cell has a sketch of its place, an eighth of its size, that
// never falls along the order. A pending vertex keeps the sketch of the place that it left.

// sketch keeps the part of a place that tells the most vertices apart.
func (s *Stack) sketch(level, label int64) uint32 {
	switch {
	case s.ranks != nil:
		return uint32(level>>31 + 1)
	case s.rule.split == 0:
		return uint32(min(level+1, math.MaxUint32))
	case level == None:
		return uint32(min(max(label/stride+1<<31, 0), math.MaxUint32-1))
	}
	return math.MaxUint32
}

// redraw must follow each change of a cell's place.
func (s *Stack) redraw(at uint32) {
	s.sketches[at] = s.sketch(s.rows.Cells[at].level, s.rows.Cells[at].label)
}

// fitSketches must follow each growth of the table of cells.
func (s *Stack) fitSketches() {
	if size := cap(s.rows.Cells); len(s.sketches) < size {
		s.sketches = slices.Grow(s.sketches, size-len(s.sketches))[:size]
	}
}

// resize sets the length of v's row, and moves its sketches with it.
func (s *Stack) resize(v int32, depth int) {
	from, kept := s.rows.Index(v, 0), min(s.rows.Depth(v), depth)
	s.rows.Resize(v, depth)
	s.fitSketches()
	copy(s.sketches[s.rows.Index(v, 0):], s.sketches[from:][:kept])
}
