// Package radix sorts numbers by keys that are dear to fetch, in linear time.
package radix

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

type item struct {
	high, low uint32 // of the key; two halves spare the padding
	number    int32
}

func (it item) key() uint64 { return uint64(it.high)<<32 | uint64(it.low) }

// Sort orders numbers by rising key. It passes each run of two or more equal keys to tie, to be put in order.
func Sort(numbers []int32, key func(number int32) uint64, tie func(run []int32)) {
	var few [16]item
	items := few[:0]
	if len(numbers) > len(few) {
		items = make([]item, 0, len(numbers))
	}
	for _, number := range numbers {
		k := key(number)
		items = append(items, item{uint32(k >> 32), uint32(k), number})
	}
	sortItems(items)
	start := 0
	for i, it := range items {
		numbers[i] = it.number
		if i+1 < len(items) && items[i+1].key() == it.key() {
			continue
		}
		if i > start {
			tie(numbers[start : i+1])
		}
		start = i + 1
	}
}

// sortItems sorts in place by the highest eight bits that differ, and then sorts each bucket.
func sortItems(items []item) {
	if len(items) <= 48 {
		for i := 1; i < len(items); i++ {
			it, j := items[i], i
			for ; j > 0 && items[j-1].key() > it.key(); j-- {
				items[j] = items[j-1]
			}
			items[j] = it
		}
		return
	}
	var differing uint64
	for _, it := range items {
		differing |= it.key() ^ items[0].key()
	}
	if differing == 0 {
		return
	}
	shift := max(bits.Len64(differing)-8, 0)
	var next, end [256]int
	for _, it := range items {
		end[uint8(it.key()>>shift)]++
	}
	for b := 1; b < len(end); b++ {
		next[b] = end[b-1]
		end[b] += end[b-1]
	}
	start := 0
	for b := range end {
		for next[b] < end[b] {
			// Each swap puts one item in its bucket. Not following it from there lets the loads overlap.
			for at := next[b]; at < end[b]; at++ {
				home := uint8(items[at].key() >> shift)
				items[at], items[next[home]] = items[next[home]], items[at]
				next[home]++
			}
		}
		sortItems(items[start:end[b]])
		start = end[b]
	}
}

// Int returns a key that sorts as x does.
func Int(x int64) uint64 { return uint64(x) ^ 1<<63 }

// Float returns a key that sorts as x does. x is not NaN.
func Float(x float64) uint64 {
	if x < 0 {
		return ^math.Float64bits(x)
	}
	return math.Float64bits(x) | 1<<63
}

// SortByText orders numbers bytewise by their texts, which all differ.
func SortByText(numbers []int32, text func(number int32) string) { sortFrom(0, numbers, text) }

func sortFrom(offset int, numbers []int32, text func(int32) string) {
	ended := true
	Sort(numbers, func(number int32) uint64 {
		var word [8]byte
		if s := text(number); offset < len(s) {
			copy(word[:], s[offset:])
			ended = false
		}
		return binary.BigEndian.Uint64(word[:])
	}, func(run []int32) {
		if ended { // they differ only in how many zero bytes they end with
			slices.SortFunc(run, func(a, b int32) int { return cmp.Compare(len(text(a)), len(text(b))) })
		} else {
			sortFrom(offset+8, run, text)
		}
	})
}
