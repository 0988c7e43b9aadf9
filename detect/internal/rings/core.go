package rings

import (
	"context"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/detect/internal/scene"
)

// denseCore returns at most budget edges: without the hubs, and peeled until
// each source has k edges out and each target k in, for about the least k that
// fits. Each round reads the graph, so that it need not be copied.
func denseCore(ctx context.Context, s *scene.Scene, budget int) []pair {
	degrees := make([][2]uint16, s.Len())
	for v := range degrees {
		out, in := s.Degrees(int32(v))
		for side, degree := range [2]int{out, in} {
			if degree < hubDegree {
				degrees[v][side] = uint16(degree)
			}
		}
	}
	// These bits fit a cache that the degrees do not, and decide on most edges.
	sources, targets := make(bitset, s.Len()/64+1), make(bitset, s.Len()/64+1)
	kept := func(yield func(algo.Edge) bool) {
		for e := range s.Newest(s.Edges) {
			if sources.has(e.Src) && targets.has(e.Dst) && !yield(e) {
				return
			}
		}
	}
	for k, left := uint16(2), s.Edges; ctx.Err() == nil; {
		sources.mark(func(v int) bool { return v < len(degrees) && degrees[v][0] >= k })
		targets.mark(func(v int) bool { return v < len(degrees) && degrees[v][1] >= k })
		clear(degrees)
		count := 0
		for e := range kept {
			degrees[e.Src][0]++
			degrees[e.Dst][1]++
			count++
		}
		if count <= budget {
			return collect(kept, count)
		}
		// Further rounds at this k would not close the gap.
		if left-count < (count-budget)/2 {
			k += 1 + k/8
		}
		left = count
	}
	return nil
}

type bitset []uint64

func (b bitset) has(v int32) bool { return b[v/64]>>(v%64)&1 == 1 }

func (b bitset) mark(holds func(int) bool) {
	clear(b)
	for v := range 64 * len(b) {
		if holds(v) {
			b[v/64] |= 1 << (v % 64)
		}
	}
}
