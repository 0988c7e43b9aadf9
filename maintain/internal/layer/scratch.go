package layer

import (
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/minheap"
)

// Scratch is the working memory of repairs. Stacks that take turns may share one.
type Scratch struct {
	marks   []int32 // by vertex; all zero between repairs
	found   []neighbour
	between minheap.Heap

	visits []visit
	waits  []wait
	ahead  minheap.Heap // the vertices to visit, by their place in the order
	byCap  minheap.Heap // pending vertices; an old, higher entry may linger
	due    []int32      // pending vertices whose cap has fallen to the current level
}

func (s *Scratch) grow(n int) { s.marks = graph.Lengthen(s.marks, n) }

// trim lets go of the memory of a huge repair.
func (s *Scratch) trim() {
	if cap(s.visits)+cap(s.waits) > 1<<16+len(s.marks)/4 {
		*s = Scratch{marks: s.marks}
	}
}
