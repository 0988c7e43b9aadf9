package history

import (
	"slices"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/snapshot"
)

// Forget erases an account from the durable snapshots, and counts the records of members that had it.
// The sizes of their sets stay as they were.
func (h *History) Forget(next *outbox.Checkpoint, id string) (had int, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	erase := func(lists ...*[]string) (found bool) {
		for _, list := range lists {
			found = found || slices.Contains(*list, id)
			*list = stored.Without(*list, []string{id})
		}
		return found
	}
	erase(&h.last.Sources.IDs, &h.last.Targets.IDs)
	for _, log := range []snapshot.Log{snapshot.History, snapshot.Members} {
		had = 0
		for entry, err := range stored.Mentioning(h.store, log, id) {
			var m members
			if err == nil {
				err = stored.Decode("history", entry.Value, &m)
			}
			if err != nil {
				return 0, err
			}
			lists := []*[]string{&m.Sources.IDs, &m.Targets.IDs}
			if m.Left != nil {
				lists = append(lists, &m.Left.Sources, &m.Left.Targets)
			}
			if erase(lists...) {
				next.Put(log, entry.At, m)
				had++
			}
		}
	}
	return had, nil
}
