// Package names numbers the IDs of vertices, with no pointer for each.
package names

import (
	"bytes"
	"hash/maphash"
	"unsafe"

	"github.com/thicket-graph/thicket/maintain/internal/cow"
	"github.com/thicket-graph/thicket/maintain/internal/hashindex"
)

// Table holds IDs of 1 to 2,047 bytes. The zero value is empty.
//
// The IDs of one page of numbers share a text. No byte of a text is ever written twice: a full one is
// replaced by a new one of the IDs still in use. So snapshots, and the strings handed out, may share it.
type Table struct {
	spans cow.Array[span]
	texts cow.Array[[]byte] // by page
	index hashindex.Index
}

// span is an ID's start in its text, and in the low bits its length.
type span uint32

const lengthBits = 11

var seed = maphash.MakeSeed()

func hash(id string) uint32 { return uint32(maphash.String(seed, id)) }

// Freeze returns the table as it is now. The result is for reading only, by any number of goroutines.
func (t *Table) Freeze() Table { return Table{t.spans.Freeze(), t.texts.Freeze(), t.index.Freeze()} }

// Len returns the number of IDs.
func (t *Table) Len() int { return t.index.Len() }

// ID returns the ID that has a number, or "" if none does.
func (t *Table) ID(number int32) string {
	s := t.spans.Get(number)
	if s == 0 {
		return ""
	}
	return unsafe.String(&(*t.texts.At(number / cow.PageSize))[s>>lengthBits], s%(1<<lengthBits))
}

// Find returns the number of an ID.
func (t *Table) Find(id string) (number int32, found bool) {
	return t.index.Find(hash(id), func(number int32) bool { return t.ID(number) == id })
}

// MostGuesses is the most IDs that Guess takes.
const MostGuesses = 128

// Guess returns the likely number of each ID, or else any number. It reads what Find will, one step
// for all the IDs at a time, which is far quicker in a table that does not fit the processor's cache.
//
//go:noinline
func (t *Table) Guess(ids []string) (numbers [MostGuesses + 1]int32) {
	var hashes [MostGuesses]uint32
	var spans [MostGuesses]span
	unused := &numbers[MostGuesses] // it keeps the compiler from dropping a read
	for i, id := range ids {
		hashes[i] = hash(id)
	}
	for i := range ids {
		*unused += t.index.Touch(hashes[i])
	}
	for i := range ids {
		numbers[i], _ = t.index.Find(hashes[i], func(int32) bool { return true })
	}
	for i := range ids {
		spans[i] = t.spans.Get(numbers[i])
	}
	for i := range ids {
		if spans[i] != 0 {
			*unused += int32((*t.texts.At(numbers[i] / cow.PageSize))[spans[i]>>lengthBits])
		}
	}
	return numbers
}

// Add gives a new ID a number that is not in use.
func (t *Table) Add(id string, number int32) {
	page := number / cow.PageSize
	text := t.texts.Edit(page)
	if len(*text)+len(id) > cap(*text) {
		t.rewrite(page, len(id))
	}
	*t.spans.Edit(number) = span(len(*text)<<lengthBits | len(id))
	*text = append(*text, id...)
	t.index.Add(hash(id), number)
}

// Drop frees a number. Its ID's bytes stay until their text is replaced.
func (t *Table) Drop(number int32) {
	t.index.Delete(hash(t.ID(number)), number)
	*t.spans.Edit(number) = 0
}

// Scrub replaces each text that still has the bytes of a dropped ID, among the numbers below n.
func (t *Table) Scrub(id string, n int) {
	wanted := []byte(id)
	for page := range int32((n + cow.PageSize - 1) / cow.PageSize) {
		text := t.texts.Get(page)
		if !bytes.Contains(text, wanted) {
			continue
		}
		if used, _ := t.use(page); used < len(text) {
			t.rewrite(page, 0)
		}
	}
}

// use returns the bytes and the numbers of a page that are in use.
func (t *Table) use(page int32) (size, numbers int) {
	for i := range int32(cow.PageSize) {
		if s := t.spans.Get(page*cow.PageSize + i); s != 0 {
			size, numbers = size+int(s%(1<<lengthBits)), numbers+1
		}
	}
	return size, numbers
}

// rewrite gives a page a new text, with room for an ID of the given length in each free number.
func (t *Table) rewrite(page int32, length int) {
	size, numbers := t.use(page)
	text := make([]byte, 0, size+size/8+(cow.PageSize-numbers)*length)
	for number := page * cow.PageSize; number < (page+1)*cow.PageSize; number++ {
		if id := t.ID(number); id != "" {
			*t.spans.Edit(number) = span(len(text)<<lengthBits | len(id))
			text = append(text, id...)
		}
	}
	*t.texts.Edit(page) = text
}
