// The writer is the only goroutine that changes the graph.
//
// It applies whatever is queued as one batch, so a backlog gets large batches and a quiet stream gets low
// latency. Between two batches the graph, the topic's positions and the outbox agree, and that is where it cuts a
// checkpoint. Another goroutine commits the checkpoint while the writer goes on, and there is one commit at a
// time, so requests that come during a sync share the next. A request is answered only once it is durable.
//
// Input waits in two cases: for a commit, if too many changes are unsaved; and for good, once the graph is full.

package daemon

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/clockguard"
	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// maxBatch is where the writer stops adding queued updates to a batch. Queries wait for a batch.
	maxBatch = 1 << 16
	// maxUnsaved is how many changed records bring a checkpoint forward, or hold up input while one is written.
	maxUnsaved = 1 << 18
)

// writerEnv is all that a writer may touch.
type writerEnv struct {
	engine *maintain.Engine
	store  interface {
		Commit(*snapshot.Checkpoint) error
		Failed() <-chan struct{}
		Err() error
	}
	outbox *outbox.Outbox
	topic  *topic // nil if updates come over the socket
	guard  *clockguard.Guard
	log    *zap.Logger

	checkpointEvery, idleAfter   time.Duration
	maxEdges                     int
	batchSize, checkpointSeconds prometheus.Observer
}

type writer struct {
	writerEnv
	errands   chan func()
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
	full           error  // why input has stopped, if it has
	held           uint64 // updates whose times were held back, in this run
	checkpointSeq  uint64
	checkpointTime time.Time
	savedAt        time.Time // when the store was last known to have everything
}

func newWriter(env writerEnv, saved progress) *writer {
	w := &writer{writerEnv: env, errands: make(chan func()), requests: make(chan *request), stopped: make(chan struct{}), earlier: saved.Skipped}
	w.idle.after = env.idleAfter
	w.idle.heard(time.Now(), env.engine.State().Clock)
	w.checkRoom(env.engine.State())
	return w
}

func (w *writer) run(ctx context.Context) error {
	defer close(w.stopped)
	checkpoints := time.NewTicker(w.checkpointEvery)
	defer checkpoints.Stop()
	var idleTicks <-chan time.Time
	if w.idleAfter > 0 {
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
		case errand := <-w.errands:
			errand()
			w.changed()
			w.due = true
		case now := <-idleTicks:
			w.runClock(now)
		case now := <-checkpoints.C:
			w.due = w.due || w.dirty || !w.outbox.Empty()
			if !w.due && w.committed == nil {
				w.publish(func(s *writerStatus) { s.savedAt = now })
			}
		case <-w.outbox.Urgent():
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

func (w *writer) applyRecords(first ingest.Batch) error {
	taken, count := w.gatherRecords(first), 0
	for _, b := range taken {
		count += len(b.Updates)
	}
	w.batch = slices.Grow(w.batch, count)
	for i := range taken {
		w.batch, taken[i].Updates = append(w.batch, taken[i].Updates...), nil
	}
	held, err := w.applyBatch(func(int) {})
	w.due = w.due || len(held) > 0 // that hangs on the wall clock
	for _, b := range taken {      // only now, so that a lag of 0 means visible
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

// applyBatch returns the indexes of the updates whose times were held back, and calls outdated with others.
func (w *writer) applyBatch(outdated func(update int)) (held []int, err error) {
	w.dirty = true
	if len(w.batch) == 0 { // positions can move without updates
		return nil, nil
	}
	review := w.guard.Review(w.batch, w.engine.State(), time.Now())
	w.report(review)
	if len(review.Due) > 0 {
		if err := w.engine.Preset(review.Due); err != nil {
			return nil, fmt.Errorf("the engine refused updates that had been held back: %w", err)
		}
	}
	if err := w.engine.ApplyNoting(w.batch, outdated); err != nil {
		return nil, fmt.Errorf("the engine refused updates that had been checked: %w", err)
	}
	w.batchSize.Observe(float64(len(w.batch)))
	clear(w.batch) // its IDs hold on to whole requests and fetches
	w.batch = w.batch[:0]
	if cap(w.batch) > 4*maxBatch {
		w.batch = nil
	}

	state := w.engine.State()
	w.idle.heard(time.Now(), state.Clock)
	w.checkRoom(state)
	w.changed()
	return review.Held, nil
}

func (w *writer) changed() {
	for _, f := range w.followers {
		f.wake()
	}
}

func (w *writer) report(review clockguard.Review) {
	if review.Jumps > 0 {
		w.log.Warn("the clock jumped by more than a window, which expires every edge", zap.Time("from", w.engine.State().Clock))
	}
	if len(review.Held) > 0 {
		w.log.Warn("some updates are so far ahead that they would expire much of the window: they take effect at the clock's time until more agree",
			zap.Int("updates", len(review.Held)), zap.Time("clock", w.engine.State().Clock))
		w.publish(func(s *writerStatus) { s.held += uint64(len(review.Held)) })
	}
}

// checkRoom stops input for good once the graph is at its limit.
func (w *writer) checkRoom(state maintain.State) {
	if state.Edges < w.maxEdges {
		return
	}
	full := querysock.Errorf(querysock.CodeUnready, "the graph has %d edges and --max-edges is %d, so updates have stopped: "+
		"restart with a higher limit or a shorter --window", state.Edges, w.maxEdges)
	w.log.Error(full.Error())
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
