// Package cow is an array whose snapshots cost a pointer for each page.
package cow

import (
	"iter"
	"slices"
	"sync/atomic"
)

const pageSize = 128

type page[T any] [pageSize]T

// Snapshot is an array as it once was. It is safe for concurrent use.
type Snapshot[T any] struct {
	pages []*page[T]
	n     int
}

// Len returns the number of elements.
func (s *Snapshot[T]) Len() int { return s.n }

// At returns element i, for reading only.
func (s *Snapshot[T]) At(i int32) *T { return &s.pages[uint32(i)/pageSize][uint32(i)%pageSize] }

// Since yields the index of every element that may differ from an older snapshot's, or that it lacks.
func (s *Snapshot[T]) Since(old *Snapshot[T]) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for p, page := range s.pages {
			if p < len(old.pages) && page == old.pages[p] {
				continue
			}
			for i := p * pageSize; i < min((p+1)*pageSize, s.n); i++ {
				if !yield(int32(i)) {
					return
				}
			}
		}
	}
}

// Array copies a page when it first writes to it after a Freeze. The zero value is empty.
type Array[T any] struct {
	Snapshot[T]
	owned []uint64      // by page: the epoch in which it was made
	epoch atomic.Uint64 // atomic, so that readers may freeze side by side
}

// Freeze returns the array as it is now.
func (a *Array[T]) Freeze() Snapshot[T] {
	a.epoch.Add(1)
	return Snapshot[T]{slices.Clone(a.pages), a.n}
}

// Edit returns element i for writing. The pointer is good until the next Freeze.
func (a *Array[T]) Edit(i int32) *T {
	if p, epoch := uint32(i)/pageSize, a.epoch.Load(); a.owned[p] != epoch {
		fresh := *a.pages[p]
		a.pages[p], a.owned[p] = &fresh, epoch
	}
	return a.At(i)
}

// Append adds a zero element, and returns its index. The caller must Edit it.
func (a *Array[T]) Append() int32 {
	if a.n == len(a.pages)*pageSize {
		a.pages, a.owned = append(a.pages, new(page[T])), append(a.owned, a.epoch.Load())
	}
	a.n++
	return int32(a.n - 1)
}
