// Package ordered keeps numbers in an order that only its caller knows, at little over four bytes each.
// It is a list of sorted chunks: a B-tree of two levels that stores no keys.
package ordered

import (
	"iter"
	"slices"
	"sort"
)

const chunkSize = 1024

// List is a sequence of numbers. The zero value is empty.
type List struct {
	chunks []chunk // none is empty
	size   int
	epoch  uint64
	shared bool // a snapshot has chunks
}

type chunk struct {
	items []int32
	epoch uint64 // no snapshot has items if this is the list's
}

// Place is a position in a list, before one of its items or at its end. A change to the list voids it.
type Place struct{ chunk, item int }

// Of returns the list of the given items.
func Of(items []int32) List {
	l := List{size: len(items)}
	for part := range slices.Chunk(items, chunkSize) {
		l.chunks = append(l.chunks, chunk{items: slices.Clone(part)})
	}
	return l
}

// Freeze returns the list as it is now. The result is for reading only, by any number of goroutines.
func (l *List) Freeze() List {
	l.epoch++
	l.shared = true
	return List{chunks: l.chunks, size: l.size}
}

// Len returns the number of items.
func (l *List) Len() int { return l.size }

// End returns the place after the last item. The zero Place is before the first.
func (l *List) End() Place { return Place{chunk: len(l.chunks)} }

// At returns the item after a place.
func (l *List) At(p Place) int32 { return l.chunks[p.chunk].items[p.item] }

// Search returns the place before the first item that is reached, or the end. All later items must be reached too.
func (l *List) Search(reached func(item int32) bool) Place {
	ends := func(c int) bool { return reached(l.chunks[c].items[len(l.chunks[c].items)-1]) }
	last := len(l.chunks) - 1
	// Most searches are for one of the ends.
	if last < 0 || !ends(last) {
		return l.End()
	}
	if reached(l.At(Place{})) {
		return Place{}
	}
	c := last
	if last > 0 && ends(last-1) {
		c = sort.Search(last-1, ends)
	}
	items := l.chunks[c].items
	return Place{c, sort.Search(len(items)-1, func(i int) bool { return reached(items[i]) })}
}

// Rank returns the number of items before a place.
func (l *List) Rank(p Place) int {
	for _, c := range l.chunks[:p.chunk] {
		p.item += len(c.items)
	}
	return p.item
}

// Insert puts an item at a place.
func (l *List) Insert(p Place, item int32) {
	l.unshare()
	l.size++
	if p == l.End() {
		if p.chunk > 0 && len(l.chunks[p.chunk-1].items) < chunkSize {
			p = Place{p.chunk - 1, len(l.chunks[p.chunk-1].items)}
		} else {
			l.chunks = append(l.chunks, chunk{epoch: l.epoch})
		}
	}
	if items := l.chunks[p.chunk].items; len(items) == chunkSize {
		const half = chunkSize / 2
		l.chunks[p.chunk] = chunk{slices.Clone(items[:half]), l.epoch}
		l.chunks = slices.Insert(l.chunks, p.chunk+1, chunk{slices.Clone(items[half:]), l.epoch})
		if p.item > half {
			p = Place{p.chunk + 1, p.item - half}
		}
	}
	c := l.own(p.chunk)
	if n := len(c.items); n == cap(c.items) {
		c.items = append(make([]int32, 0, min(n+n/4+16, chunkSize)), c.items...)
	}
	c.items = slices.Insert(c.items, p.item, item)
}

// Delete removes the item after a place.
func (l *List) Delete(p Place) {
	l.unshare()
	l.size--
	c := &l.chunks[p.chunk]
	if p.item == 0 {
		c.items = c.items[1:]
	} else {
		c.items = slices.Delete(l.own(p.chunk).items, p.item, p.item+1)
	}
	switch next := p.chunk + 1; {
	case len(c.items) == 0 && p.chunk == 0:
		*c, l.chunks = chunk{}, l.chunks[1:]
	case len(c.items) == 0:
		l.chunks = slices.Delete(l.chunks, p.chunk, next)
	case next < len(l.chunks) && len(c.items)+len(l.chunks[next].items) <= chunkSize/2:
		*c = chunk{slices.Concat(c.items, l.chunks[next].items), l.epoch}
		l.chunks = slices.Delete(l.chunks, next, next+1)
	}
}

func (l *List) unshare() {
	if l.shared {
		l.chunks, l.shared = slices.Clone(l.chunks), false
	}
}

func (l *List) own(i int) *chunk {
	c := &l.chunks[i]
	if c.epoch != l.epoch {
		*c = chunk{slices.Clone(c.items), l.epoch}
	}
	return c
}

// From yields the items after a place, in order.
func (l *List) From(p Place) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for c, first := p.chunk, p.item; c < len(l.chunks); c, first = c+1, 0 {
			for _, item := range l.chunks[c].items[first:] {
				if !yield(item) {
					return
				}
			}
		}
	}
}

// Before yields the items before a place, the nearest first.
func (l *List) Before(p Place) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for c := min(p.chunk, len(l.chunks)-1); c >= 0; c-- {
			items := l.chunks[c].items
			if c == p.chunk {
				items = items[:p.item]
			}
			for _, item := range slices.Backward(items) {
				if !yield(item) {
					return
				}
			}
		}
	}
}
