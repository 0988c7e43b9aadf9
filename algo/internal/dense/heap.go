package dense

import "github.com/thicket-graph/thicket/algo/internal/fixed"

type entry struct {
	degree fixed.Sum
	node   int32
}

// heap keeps the entry of least degree first. container/heap would allocate for every push.
type heap []entry

func (h heap) init() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i, h[i])
	}
}

func (h *heap) push(e entry) {
	*h = append(*h, e)
	entries, i := *h, len(*h)-1
	for ; i > 0 && e.degree.Less(entries[(i-1)/2].degree); i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
	}
	entries[i] = e
}

func (h *heap) pop() int32 {
	entries, last := *h, len(*h)-1
	node := entries[0].node
	*h = entries[:last]
	if last > 0 {
		h.sink(0, entries[last])
	}
	return node
}

// sink puts e at i or below it.
func (h heap) sink(i int, e entry) {
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].degree.Less(h[child].degree) {
			child++
		}
		if !h[child].degree.Less(e.degree) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = e
}
