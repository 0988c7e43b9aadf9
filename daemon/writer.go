package daemon

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	// maxBatch is where the writer stops adding queued updates to a batch. Queries wait for a batch.
	maxBatch = 1 << 16
	// maxUnsaved is how many changed records bring a checkpoint forward, or hold up input while one is written.
	maxUnsaved = 1 << 18
)

// A writer is the only goroutine that changes the graph. It applies whatever is queued as one batch,
// so a backlog gets large batches and a quiet stream gets low latency.
type writer struct {
	*daemon
	requests  chan *request // unbuffered, so that a request is either answered or never taken
	stopped   chan struct{}
	followers []*follower

	batch   []maintain.Update
	waiting []*request // taken, and not yet in a checkpoint
	idle    idleClock
	earlier querysock.Skipped // before this run

	dirty     bool       // there is input that no checkpoint has
	due       bool       // cut a checkpoint as soon as the store is free
	committed chan error // nil unless a checkpoint is being committed

	mu     sync.Mutex
	public writerStatus
}

// writerStatus is what other goroutines may know of the writer.
type writerStatus struct {
	full           error // why input has stopped, if it has
	checkpointSeq  uint64
	checkpointTime time.Time
	savedAt        time.Time // when the store was last known to have everything
}

func newWriter(d *daemon, saved progress) *writer {
	w := &writer{daemon: d, requests: make(chan *request), stopped: make(chan struct{}), earlier: saved.Skipped}
	w.idle.after = d.Idle
	w.idle.heard(time.Now(), d.engine.State().Clock)
	w.checkRoom(d.engine.State())
	return w
}

func (w *writer) run(ctx context.Context) error {
	defer close(w.stopped)
	checkpoints := time.NewTicker(w.CheckpointEvery)
	defer checkpoints.Stop()
	var idleTicks <-chan time.Time
	if w.Idle > 0 {
		idleTicks = time.Tick(w.idle.period())
	}

	for {
		var err error
		requests, batches := w.inputs()
		select {
		case r := <-requests:
			if full := w.status().full; full != nil {
				r.done <- full
			} else {
				err = w.applyRequests(r)
			}
		case batch, open := <-batches:
			if !open {
				return w.finish()
			}
			err = w.applyRecords(batch)
		case now := <-idleTicks:
			w.runClock(now)
		case now := <-checkpoints.C:
			w.due = w.due || w.dirty || !w.outbox.empty()
			if !w.due && w.committed == nil {
				w.publish(func(s *writerStatus) { s.savedAt = now })
			}
		case <-w.outbox.urgent:
			w.due = true
		case err = <-w.committed:
			w.committed = nil
		case <-w.store.Failed():
			err = w.store.Err()
		case <-ctx.Done():
			return w.finish()
		}
		if err != nil {
			return err
		}
		if w.committed == nil && (w.due || w.engine.Unsaved() >= maxUnsaved) {
			w.startCheckpoint()
		}
	}
}

// inputs returns the channels to read from, which are nil while input must wait.
func (w *writer) inputs() (<-chan *request, <-chan ingest.Batch) {
	switch {
	case w.committed != nil && w.engine.Unsaved() >= maxUnsaved:
		return nil, nil
	case w.topic == nil:
		return w.requests, nil
	case w.status().full != nil:
		return nil, nil
	}
	return nil, w.topic.consumer.Batches()
}

// gatherRequests takes first, and then whatever else is queued, while the batch has room.
func (w *writer) gatherRequests(first *request) {
	room := min(maxBatch, w.MaxEdges-w.engine.State().Edges)
	for r := first; ; {
		w.batch = append(w.batch, r.updates...)
		w.waiting, r.updates = append(w.waiting, r), nil
		if len(w.batch) >= room {
			return
		}
		select {
		case r = <-w.requests:
		default:
			return
		}
	}
}

