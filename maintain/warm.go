package maintain

import (
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/names"
	"github.com/thicket-graph/thicket/maintain/internal/ordered"
)

// An update reads a dozen places in memory, and each read tells where the next is. In a large ledger, waiting for
// those is nearly all of its time. So a stretch of updates is first run through in loops that only read, one for
// each step, and the processor then waits for many places at once. Nothing here changes the ledger, and the
// results are of no use but to keep the compiler from dropping the reads.

const (
	warmStretch = names.MostGuesses / 2
	// warmFrom is the number of edges from which a ledger does not fit the processor's cache.
	warmFrom = 1 << 16
)

//go:noinline
func (l *ledger) warm(updates []Update) (unused int32) {
	if l.edges < warmFrom || len(updates) < 4 {
		return 0
	}
	var ids [2 * warmStretch]string
	updates = updates[:min(len(updates), warmStretch)]
	for i := range updates {
		ids[2*i], ids[2*i+1] = updates[i].Src, updates[i].Dst
	}
	ends := l.ids.Guess(ids[:2*len(updates)])
	var firsts [2 * warmStretch]int32
	for i := range 2 * len(updates) {
		firsts[i] = l.chains.Get(ends[i])[i%2].first
	}
	for i := range 2 * len(updates) {
		unused += l.previous.Get(firsts[i])[0]
	}
	for i := range updates {
		unused += l.byEnds.Touch(hashEnds(graph.Edge{Src: ends[2*i], Dst: ends[2*i+1]}))
	}
	return unused + l.warmOldest(updates[len(updates)-1].Time)
}

// warmOldest reads what the first edges to expire by a time will need.
func (l *ledger) warmOldest(clock int64) (unused int32) {
	if l.window == 0 {
		return 0
	}
	var space [2 * warmStretch]int32
	oldest, horizon := space[:0], l.horizon(clock)
	for i := range l.byTime.From(ordered.Place{}) {
		if len(oldest) == cap(oldest) || len(oldest)%8 == 0 && l.pairs.At(i).time > horizon {
			break
		}
		oldest = append(oldest, i)
	}
	for _, i := range oldest {
		p := l.pairs.At(i)
		unused += l.chains.At(p.src)[0].first + l.chains.At(p.dst)[0].first + l.byEnds.Touch(hashEnds(p.edge()))
	}
	for _, i := range oldest {
		before := l.previous.At(i)
		unused += l.next.At(before[outSide])[0] + l.next.At(before[inSide])[0]
	}
	return unused
}

// warmPairs and warmChains read what weaving a stretch of slots will need.
//
//go:noinline
func (l *ledger) warmPairs(from int32) (unused int32) {
	for i := from; i < min(from+warmStretch, int32(l.pairSlots)); i++ {
		unused += l.byEnds.Touch(hashEnds(l.pairs.At(i).edge()))
	}
	return unused
}

//go:noinline
func (l *ledger) warmChains(from int32) (unused int32) {
	var firsts [warmStretch]int32
	for i := range min(warmStretch, int32(l.pairSlots)-from) {
		firsts[i] = l.chains.At(l.pairs.At(from + i).dst)[inSide].first
	}
	for _, first := range &firsts {
		unused += l.previous.Get(first)[0]
	}
	return unused
}
