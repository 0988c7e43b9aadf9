package daemon

import (
	"encoding/json"
	"math"
	"time"

	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// summaryListed is how many IDs a side a snapshot's summary has. A chart reads only summaries.
const summaryListed = 10

// history records snapshots of the densest core.
type history struct {
	*daemon
	last      querysock.Core // its time is nil before the first
	recent    []int64        // the times of the snapshots that are kept, oldest first
	untrimmed int
}

func newHistory(d *daemon) (*history, error) {
	h := &history{daemon: d}
	for entry, err := range d.store.Entries(snapshot.History, math.MinInt64, math.MaxInt64) {
		if err != nil {
			return nil, err
		}
		h.recent = append(h.recent, entry.At)
	}
	cores, err := h.list(querysock.Span{Count: 1}, querysock.All)
	if len(cores) > 0 {
		h.last = cores[0]
	}
	return h, err
}

// record stores core if it differs from the last snapshot, and that one is old enough.
func (h *history) record(core querysock.Core) error {
	core = cutCore(core, maxListed)
	if sameBlock(h.last.Block, core.Block) || h.last.Time != nil && core.Time.Sub(*h.last.Time) < h.HistoryEvery {
		return nil
	}
	full, err := json.Marshal(core)
	if err != nil {
		return err
	}
	summary, err := json.Marshal(cutCore(core, summaryListed))
	if err != nil {
		return err
	}

	at := core.Time.UnixNano()
	h.last, h.recent = core, append(h.recent, at)
	// The last snapshot before the kept span stays: it is the answer at the span's start.
	for len(h.recent) > 1 && core.Time.Sub(time.Unix(0, h.recent[1])) >= h.HistoryKeep {
		h.recent = h.recent[1:]
		h.untrimmed++
	}
	h.outbox.add(func(c *checkpoint) {
		c.Entries = append(c.Entries,
			snapshot.Entry{Log: snapshot.History, At: at, Value: summary},
			snapshot.Entry{Log: snapshot.Members, At: at, Value: full})
		if h.untrimmed >= min(trimEvery, len(h.recent)/trimEvery+1) {
			c.KeepFrom[snapshot.History], c.KeepFrom[snapshot.Members], h.untrimmed = h.recent[0], h.recent[0], 0
		}
	})
	if h.topic == nil || h.topic.caughtUp() { // a backlog drains faster with fewer checkpoints
		signal(h.outbox.urgent)
	}
	return nil
}

func cutCore(core querysock.Core, limit int) querysock.Core {
	core.Sources, core.Targets = cutSet(core.Sources, limit), cutSet(core.Targets, limit)
	return core
}

func (h *history) list(span querysock.Span, limit querysock.Limit) ([]querysock.Core, error) {
	log := snapshot.Members
	if !limit.Unlimited() && limit <= summaryListed {
		log = snapshot.History
	}
	from, until := bounds(span)
	if from > until {
		return nil, nil
	}
	return lastEntries[querysock.Core](h.store.Entries(log, until, from), span.Count, func(e snapshot.Entry) []byte { return e.Value })
}
