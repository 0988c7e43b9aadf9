// Package rows stores a short row of cells for each vertex, one cell for each
// layer that holds it. A vertex's cells lie side by side, because an edge change
// visits the same two vertices in many layers.
package rows

import (
	"math/bits"

	"github.com/thicket-graph/thicket/internal/graph"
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
func (r *Rows[T]) Grow(n int) { r.Spans = graph.Lengthen(r.Spans, n) }

// Shape gives the rows of an empty table their depths, and lays them out in the given order of vertices.
func (r *Rows[T]) Shape(vertices []int32, depth func(i int) int) {
	cells := 0
	for i, v := range vertices {
		d := depth(i)
		r.Spans[v] = Span{Start: uint32(cells), Depth: uint16(d), room: uint16(roomFor(d))}
		cells += roomFor(d)
	}
	r.Cells = graph.Lengthen(r.Cells, cells)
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
			r.free = graph.Lengthen(r.free, room+1)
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

// roomFor rounds depth up to three significant bits, so that a freed row soon finds a taker.
func roomFor(depth int) int {
	step := 1 << max(bits.Len(uint(depth))-3, 0)
	return (depth + step - 1) &^ (step - 1)
}

func (r *Rows[T]) allocate(depth int) Span {
	if depth == 0 {
		return Span{}
	}
	room := roomFor(depth)
	s := Span{Start: uint32(len(r.Cells)), room: uint16(room)}
	if room < len(r.free) && len(r.free[room]) > 0 {
		free := r.free[room]
		s.Start, r.free[room] = free[len(free)-1], free[:len(free)-1]
	} else {
		r.Cells = graph.Lengthen(r.Cells, len(r.Cells)+room)
	}
	return s
}
