package maintain

import (
	"sync"

	"github.com/thicket-graph/thicket/internal/radix"
	"github.com/thicket-graph/thicket/maintain/internal/densest"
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
	c := &coreCopy{index, index.Version(), sync.OnceValue(func() Core {
		radix.SortByText(sources, ids.ID)
		radix.SortByText(targets, ids.ID)
		return Core{x, y, edges, idsOf(&ids, sources), idsOf(&ids, targets)}
	})}
	e.summary.Lock()
	defer e.summary.Unlock()
	e.summary.core = c
}
