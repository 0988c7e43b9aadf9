package layer

import (
	"math"
	"slices"

	"github.com/thicket-graph/thicket/internal/radix"
)

// A place is a level and, in the low half, a label that orders the vertices of that level. Vertices
// of one place go by number, and no label is 0. No list links the order: only neighbours are ever compared.
type place = uint64

// The places of a level are from its start up to the start of the next.
func startOf(level int32) place { return place(uint32(level+1)) << 32 }
func levelOf(p place) int32     { return int32(p>>32) - 1 }
func labelOf(p place) int64     { return int64(uint32(p)) }

func placeAt(level int32, label int64) place { return startOf(level) | place(label) }

// outside is the place of a pending vertex.
const outside = (place(pending)+1)<<32 | 1

// labels hands out the labels at either end of a layer's levels. They drift outward, until the layer is relabelled.
type labels struct {
	low, high int64 // every label lies between these
	stride    int64
}

// newLabels suits a layer of some size: its vertices take a sixteenth of the range at most.
func newLabels(size int) labels {
	const middle, widest = 1 << 31, 1 << 14
	return labels{middle, middle, min(max(1<<28/int64(size+1), 1), widest)}
}

func (l *labels) first() int64 { l.low -= l.stride; return l.low }
func (l *labels) last() int64  { l.high += l.stride; return l.high }

// nth labels the vertices of one level, in a layer with new labels.
func (l *labels) nth(n int) int64 {
	label := l.low + int64(n)*l.stride
	l.high = max(l.high, label)
	return label
}

// reserve makes sure that so many labels can be had at each end of layer k.
func (s *Stack[C]) reserve(k, count int) {
	if l := &s.layers[k]; min(l.low, math.MaxUint32-l.high) <= int64(count)*l.stride {
		s.relabel(k)
	}
}

// relabel spreads out the labels of layer k, and keeps their order.
func (s *Stack[C]) relabel(k int) {
	members := s.members(k)
	radix.Sort(members, func(v int32) uint64 { return s.rows.At(v, k).place }, slices.Sort)
	l := &s.layers[k]
	l.labels = newLabels(len(members))
	level, start := None, 0
	for i, v := range members {
		c := s.rows.At(v, k)
		if c.level() != level {
			level, start = c.level(), i
		}
		c.place = placeAt(level, l.nth(i-start))
	}
}
