package maintain

import (
	"slices"
	"sync"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/radix"
	"github.com/thicket-graph/thicket/maintain/internal/densest"
	"github.com/thicket-graph/thicket/maintain/internal/names"
)

// coreCopy is the densest core, good for as long as no batch changes it.
type coreCopy struct {
	index   *densest.Index
	version uint64
	core    func() Core // names and sorts the members when first asked
}

func (c *coreCopy) isOf(index *densest.Index) bool {
	return c.index == index && c.version == index.Version()
}

// Densest is [View.Densest] with the state that it is of. It does not wait for a long batch, and costs
// nothing while the core stays the same. The IDs are sorted bytewise, and shared: they must not be changed.
func (e *Engine) Densest() (Core, State, error) {
	if err := e.config.keeps(Densest); err != nil {
		return Core{}, State{}, err
	}
	c, state := e.summary.coreAndState()
	if c == nil {
		e.mu.RLock()
		e.copyCore()
		c, state = e.summary.coreAndState()
		e.mu.RUnlock()
	}
	return c.core(), state, nil
}

func (s *summary) coreAndState() (*coreCopy, State) {
	s.Lock()
	defer s.Unlock()
	return s.core, s.state
}

// copyCore puts the densest core in the summary. It needs mu or writing.
func (e *Engine) copyCore() {
	e.freezing.Lock()
	defer e.freezing.Unlock()
	index := e.indexes.densest
	if c, _ := e.summary.coreAndState(); c != nil || index == nil {
		return
	}
	ids := e.indexes.ids
	if e.indexes.following {
		ids = e.indexes.ids.Freeze()
	}
	x, y := index.Pair()
	sources, targets, edges := index.Core()
	c := &coreCopy{index: index, version: index.Version()}
	slots := e.indexes.accountSlots
	c.core = sync.OnceValue(func() Core {
		before := e.summary.lastSorted()
		now := [2]sortedSide{before[0].become(sources, &ids, slots), before[1].become(targets, &ids, slots)}
		e.summary.noteSorted(c, now)
		return Core{x, y, edges, now[0].ids, now[1].ids}
	})
	e.summary.Lock()
	defer e.summary.Unlock()
	e.summary.core = c
}

func (s *summary) lastSorted() [2]sortedSide {
	s.Lock()
	defer s.Unlock()
	return s.sorted
}

func (s *summary) noteSorted(of *coreCopy, sides [2]sortedSide) {
	s.Lock()
	defer s.Unlock()
	if s.core == of { // an older one may name a vertex that has been erased
		s.sorted = sides
	}
}

// sortedSide is the sources or the targets of a core, by ID. It never changes.
type sortedSide struct {
	vertices []int32
	ids      []string
}

// become returns the given vertices in order. A large core changes by a few members at a time, so it sorts only the new ones.
func (old sortedSide) become(vertices []int32, table *names.Table, slots int) sortedSide {
	missing := make(graph.Bitset, slots/64+1)
	for _, v := range vertices {
		missing.Flip(v)
	}
	// A loop that only fetches keeps many reads of memory under way at once.
	now := sortedSide{make([]int32, 0, len(vertices)), make([]string, len(old.vertices), max(len(vertices), len(old.vertices)))}
	for i, v := range old.vertices {
		now.ids[i] = table.ID(v)
	}
	for i, v := range old.vertices {
		if now.ids[i] == old.ids[i] && missing.Has(v) { // a number may have passed to another ID
			missing.Flip(v)
			now.ids[len(now.vertices)] = now.ids[i]
			now.vertices = append(now.vertices, v)
		}
	}
	joined := slices.DeleteFunc(vertices, func(v int32) bool { return !missing.Has(v) })
	radix.SortByText(joined, table.ID)

	// Merge from the back, so that each member moves once.
	kept, total := len(now.vertices), len(now.vertices)+len(joined)
	now.vertices, now.ids = now.vertices[:total], now.ids[:total]
	for before, v := range slices.Backward(joined) {
		id := table.ID(v)
		at, _ := slices.BinarySearch(now.ids[:kept], id)
		copy(now.vertices[at+before+1:], now.vertices[at:kept])
		copy(now.ids[at+before+1:], now.ids[at:kept])
		now.vertices[at+before], now.ids[at+before], kept = v, id, at
	}
	return now
}
