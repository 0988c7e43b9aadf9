package daemon

import (
	"runtime/debug"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/internal/machine"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// What the process takes at its peak, with default settings. docs/performance.md has the measurements.
const (
	baseBytes      = 64 << 20
	bytesPerEdge   = 180
	bytesPerVertex = 480
	// ledgerShare of that is what remains without the indexes and the work that follows them.
	ledgerShare = 0.3
)

// room says how large the graph may grow. It goes by an estimate, since a backlog fills the ledger long
// before the indexes take their part.
type room struct {
	maxEdges  int
	maxMemory int64 // 0 if it is not known
	forGraph  int64 // what is left of that after the process's base
	warned    bool
	largest   int // the most edges since memory was last given back
}

func newRoom(maxEdges int, maxMemory int64) room {
	return room{maxEdges: maxEdges, maxMemory: maxMemory, forGraph: max(maxMemory-baseBytes, 0)}
}

// graphBytes estimates what a graph adds to the process's peak.
func graphBytes(state maintain.State) float64 {
	return float64(state.Edges)*bytesPerEdge + float64(state.Vertices)*bytesPerVertex
}

// edgeLimit returns the number of edges that fit, if the graph keeps its proportions.
func (r *room) edgeLimit(state maintain.State) int {
	if r.maxMemory == 0 {
		return r.maxEdges
	}
	// A small graph says little about the proportions of a large one.
	const usualEdges, usualVertices = 4000, 1000
	state.Edges, state.Vertices = state.Edges+usualEdges, state.Vertices+usualVertices
	fitting := float64(r.forGraph) / graphBytes(state) * float64(state.Edges)
	return int(min(float64(r.maxEdges), fitting))
}

// fitsBuild reports whether new indexes fit beside the old ones.
func (r *room) fitsBuild(state maintain.State) bool {
	return r.maxMemory == 0 || float64(machine.LiveHeap())+(1-ledgerShare)*graphBytes(state) < float64(r.maxMemory)
}

// crowded reports whether memory is nearly full of something that the estimate leaves out, such as long IDs.
func (r *room) crowded() bool { return r.maxMemory > 0 && machine.LiveHeap() > r.maxMemory/10*8 }

// checkRoom stops input while the graph is at its limit, and warns of that in good time.
func (w *writer) checkRoom() {
	state, r := w.engine.Applied(), &w.room
	limit := r.edgeLimit(state)
	var full error
	switch {
	case state.Edges >= r.maxEdges:
		full = querysock.Errorf(querysock.CodeUnready, "the graph has %d edges and --max-edges is %d, so updates have stopped: "+
			"restart with a higher limit or a shorter --window", state.Edges, r.maxEdges)
	case state.Edges >= limit || r.crowded():
		full = querysock.Errorf(querysock.CodeUnready, "the graph has %d edges and the daemon's %d MiB of memory hold no more, so updates have stopped: "+
			"restart with more memory, a higher --max-memory or a shorter --window", state.Edges, r.maxMemory>>20)
	case state.Edges >= limit/10*8 && !r.warned && limit < r.maxEdges:
		r.warned = true
		w.log.Warn("the graph is nearing what memory holds, and updates will stop there: add memory or shorten --window",
			zap.Int("edges", state.Edges), zap.Int("limit", limit), zap.Int64("memory_mib", r.maxMemory>>20))
	case state.Edges < limit/2:
		r.warned = false
	}
	if full != nil && w.status().full == nil {
		w.log.Error(full.Error())
		w.due = true
	}
	w.publish(func(s *writerStatus) { s.full, s.edgeLimit = full, limit })
	r.largest = max(r.largest, state.Edges)
}

// giveBack returns the memory of a graph that has shrunk. A quiet process would not collect it for minutes.
func (w *writer) giveBack() {
	const least = 50_000 // edges
	edges := w.engine.Applied().Edges
	if w.committed == nil && w.engine.Unsaved() < least && w.room.largest > 4*edges+least {
		w.room.largest = edges
		debug.FreeOSMemory()
	}
}
