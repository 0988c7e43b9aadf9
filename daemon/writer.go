// The writer is the only goroutine that changes the graph.
//
// It takes whatever is queued as one batch, and applies that in slices of a few milliseconds, so that readers get
// in between. When it is far behind it leaves the indexes until the end (backlog.go).
//
// Between two batches the graph, the topic's positions and the outbox agree, and that is where it cuts a
// checkpoint. Another goroutine commits the checkpoint while the writer goes on, and there is one commit at a
// time, so requests that come during a sync share the next. A request is answered only once it is durable.
//
// Input waits in three cases: for a commit, if too many changes are unsaved; for a build; and while the graph is
// full (writer_room.go).

package daemon

import (
	"cmp"
	"context"
	"fmt"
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
	// maxBatch is where the writer stops adding queued updates to a batch.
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
	outbox  *outbox.Outbox
	topic   *topic // nil if updates come over the socket
	guard   *clockguard.Guard
	leftOut func() uint64 // how many records a filter has left out in this run; it may be nil
	log     *zap.Logger

	checkpointEvery, idleAfter   time.Duration
	maxEdges                     int
	maxMemory                    int64
	batchSize, checkpointSeconds prometheus.Observer
}

type writer struct {
	writerEnv
	errands   chan func()
	requests  chan *request // unbuffered, so that a request is either answered or never taken
	stopped   chan struct{}
	followers []*follower

	batch       []maintain.Update
	applying    []*request // those that the batch is made of
	waiting     []*request // taken, and not yet in a checkpoint
	idle        idleClock
	earlier     querysock.Skipped // before this run
	room        room
	pace        pace
	catchUp     *catchUp         // nil while the indexes follow each batch
	built       chan error       // nil unless the indexes are being built
	stopReading func() error     // nil until the topic is being read
	saved       maintain.Changes // the last checkpoint's seq, clock and pair

	dirty     bool       // there is input that no checkpoint has
	due       bool       // cut a checkpoint as soon as the store is free
	committed chan error // nil unless a checkpoint is being committed

	mu     sync.Mutex
	public writerStatus
}

// writerStatus is what other goroutines may know of the writer.
type writerStatus struct {
	full           error // why input has stopped, if it has
	edgeLimit      int
	catchUp        *catchUp
	held           uint64 // updates whose times were held back, in this run
	checkpointSeq  uint64
	checkpointTime time.Time
	savedAt        time.Time // when the store was last known to have everything
}

func newWriter(env writerEnv, saved progress) *writer {
	w := &writer{writerEnv: env, errands: make(chan func()), requests: make(chan *request), stopped: make(chan struct{}), earlier: saved.Skipped}
	w.idle.after, w.room = env.idleAfter, newRoom(env.maxEdges, env.maxMemory)
	w.idle.heard(time.Now(), env.engine.Applied().Clock)
	w.checkRoom()
	return w
}

// startReading starts the topic's consumer, unless there is none or it runs already.
// It runs until close, to pass the last checkpoint on to its group.
func (w *writer) startReading(ctx context.Context) {
	if w.topic == nil || w.stopReading != nil {
		return
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	ended := make(chan error, 1)
	go func() { ended <- w.topic.consumer.Run(ctx) }()
	w.stopReading = sync.OnceValue(func() error {
		cancel()
		return <-ended
	})
}

// close stops the consumer, and returns its error if it has failed.
func (w *writer) close() error {
	if w == nil || w.stopReading == nil {
		return nil
	}
	return w.stopReading()
}

func (w *writer) run(ctx context.Context) error {
	defer close(w.stopped)
	w.startReading(ctx)
	return cmp.Or(w.loop(ctx), w.close())
}

func (w *writer) loop(ctx context.Context) error {
	checkpoints, feedChecks := time.Tick(w.checkpointEvery), time.Tick(feedCheckEvery)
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
				err = w.applyRequests(ctx, r)
			}
		case batch, open := <-batches:
			if !open {
				return w.finish()
			}
			err = w.applyRecords(ctx, batch)
		case errand := <-when(w.catchUp == nil, w.errands):
			errand()
			w.changed()
			w.due = true
		case now := <-idleTicks:
			w.runClock(now)
		case now := <-checkpoints:
			w.tick(now)
		case <-when(w.feeding(), feedChecks):
		case <-w.outbox.Urgent():
			w.due = true
		case err = <-w.committed:
			w.committed = nil
		case err = <-w.built:
			err = unlessCancelled(ctx, w.endBuild(err))
		case <-w.store.Failed():
			err = w.store.Err()
		case <-ctx.Done():
			return w.finish()
		}
		if err == nil && w.feeding() && w.fedEnough() {
			err = w.saveAndBuild(ctx)
		}
		if err != nil {
			return err
		}
		w.checkpointIfDue()
	}
}

// when returns a channel, or if it is not to be read one that never yields.
func when[T any](wanted bool, c <-chan T) <-chan T {
	if !wanted {
		return nil
	}
	return c
}

