package daemon

import (
	"time"

	"github.com/thicket-graph/thicket/ingest"
)

// A backlog is drained fastest in batches so large that the engine builds its indexes afresh: one build is
// then shared by half as many updates as there are edges. The consumer queues far fewer, so the writer waits.
const (
	// backlogFrom is the lag, in records, from which waiting for more costs no latency that matters.
	backlogFrom = 10_000
	// backlogWait is how long the next part of a backlog may take to come.
	backlogWait = 50 * time.Millisecond
	// maxRebuilt is the largest graph, in edges, for whose build queries and a stop are made to wait.
	maxRebuilt = 2 << 20
	// updatesPerPart is what a consumer's batch holds of small records. Parts are bounded in bytes,
	// so counting them bounds memory when records are large.
	updatesPerPart = 4096
)

// gatherRecords returns first and the parts of the topic that are to be applied with it.
func (w *writer) gatherRecords(first ingest.Batch) []ingest.Batch {
	edges, room := w.engine.State().Edges, maxBatch
	if edges <= maxRebuilt {
		room = max(2*maxBatch, edges/2)
	}
	parts, maxParts := []ingest.Batch{first}, room/updatesPerPart
	for room = min(room, w.maxEdges-edges) - len(first.Updates); room > 0 && len(parts) < maxParts; {
		next, ok := w.topic.next()
		if !ok {
			break
		}
		parts, room = append(parts, next), room-len(next.Updates)
	}
	return parts
}

// next returns a part that is queued, or that comes soon in a backlog.
func (t *topic) next() (part ingest.Batch, ok bool) {
	select {
	case part, ok = <-t.consumer.Batches():
		return part, ok
	default:
	}
	var lag int64
	for _, p := range t.consumer.Status().Partitions {
		lag += p.Lag
	}
	if lag >= backlogFrom {
		select {
		case part, ok = <-t.consumer.Batches():
		case <-time.After(backlogWait):
		}
	}
	return part, ok
}
