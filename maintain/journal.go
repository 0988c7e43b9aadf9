package maintain

import (
	"iter"
	"runtime"
	"slices"

	"github.com/thicket-graph/thicket/internal/radix"
)

// journal lists the dropped records that had been saved. The slot books list the other changes,
// but only if there is a journal.
type journal struct{ forgotten Changes }

func (j *journal) note(b *slotBook, i int32) {
	if j != nil && b.flags[i]&unsaved == 0 {
		b.flags[i] |= unsaved
		b.unsaved = append(b.unsaved, i)
	}
}

func (l *ledger) forgetPair(i int32, p pair) {
	if f := &l.pairBook.flags[i]; *f&saved != 0 {
		*f &^= saved
		e, list := p.edge(), &l.journal.forgotten.Pairs
		*list = append(*list, PairState{Src: l.ids.ID(e.Src), Dst: l.ids.ID(e.Dst), Forgotten: true})
	}
}

func (l *ledger) forgetAccount(v int32) {
	if f := &l.accountBook.flags[v]; *f&saved != 0 {
		*f &^= saved
		list := &l.journal.forgotten.Vertices
		*list = append(*list, VertexState{ID: l.ids.ID(v), Forgotten: true})
	}
}

func (l *ledger) unsaved() int {
	if l.journal == nil {
		return 0
	}
	forgotten := &l.journal.forgotten
	return len(l.pairBook.unsaved) + len(l.accountBook.unsaved) + len(forgotten.Pairs) + len(forgotten.Vertices)
}

// takeJournal empties the journal. It returns the dropped records, and the slots of those that must be saved.
func (l *ledger) takeJournal() (forgotten Changes, pairs, accounts []int32) {
	if l.journal == nil {
		return Changes{}, nil, nil
	}
	pairs = l.pairBook.takeUnsaved(func(i int32) bool { return !l.pairs.At(i).absent() })
	accounts = l.accountBook.takeUnsaved(func(v int32) bool {
		if l.blank(v) {
			l.forgetAccount(v)
		}
		return !l.blank(v)
	})
	forgotten, l.journal.forgotten = l.journal.forgotten, Changes{}
	return forgotten, pairs, accounts
}

func (b *slotBook) takeUnsaved(wanted func(int32) bool) []int32 {
	slots := b.unsaved[:0]
	for _, i := range b.unsaved {
		b.flags[i] &^= unsaved
		if wanted(i) {
			b.flags[i] |= saved
			slots = append(slots, i)
		}
	}
	b.unsaved = nil
	return slots
}

// appendStates adds the records in the given slots to c.
func (r *records) appendStates(c *Changes, pairs, accounts []int32) {
	c.Pairs, c.Vertices = slices.Grow(c.Pairs, len(pairs)), slices.Grow(c.Vertices, len(accounts))
	// Each step for a stretch of pairs comes before the next, so that their reads of memory overlap.
	var read [warmStretch]pair
	for stretch := range slices.Chunk(pairs, len(read)) {
		for at, i := range stretch {
			read[at] = *r.pairs.At(i)
		}
		first, unused := len(c.Pairs), byte(0)
		for _, p := range read[:len(stretch)] {
			c.Pairs = append(c.Pairs, PairState{Src: r.ids.ID(p.edge().Src), Dst: r.ids.ID(p.dst), Time: p.time, Removed: !p.live()})
		}
		for at, i := range stretch {
			s := &c.Pairs[first+at]
			unused += s.Dst[0]
			if !s.Removed {
				w := r.weight(i)
				s.Weight, s.Negative = w.positive, w.negative
			}
		}
		runtime.KeepAlive(unused)
	}
	for _, v := range accounts {
		c.Vertices = append(c.Vertices, VertexState{ID: r.ids.ID(v), Appeared: r.appeared(v), RemovedAt: r.removedAt(v), Given: r.given.Get(v)})
	}
}

// sortedPages yields the records in the given slots in the order of [Engine.TakeSortedChanges].
func (r *records) sortedPages(pairs, accounts []int32) iter.Seq[Changes] {
	const pageSize = 4096
	return func(yield func(Changes) bool) {
		byID := make([]int32, 0, r.ids.Len())
		for v := range int32(r.accountSlots) {
			if r.ids.ID(v) != "" {
				byID = append(byID, v)
			}
		}
		radix.SortByText(byID, r.ids.ID)
		asSource, asTarget := make([]uint32, r.accountSlots), make([]uint32, r.accountSlots)
		var shorter [MaxIDLength + 2]uint32 // by length: how many IDs come before the next one of it
		for place, v := range byID {
			asTarget[v] = uint32(place)
			shorter[len(r.ids.ID(v))+1]++
		}
		for length := range MaxIDLength {
			shorter[length+1] += shorter[length]
		}
		for _, v := range byID {
			next := &shorter[len(r.ids.ID(v))]
			asSource[v] = *next
			*next++
		}
		radix.Sort(pairs, func(i int32) uint64 {
			e := r.pairs.At(i).edge()
			return uint64(asSource[e.Src])<<32 | uint64(asTarget[e.Dst])
		}, nil)
		radix.Sort(accounts, func(v int32) uint64 { return uint64(asTarget[v]) }, nil)

		var page Changes
		offer := func(pairs, accounts []int32) bool {
			page.Pairs, page.Vertices = page.Pairs[:0], page.Vertices[:0]
			r.appendStates(&page, pairs, accounts)
			return yield(page)
		}
		for part := range slices.Chunk(pairs, pageSize) {
			if !offer(part, nil) {
				return
			}
		}
		for part := range slices.Chunk(accounts, pageSize) {
			if !offer(nil, part) {
				return
			}
		}
	}
}
