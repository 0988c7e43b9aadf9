// Package history records snapshots of the densest core.
//
// Each snapshot has a summary, which is all that a chart reads, and a record of its members. Most of those
// records are steps, which say only who joined and left, so the history grows with what changed.
package history

import (
	"slices"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// summaryListed is how many IDs a side a summary has.
	summaryListed = 10
	// maxSteps bounds how many steps a reader follows from a whole record.
	maxSteps = 1024
)

// Settings say, on the graph's clock, how often to record and for how long.
type Settings struct{ Every, Keep time.Duration }

// A History is safe for concurrent use.
type History struct {
	settings Settings
	store    stored.Reader
	outbox   *outbox.Outbox

	mu        sync.Mutex
	last      querysock.Core // its time is nil before the first
	kept      []mark         // oldest first
	untrimmed int
	steps     int // since the last whole record
	stepped   int // the IDs in those steps
}

// A mark has a snapshot's time, and that of the whole record which its steps start from.
type mark struct{ at, whole int64 }

// Open returns the history of a store.
func Open(store stored.Reader, out *outbox.Outbox, settings Settings) (*History, error) {
	h := &History{settings: settings, store: store, outbox: out}
	var whole, oldest int64
	for first, err := range stored.All(store, snapshot.History) {
		if err != nil {
			return nil, err
		}
		oldest = first.At
		break
	}
	for entry, err := range stored.All(store, snapshot.Members) {
		if err != nil {
			return nil, err
		}
		h.steps++
		if !isStep(entry) {
			whole, h.steps = entry.At, 0
		}
		if entry.At >= oldest {
			h.kept = append(h.kept, mark{entry.At, whole})
		}
	}
	cores, err := h.List(querysock.Span{Count: 1}, querysock.All)
	if len(cores) > 0 {
		h.last = cores[0]
	}
	return h, err
}

// Record stores core if it differs from the last snapshot, and that one is old enough. It reports whether it did.
func (h *History) Record(core querysock.Core) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	core = cut(core, stored.MaxListed)
	if Same(h.last.Block, core.Block) || h.last.Time != nil && core.Time.Sub(*h.last.Time) < h.settings.Every {
		return false
	}

	at, record := core.Time.UnixNano(), stepTo(core, h.last)
	h.steps, h.stepped = h.steps+1, h.stepped+record.listed()
	if len(h.kept) == 0 || h.steps > maxSteps || h.stepped >= len(core.Sources.IDs)+len(core.Targets.IDs) {
		record, h.steps, h.stepped = members{Core: core}, 0, 0
		h.kept = append(h.kept, mark{at, at})
	} else {
		h.kept = append(h.kept, mark{at, h.kept[len(h.kept)-1].whole})
	}
	h.last = core
	// The last snapshot before the kept span stays: it is the answer at the span's start.
	for len(h.kept) > 1 && core.Time.Sub(time.Unix(0, h.kept[1].at)) >= h.settings.Keep {
		h.kept = h.kept[1:]
		h.untrimmed++
	}
	h.outbox.Add(func(c *outbox.Checkpoint) {
		c.Put(snapshot.History, at, cut(core, summaryListed))
		c.Put(snapshot.Members, at, record)
		if h.untrimmed >= min(stored.TrimEvery, len(h.kept)/stored.TrimEvery+1) {
			c.KeepFrom[snapshot.History], c.KeepFrom[snapshot.Members], h.untrimmed = h.kept[0].at, h.kept[0].whole, 0
		}
	})
	return true
}

// List returns the last snapshots of a span, oldest first, with at least so many IDs of each set.
func (h *History) List(span querysock.Span, limit querysock.Limit) ([]querysock.Core, error) {
	from, until := stored.Bounds(span)
	if from > until {
		return nil, nil
	}
	var (
		cores []querysock.Core
		size  stored.AnswerSize
	)
	for entry, err := range h.store.Entries(snapshot.History, until, from) {
		var core querysock.Core
		if err == nil {
			err = size.Add(len(entry.Value))
		}
		if err == nil {
			err = stored.Decode("history", entry.Value, &core)
		}
		if err != nil {
			return nil, err
		}
		cores = append(cores, core)
		if len(cores) >= span.Count {
			break
		}
	}
	slices.Reverse(cores)
	if len(cores) == 0 || !limit.Unlimited() && limit <= summaryListed {
		return cores, nil
	}
	if limit.Unlimited() {
		limit = stored.MaxListed
	}
	return h.inFull(cores[0].Time.UnixNano(), cores[len(cores)-1].Time.UnixNano(), int(limit))
}

// Same reports whether two blocks have one shape and the same members.
func Same(a, b querysock.Block) bool {
	return a.X == b.X && a.Y == b.Y && a.Edges == b.Edges && a.Density == b.Density &&
		slices.Equal(a.Sources.IDs, b.Sources.IDs) && slices.Equal(a.Targets.IDs, b.Targets.IDs)
}

func cut(core querysock.Core, limit int) querysock.Core {
	core.Sources, core.Targets = stored.Cut(core.Sources, limit), stored.Cut(core.Targets, limit)
	return core
}
