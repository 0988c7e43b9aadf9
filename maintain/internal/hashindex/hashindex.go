// Package hashindex finds the numbers of records by the hashes of their keys. The keys stay in the records.
package hashindex

import "github.com/thicket-graph/thicket/maintain/internal/cow"

// Index is an open-addressed table with linear probing. The zero value is empty.
//
// An entry holds its hash, so neither a probe that fails, a delete nor growth reads a record. Homes
// rise with hashes, so growth writes the new table from one end to the other.
type Index struct {
	entries    cow.Array[entry]
	size, room int32
}

type entry struct {
	hash   uint32
	record int32 // 1 + its number, or 0 for no entry
}

// Freeze returns the index as it is now. The result is for reading only, by any number of goroutines.
func (x *Index) Freeze() Index { return Index{x.entries.Freeze(), x.size, x.room} }

// Len returns the number of records.
func (x *Index) Len() int { return int(x.size) }

func (x *Index) home(hash uint32) int32 { return int32(uint64(hash) * uint64(x.room) >> 32) }

// Find returns the record that has this hash and matches.
func (x *Index) Find(hash uint32, matches func(record int32) bool) (record int32, found bool) {
	// A run does not wrap around: it may pass the end of the room, since the array has none.
	for at := x.home(hash); ; at++ {
		switch e := x.entries.Get(at); {
		case e.record == 0:
			return 0, false
		case e.hash == hash && matches(e.record-1):
			return e.record - 1, true
		}
	}
}

// Touch reads where a hash belongs, and returns nothing of use. A loop of touches has the
// processor wait for many parts of memory at once.
func (x *Index) Touch(hash uint32) int32 { return x.entries.Get(x.home(hash)).record }

// Add lists a record that is not listed.
func (x *Index) Add(hash uint32, record int32) {
	if x.size >= x.room/5*4 {
		x.Reserve(int(x.size) + int(x.size)/4 + 16)
	}
	x.size++
	x.put(entry{hash, record + 1})
}

func (x *Index) put(e entry) {
	at := x.home(e.hash)
	for x.entries.Get(at).record != 0 {
		at++
	}
	*x.entries.Edit(at) = e
}

// Reserve makes the table the right size for so many records.
func (x *Index) Reserve(records int) {
	old := x.entries
	x.entries, x.room = cow.Array[entry]{}, int32(min(records/3*4+8, 1<<31-1<<20))
	for at, left := int32(0), x.size; left > 0; at++ {
		if e := old.Get(at); e.record != 0 {
			x.put(e)
			left--
		}
	}
}

// Delete takes out a record that is listed, and closes the gap in its run.
func (x *Index) Delete(hash uint32, record int32) {
	x.size--
	gap := x.home(hash)
	for x.entries.At(gap).record != record+1 {
		gap++
	}
	for at := gap + 1; x.entries.Get(at).record != 0; at++ {
		if e := *x.entries.At(at); x.home(e.hash) <= gap {
			*x.entries.Edit(gap), gap = e, at
		}
	}
	*x.entries.Edit(gap) = entry{}
}
