// Package minheap is the priority queue of the hot paths. container/heap would
// cost them an allocation for each push and an indirect call for each comparison.
package minheap

// Item is ordered by Key, then ID.
type Item struct {
	Key uint64
	ID  int32
	Tag int32 // the caller's own
}

// Less reports whether a comes before b.
func (a *Item) Less(b *Item) bool { return a.Key < b.Key || a.Key == b.Key && a.ID < b.ID }

// Heap has its least item at index 0.
type Heap []Item

const arity = 4

// Push adds an item.
func (h *Heap) Push(item Item) {
	s := append(*h, item)
	i := len(s) - 1
	for i > 0 && item.Less(&s[(i-1)/arity]) {
		s[i] = s[(i-1)/arity]
		i = (i - 1) / arity
	}
	s[i] = item
	*h = s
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
	i := 0
	for first := 1; first < len(h); first = i*arity + 1 {
		child := first
		for j := first + 1; j < min(first+arity, len(h)); j++ {
			if h[j].Less(&h[child]) {
				child = j
			}
		}
		if !h[child].Less(&item) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = item
}
