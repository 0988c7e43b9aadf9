// Package rows stores a short row of cells for each vertex, one cell for each
// layer that holds it. A vertex's cells lie side by side, because an edge change
// visits the same two vertices in many layers.
package rows

import (
	"math/bits"
	"slices"
)

// Span locates a row in Cells.
type Span struct {
	Start uint32
	Depth uint16 // a core number cannot pass this below two billion edges
	room  uint16
}

// Rows is a table with a row for each vertex. The zero value has no vertices.
// Resize may move any row, so pointers into Cells do not outlive it.
type Rows[T comparable] struct {
	Spans []Span
	Cells []T
	// Origin is where in Cells the starts count from. It is 0 unless the owner lays the rows out itself.
	Origin uint32
	free   [][]uint32 // by room: the starts of unused rows
}

// Grow adds empty rows for the vertices below n.
func (r *Rows[T]) Grow(n int) {
	if n > len(r.Spans) {
		r.Spans = append(r.Spans, make([]Span, n-len(r.Spans))...)
	}
}

// Reserve makes room for rows of the given total depth, so that filling the table copies nothing.
func (r *Rows[T]) Reserve(cells int) { r.Cells = slices.Grow(r.Cells, cells+cells/8) }

// Shape gives every row of an empty table its depth.
func (r *Rows[T]) Shape(depth func(v int32) int) {
	cells := 0
	for v := range r.Spans {
		cells += depth(int32(v))
	}
	r.Reserve(cells)
	for v := range r.Spans {
		r.Resize(int32(v), depth(int32(v)))
	}
}

// Depth returns the length of v's row.
func (r *Rows[T]) Depth(v int32) int { return int(r.Spans[v].Depth) }

// Row returns v's cells.
func (r *Rows[T]) Row(v int32) []T {
	s := r.Spans[v]
	return r.Cells[s.Start : s.Start+uint32(s.Depth)]
}

// Index returns the place in Cells of v's cell k, which must exist.
func (r *Rows[T]) Index(v int32, k int) uint32 { return r.Origin + r.Spans[v].Start + uint32(k) }

// At returns v's cell k, which must exist.
func (r *Rows[T]) At(v int32, k int) *T { return &r.Cells[r.Index(v, k)] }

// Resize sets the length of v's row. New cells are zero.
func (r *Rows[T]) Resize(v int32, depth int) {
	old := r.Spans[v]
	s := old
	if room := int(old.room); depth > room || depth <= room/2 {
		s = r.allocate(depth)
		copy(r.Cells[s.Start:][:depth], r.Row(v))
		if room > 0 {
			r.free[room] = append(r.free[room], old.Start)
		}
	}
	s.Depth = uint16(depth)
	r.Spans[v] = s
	clear(r.Row(v)[min(int(old.Depth), depth):])
}

// Open returns v's cell k, lengthening the row if need be.
func (r *Rows[T]) Open(v int32, k int) *T {
	if k >= r.Depth(v) {
		r.Resize(v, k+1)
	}
	return r.At(v, k)
}

// Close zeroes v's cell k, and drops the zero cells from the row's end.
func (r *Rows[T]) Close(v int32, k int) {
	var zero T
	row := r.Row(v)
	row[k] = zero
	for len(row) > 0 && row[len(row)-1] == zero {
		row = row[:len(row)-1]
	}
	r.Resize(v, len(row))
}

// allocate rounds depth up to three significant bits, so that a freed row soon finds a taker.
func (r *Rows[T]) allocate(depth int) Span {
	if depth == 0 {
		return Span{}
	}
	step := 1 << max(bits.Len(uint(depth))-3, 0)
	room := (depth + step - 1) &^ (step - 1)
	if room >= len(r.free) {
		r.free = append(r.free, make([][]uint32, room+1-len(r.free))...)
	}
	s := Span{Start: uint32(len(r.Cells)), room: uint16(room)}
	if free := r.free[room]; len(free) > 0 {
		s.Start, r.free[room] = free[len(free)-1], free[:len(free)-1]
	} else {
		r.Cells = append(r.Cells, make([]T, room)...)
	}
	return s
}
