// Package minheap is the priority queue of the hot paths. container/heap would
// cost them an allocation for each push and an indirect call for each comparison.
package minheap

import "math/bits"

// Item is ordered by Key, then ID, which is not negative.
type Item struct {
	Key uint64
	ID  int32
	Tag int32 // the caller's own
}

// less returns 1 if a comes before b, and otherwise 0.
func less(a, b Item) uint64 {
	_, borrow := bits.Sub64(uint64(a.ID), uint64(b.ID), 0)
	_, borrow = bits.Sub64(a.Key, b.Key, borrow)
	return borrow
}

// Heap has its least item at index 0.
type Heap []Item

const arity = 4

// Push adds an item.
func (h *Heap) Push(item Item) {
	*h = append(*h, item)
	s, i := *h, uint(len(*h)-1)
	for i > 0 && less(item, s[(i-1)/arity]) == 1 {
		s[i] = s[(i-1)/arity]
		i = (i - 1) / arity
	}
	s[i] = item
}

// Pop removes and returns the least item.
func (h *Heap) Pop() Item {
	s := *h
	least, last := s[0], len(s)-1
	*h = s[:last]
	if last > 0 {
		h.sink(s[last])
	}
	return least
}

// sink puts an item in place of the root.
func (h Heap) sink(item Item) {
	i, last := 0, len(h)-1
	for first := 1; first <= last; first = i*arity + 1 {
		// Which child is least is too random to branch on. Past the end, the last one stands in.
		lesser := func(a, b int) int { return a + (b-a)*int(less(h[b], h[a])) }
		child := lesser(lesser(first, min(first+1, last)), lesser(min(first+2, last), min(first+3, last)))
		if less(h[child], item) == 0 {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = item
}