func (w *writer) applyRequests(first *request) error {
	taken := len(w.waiting)
	w.gatherRequests(first)
	state, err := w.applyBatch()
	for _, r := range w.waiting[taken:] {
		r.state = state
	}
	w.due = true
	return err
}

func (w *writer) applyRecords(first ingest.Batch) error {
	taken, count := w.gatherRecords(first), 0
	for _, b := range taken {
		count += len(b.Updates)
	}
	w.batch = slices.Grow(w.batch, count)
	for i := range taken {
		w.batch, taken[i].Updates = append(w.batch, taken[i].Updates...), nil
	}
	_, err := w.applyBatch()
	for _, b := range taken { // only now, so that a lag of 0 means visible
		// After a crash, a record that was too new might be accepted, and --from latest would mean
		// a later place. Store both now.
		w.due = w.topic.advance(b) || !w.topic.placed.Load() || w.due
	}
	return err
}

// runClock moves the clock if the stream is idle. No replay would repeat the move, so it is stored at once.
func (w *writer) runClock(now time.Time) {
	if w.status().full != nil || w.topic != nil && !w.topic.caughtUp() {
		w.idle.heard(now, w.engine.State().Clock)
	} else if clock, running := w.idle.at(now); running {
		w.engine.Advance(clock.UnixNano())
		w.changed()
		w.due = true
	}
}

func (w *writer) applyBatch() (maintain.State, error) {
	w.dirty = true
	if len(w.batch) == 0 { // positions can move without updates
		return w.engine.State(), nil
	}
	w.warnOfJumps(w.engine.State().Clock)
	if err := w.engine.Apply(w.batch); err != nil {
		return maintain.State{}, fmt.Errorf("the engine refused updates that had been checked: %w", err)
	}
	w.metrics.batchSize.Observe(float64(len(w.batch)))
	clear(w.batch) // its IDs hold on to whole requests and fetches
	w.batch = w.batch[:0]
	if cap(w.batch) > 4*maxBatch {
		w.batch = nil
	}

	state := w.engine.State()
	w.idle.heard(time.Now(), state.Clock)
	w.checkRoom(state)
	w.changed()
	return state, nil
}

func (w *writer) changed() {
	for _, f := range w.followers {
		f.wake()
	}
}

func (w *writer) warnOfJumps(from time.Time) {
	if w.Engine.Window == 0 {
		return
	}
	clock := int64(maintain.Never)
	if !from.IsZero() {
		clock = from.UnixNano()
	}
	for i := range w.batch {
		u := &w.batch[i]
		if u.Time <= clock || !movesClock(u) {
			continue
		}
		if clock != maintain.Never && uint64(u.Time-clock) > uint64(w.Engine.Window) {
			w.Log.Warn("the clock jumped by more than a window, which expires every edge",
				zap.Time("from", time.Unix(0, clock).UTC()), zap.Time("to", time.Unix(0, u.Time).UTC()))
		}
		clock = u.Time
	}
}

// checkRoom stops input for good once the graph is at its limit.
func (w *writer) checkRoom(state maintain.State) {
	if state.Edges < w.MaxEdges {
		return
	}
	full := querysock.Errorf(querysock.CodeUnready, "the graph has %d edges and --max-edges is %d, so updates have stopped: "+
		"restart with a higher limit or a shorter --window", state.Edges, w.MaxEdges)
	w.Log.Error(full.Error())
	w.publish(func(s *writerStatus) { s.full = full })
	w.due = true
}

func (w *writer) status() writerStatus {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.public
}

func (w *writer) publish(change func(*writerStatus)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change(&w.public)
}

// skipped counts the updates skipped since the store was made.
func (w *writer) skipped() querysock.Skipped {
	stats, skipped := w.engine.Stats(), w.earlier
	skipped.SelfLoops += stats.SelfLoops
	skipped.Outdated += stats.Outdated
	if w.topic != nil {
		skipped.Rejected += w.topic.rejections.Load()
	}
	return skipped
}
