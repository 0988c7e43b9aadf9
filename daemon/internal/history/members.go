package history

import (
	"bytes"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// members is the record of a snapshot's members. In a step, the core's sets list only those who joined.
type members struct {
	Left *left `json:"left,omitempty"` // nil in a whole record; first, for isStep
	querysock.Core
}

type left struct {
	Sources []string `json:"sources"`
	Targets []string `json:"targets"`
}

func isStep(entry snapshot.Entry) bool { return bytes.HasPrefix(entry.Value, []byte(`{"left":`)) }

func stepTo(core, before querysock.Core) members {
	step := members{Core: core, Left: &left{
		Sources: stored.Without(before.Sources.IDs, core.Sources.IDs),
		Targets: stored.Without(before.Targets.IDs, core.Targets.IDs),
	}}
	step.Sources.IDs = stored.Without(core.Sources.IDs, before.Sources.IDs)
	step.Targets.IDs = stored.Without(core.Targets.IDs, before.Targets.IDs)
	return step
}

// listed counts the IDs in a step.
func (m members) listed() int {
	return len(m.Sources.IDs) + len(m.Targets.IDs) + len(m.Left.Sources) + len(m.Left.Targets)
}

// after returns the snapshot that follows before. It uses up before's lists.
func (m members) after(before querysock.Core) querysock.Core {
	core := m.Core
	if m.Left != nil {
		core.Sources.IDs = changed(before.Sources.IDs, m.Sources.IDs, m.Left.Sources)
		core.Targets.IDs = changed(before.Targets.IDs, m.Targets.IDs, m.Left.Targets)
	}
	return core
}

func changed(ids, joined, left []string) []string {
	for _, id := range left {
		if i, found := slices.BinarySearch(ids, id); found {
			ids = slices.Delete(ids, i, i+1)
		}
	}
	for _, id := range joined {
		i, _ := slices.BinarySearch(ids, id)
		ids = slices.Insert(ids, i, id)
	}
	return ids
}

// inFull returns the snapshots from one time to another, with up to limit IDs of each set.
func (h *History) inFull(from, until int64, limit int) ([]querysock.Core, error) {
	start := from
	for entry, err := range h.store.Entries(snapshot.Members, from, math.MinInt64) {
		if err != nil {
			return nil, err
		}
		if !isStep(entry) {
			start = entry.At
			break
		}
	}

	var (
		cores   []querysock.Core
		current querysock.Core
		size    stored.AnswerSize
	)
	for entry, err := range h.store.Entries(snapshot.Members, start, until) {
		var record members
		if err == nil {
			err = stored.Decode("history", entry.Value, &record)
		}
		if err != nil {
			return nil, err
		}
		if record.Left != nil && current.Time == nil {
			continue // its whole record was trimmed a moment ago
		}
		current = record.after(current)
		if entry.At < from {
			continue
		}
		core := cut(current, limit)
		core.Sources.IDs, core.Targets.IDs = slices.Clone(core.Sources.IDs), slices.Clone(core.Targets.IDs)
		if err := size.Add(bytesOf(core.Sources.IDs) + bytesOf(core.Targets.IDs)); err != nil {
			return nil, err
		}
		cores = append(cores, core)
	}
	return cores, nil
}

func bytesOf(ids []string) (total int) {
	for _, id := range ids {
		total += len(id) + len(`"",`)
	}
	return total
}