// inputs returns the channels to read from, which are nil while input must wait.
func (w *writer) inputs() (<-chan *request, <-chan ingest.Batch) {
	switch {
	case w.catchUp != nil && !w.feeding():
		return nil, nil
	case w.catchUp == nil && w.committed != nil && w.engine.Unsaved() >= maxUnsaved:
		return nil, nil
	case w.topic == nil:
		return w.requests, nil
	case w.status().full != nil:
		return nil, nil
	}
	return nil, w.topic.consumer.Batches()
}

func (w *writer) tick(now time.Time) {
	w.due = w.due || w.dirty || !w.outbox.Empty()
	if !w.due && w.committed == nil {
		w.publish(func(s *writerStatus) { s.savedAt = now })
	}
	w.checkRoom()
	w.giveBack()
}

func (w *writer) applyRecords(ctx context.Context, b ingest.Batch) error {
	// The store must have what readers see, and that includes where the topic starts.
	if w.catchUp == nil && w.topic.placed.Load() && w.shouldDefer(w.behind()) {
		if err := w.checkpointNow(); err != nil {
			return err
		}
		w.deferIndexes()
	}
	w.batch = b.Updates
	held, err := w.applyBatch(ctx, func(int) {})
	// After a crash, a record that was held back or too new might be accepted, and --from latest would mean
	// a later place. Store both now. The positions move only now, so that a lag of 0 means visible.
	w.due = w.topic.advance(b) || len(held) > 0 || w.due
	if w.feeding() {
		w.noteFed()
	} else if err == nil && !w.topic.placed.Load() {
		err = w.checkpointNow()
	}
	return err
}

// runClock moves the clock if the stream is idle. No replay would repeat the move, so it is stored at once.
func (w *writer) runClock(now time.Time) {
	if w.status().full != nil || w.catchUp != nil || w.topic != nil && !w.topic.caughtUp() {
		w.idle.heard(now, w.engine.Applied().Clock)
	} else if clock, running := w.idle.at(now); running {
		w.engine.Advance(clock.UnixNano())
		w.changed()
		w.due = true
	}
}

// applyBatch returns the indexes of the updates whose times were held back, and calls outdated with others.
func (w *writer) applyBatch(ctx context.Context, outdated func(update int)) (held []int, err error) {
	w.dirty = true
	if len(w.batch) == 0 { // positions can move without updates
		return nil, nil
	}
	review := w.guard.Review(w.batch, w.engine.Applied(), time.Now())
	w.report(review)
	if len(review.Due) > 0 {
		if err := w.engine.Preset(review.Due); err != nil {
			return nil, fmt.Errorf("the engine refused updates that had been held back: %w", err)
		}
	}
	if err := w.applySlices(ctx, outdated); err != nil {
		return nil, err
	}
	w.batchSize.Observe(float64(len(w.batch)))
	w.batch = nil // its IDs hold on to whole requests and fetches

	w.idle.heard(time.Now(), w.engine.Applied().Clock)
	w.checkRoom()
	return review.Held, nil
}

// applySlices applies the batch. If the rest of it turns out to be worth a build, it makes one: at once for
// requests, whose receipts say that they are visible, and for a topic when its backlog is over.
func (w *writer) applySlices(ctx context.Context, outdated func(update int)) error {
	for done := 0; done < len(w.batch); {
		slice := w.batch[done:]
		if w.catchUp == nil && len(slice) > leastSlice && w.shouldDefer(len(slice)) {
			w.deferIndexes()
		}
		if w.catchUp == nil {
			slice = w.batch[done:w.sliceEnd(min(len(w.batch), done+w.pace.slice()))]
		}
		start := time.Now()
		if err := w.engine.ApplyNoting(slice, func(i int) { outdated(done + i) }); err != nil {
			return fmt.Errorf("the engine refused updates that had been checked: %w", err)
		}
		if w.catchUp == nil {
			w.pace.noteSlice(len(slice), time.Since(start))
			w.changed()
		}
		done += len(slice)
	}
	if w.topic != nil || w.catchUp == nil {
		return nil
	}
	w.startBuild(context.WithoutCancel(ctx))
	return w.endBuild(<-w.built)
}

// lead has f woken after each change. It comes before run.
func (w *writer) lead(f *follower) {
	w.followers = append(w.followers, f)
	f.noteBuild(w.pace.buildTime)
}

func (w *writer) changed() {
	for _, f := range w.followers {
		f.wake()
	}
}

func (w *writer) report(review clockguard.Review) {
	if review.Jumps > 0 {
		w.log.Warn("the clock jumped by more than a window, which expires every edge", zap.Time("from", w.engine.Applied().Clock))
	}
	if len(review.Held) > 0 {
		w.log.Warn("some updates are so far ahead that they would expire much of the window: they take effect at the clock's time until more agree",
			zap.Int("updates", len(review.Held)), zap.Time("clock", w.engine.Applied().Clock))
		w.publish(func(s *writerStatus) { s.held += uint64(len(review.Held)) })
	}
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
	if w.leftOut != nil {
		skipped.LeftOut += w.leftOut()
	}
	if w.topic != nil {
		skipped.Rejected += w.topic.rejections.Load()
	}
	return skipped
}
