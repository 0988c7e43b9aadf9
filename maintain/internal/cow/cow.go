// Package cow is an array whose snapshots cost next to nothing: a write after one copies a page.
package cow

import (
	"iter"
	"slices"
)

// PageSize is the number of elements that are copied together.
const PageSize = 128

const (
	shelfPages = 256
	shelfSize  = shelfPages * PageSize
)

type page[T any] [PageSize]T

// A shelf is copied like a page, so that a snapshot need not list every page.
type shelf[T any] struct {
	pages [shelfPages]*page[T]
	owned [shelfPages / 64]uint64 // the pages that no snapshot has, if the shelf is of this epoch
	epoch uint64
}

// Array has no end: an element is zero until it is written, and a page of such takes no memory.
// The zero value is ready for use.
type Array[T any] struct {
	shelves []*shelf[T]
	epoch   uint64
}

// Freeze returns the array as it is now. The result is for reading only, by any number of goroutines.
func (a *Array[T]) Freeze() Array[T] {
	a.epoch++
	return Array[T]{shelves: slices.Clone(a.shelves)}
}

// At returns element i, which must have been edited before. It is for reading only, unless the array is never frozen.
func (a *Array[T]) At(i int32) *T {
	return &a.shelves[uint32(i)/shelfSize].pages[uint32(i)/PageSize%shelfPages][uint32(i)%PageSize]
}

// Get returns any element.
func (a *Array[T]) Get(i int32) (element T) {
	if p := a.page(uint32(i) / PageSize); p != nil {
		return p[uint32(i)%PageSize]
	}
	return element
}

func (a *Array[T]) page(p uint32) *page[T] {
	if int(p/shelfPages) >= len(a.shelves) {
		return nil
	}
	return a.shelves[p/shelfPages].pages[p%shelfPages]
}

// Empty reports whether no element has been edited.
func (a *Array[T]) Empty() bool { return len(a.shelves) == 0 }

// Edit returns element i for writing. The pointer is good until the next Freeze.
func (a *Array[T]) Edit(i int32) *T {
	if at := uint32(i) / shelfSize; int(at) < len(a.shelves) {
		s, p := a.shelves[at], uint32(i)/PageSize%shelfPages
		if s.epoch == a.epoch && s.owned[p/64]>>(p%64)&1 != 0 {
			return &s.pages[p][uint32(i)%PageSize]
		}
	}
	a.own(uint32(i))
	return a.At(i)
}

func (a *Array[T]) own(i uint32) {
	for int(i/shelfSize) >= len(a.shelves) {
		a.shelves = append(a.shelves, &shelf[T]{epoch: a.epoch})
	}
	s, p := a.shelves[i/shelfSize], i/PageSize%shelfPages
	if s.epoch != a.epoch {
		s = &shelf[T]{pages: s.pages, epoch: a.epoch}
		a.shelves[i/shelfSize] = s
	}
	fresh := new(page[T])
	if s.pages[p] != nil {
		*fresh = *s.pages[p]
	}
	s.pages[p] = fresh
	s.owned[p/64] |= 1 << (p % 64)
}

// Set writes element i unless it has that value already, so that zeros take no memory.
func Set[T comparable](a *Array[T], i int32, value T) {
	if a.Get(i) != value {
		*a.Edit(i) = value
	}
}

// Since yields each index below n whose element may differ from that of an older snapshot.
func (a *Array[T]) Since(old *Array[T], n int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for first := 0; first < n; first += PageSize {
			if p := uint32(first / PageSize); a.page(p) == old.page(p) {
				continue
			}
			for i := first; i < min(first+PageSize, n); i++ {
				if !yield(int32(i)) {
					return
				}
			}
		}
	}
}
