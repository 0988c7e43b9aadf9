// Package timesort sorts any number of updates by time, stably, in bounded memory.
package timesort

import (
	"cmp"
	"container/heap"
	"encoding/binary"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/ingest/internal/scratch"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	runSize   = 8 << 20 // bytes of records that are sorted at once
	manyKeys  = 1024
	blockSize = 64 << 10 // bytes of a run that a merge holds at once

	// A record is a time, a weight or value, the lengths of two IDs, an op, and then the IDs.
	numberAt, lengthsAt, opAt, idsAt = 8, 16, 20, 21
)

var order = binary.LittleEndian

// Sorter collects updates in sorted runs, and merges them. The zero Sorter is empty.
type Sorter struct {
	records []byte // of the open run
	keys    []key
	runs    [][]block
	store   scratch.Buffer
}

type key struct {
	time       int64
	start, end uint32 // in records
}

// block is a stretch of the store that holds whole records.
type block struct{ start, end int64 }

// Add takes a valid update, and keeps none of its memory.
func (s *Sorter) Add(u *maintain.Update) error {
	first, number := u.Src, u.Weight
	if u.Op == maintain.RemoveVertex || u.Op == maintain.SetInfluence {
		first, number = u.Vertex, u.Value
	}
	if len(s.keys) == manyKeys && s.runs == nil { // the run is likely to fill, and growing by steps would copy it five times
		s.records, s.keys = slices.Grow(s.records, runSize), slices.Grow(s.keys, runSize/idsAt)
	}
	b := order.AppendUint64(s.records, uint64(u.Time))
	b = order.AppendUint64(b, math.Float64bits(number))
	b = order.AppendUint16(order.AppendUint16(b, uint16(len(first))), uint16(len(u.Dst)))
	b = append(append(append(b, byte(u.Op)), first...), u.Dst...)
	s.keys = append(s.keys, key{u.Time, uint32(len(s.records)), uint32(len(b))})
	s.records = b
	if len(b) >= runSize {
		return s.closeRun()
	}
	return nil
}

// Finish follows the last Add.
func (s *Sorter) Finish() error {
	err := s.closeRun()
	s.records, s.keys = nil, nil
	return err
}

func (s *Sorter) closeRun() error {
	slices.SortFunc(s.keys, func(a, b key) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return cmp.Compare(a.start, b.start)
	})
	var run []block
	var pending []byte
	for i, k := range s.keys {
		pending = append(pending, s.records[k.start:k.end]...)
		if len(pending) >= blockSize || i == len(s.keys)-1 {
			start := s.store.Size()
			if _, err := s.store.Write(pending); err != nil {
				return err
			}
			run, pending = append(run, block{start, s.store.Size()}), pending[:0]
		}
	}
	s.runs, s.records, s.keys = append(s.runs, run), s.records[:0], s.keys[:0]
	return nil
}

// Close frees the store.
func (s *Sorter) Close() { s.store.Close() }

// Sorted yields the updates by time, and those of one time in the order added. An error ends it.
func (s *Sorter) Sorted() iter.Seq2[maintain.Update, error] {
	return func(yield func(maintain.Update, error) bool) {
		// Each cursor starts before all times, so that it is the first to be moved on.
		open := make(cursors, len(s.runs))
		for i, run := range s.runs {
			open[i] = &cursor{run: i, blocks: run, update: maintain.Update{Op: maintain.Skip, Time: math.MinInt64}}
		}
		for store := s.store.Reader(); len(open) > 0; {
			c := open[0]
			if c.update.Op != maintain.Skip && !yield(c.update, nil) {
				return
			}
			if len(c.records) == 0 && len(c.blocks) == 0 {
				heap.Pop(&open)
			} else if err := c.next(store); err != nil {
				yield(maintain.Update{}, err)
				return
			} else if len(open) > 1 && (!open.Less(0, 1) || len(open) > 2 && !open.Less(0, 2)) { // seldom, in a file that was in order
				heap.Fix(&open, 0)
			}
		}
	}
}

// cursor is a place in one run.
type cursor struct {
	update  maintain.Update
	run     int
	records []byte  // what is left of the current block
	text    string  // the same, for IDs to be cut from
	blocks  []block // those after it
}

func (c *cursor) next(store io.ReaderAt) error {
	if len(c.records) == 0 {
		b := c.blocks[0]
		c.records, c.blocks = make([]byte, b.end-b.start), c.blocks[1:]
		if _, err := store.ReadAt(c.records, b.start); err != nil {
			return err
		}
		c.text = string(c.records)
	}
	r := c.records
	middle := idsAt + int(order.Uint16(r[lengthsAt:]))
	end := middle + int(order.Uint16(r[lengthsAt+2:]))
	first, number := c.text[idsAt:middle], math.Float64frombits(order.Uint64(r[numberAt:]))
	c.update = maintain.Update{Op: maintain.Op(r[opAt]), Time: int64(order.Uint64(r))}
	if u := &c.update; u.Op == maintain.RemoveVertex || u.Op == maintain.SetInfluence {
		u.Vertex, u.Value = first, number
	} else {
		u.Src, u.Dst, u.Weight = first, c.text[middle:end], number
	}
	c.records, c.text = r[end:], c.text[end:]
	return nil
}

// cursors is a heap.
type cursors []*cursor

func (h cursors) Len() int      { return len(h) }
func (h cursors) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *cursors) Push(c any)   { *h = append(*h, c.(*cursor)) }

func (h cursors) Less(i, j int) bool {
	a, b := h[i], h[j]
	return a.update.Time < b.update.Time || a.update.Time == b.update.Time && a.run < b.run
}

func (h *cursors) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
