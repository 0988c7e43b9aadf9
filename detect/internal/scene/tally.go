package scene

import "math/bits"

// Tally counts up to 255 for each of a few vertices of a large graph, much faster
// than a map. Vertices may share a count, so it is never too low and sometimes too high.
type Tally struct {
	counts []uint8
	shift  int
}

// NewTally returns one with room for so many vertices.
func NewTally(vertices int) Tally {
	size := bits.Len(uint(8 * vertices))
	return Tally{make([]uint8, 1<<size), 32 - size}
}

func (t Tally) cell(v int32) *uint8 { return &t.counts[uint32(v)*2654435761>>t.shift] }

// Add counts a vertex once more.
func (t Tally) Add(v int32) {
	if cell := t.cell(v); *cell < 255 {
		*cell++
	}
}

// Count is at least how often a vertex was added, or else 255.
func (t Tally) Count(v int32) int { return int(*t.cell(v)) }

// Clear forgets every count.
func (t Tally) Clear() { clear(t.counts) }
