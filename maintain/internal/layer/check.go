package layer

import "fmt"

// Check recounts every cell and tests both invariants. If it passes, every level is right.
func (s *Stack[C]) Check() error {
	// Readers may run side by side, so the stack's own scratch is not for them.
	reader := *s
	reader.scratch = new(Scratch)
	for v := range int32(len(s.rows.Spans)) {
		for k, c := range s.row(v) {
			var later, support C
			for _, n := range reader.neighbours(v, k) {
				other := &s.rows.Cells[n.cell]
				if c.before(v, other, n.vertex()) {
					later += s.rule.mine(n.way())
				}
				if other.level() >= c.level() {
					support += s.rule.mine(n.way())
				}
			}
			switch l := &s.layers[k]; {
			case later != c.later || support != c.support:
				return fmt.Errorf("layer %d: vertex %d has counts %#x and %#x, but stores %#x and %#x", k, v, later, support, c.later, c.support)
			case labelOf(c.place) < l.low || labelOf(c.place) > l.high:
				return fmt.Errorf("layer %d: the label of vertex %d is out of bounds", k, v)
			case s.cap(l, v, later) > c.level():
				return fmt.Errorf("layer %d: the level of vertex %d is too low", k, v)
			case s.cap(l, v, support) < c.level():
				return fmt.Errorf("layer %d: the level of vertex %d is too high", k, v)
			}
		}
	}
	return nil
}

// Check tests both stacks, and that each vertex is in the layers that it should be in.
func (f *Family[C]) Check() error {
	for v := range int32(len(f.Base.rows.Spans)) {
		if f.Base.Depth(v) != min(len(f.Base.graph.Near(v)), 1) || f.Trees.Depth(v) != f.depth(f.Base.Level(v, 0)) {
			return fmt.Errorf("vertex %d is in the wrong layers", v)
		}
	}
	if err := f.Base.Check(); err != nil {
		return fmt.Errorf("core numbers: %w", err)
	}
	return f.Trees.Check()
}
