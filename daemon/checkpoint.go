package daemon

import (
	"encoding/json"
	"errors"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/snapshot"
)

// A checkpoint is what one commit stores, and what is to happen once that is durable.
type checkpoint struct {
	snapshot.Checkpoint
	durable []func()
	err     error // from encoding
}

func newCheckpoint() *checkpoint {
	return &checkpoint{Checkpoint: snapshot.Checkpoint{Notes: map[string][]byte{}, KeepFrom: map[snapshot.Log]int64{}}}
}

func (c *checkpoint) note(name string, value any) {
	encoded, err := json.Marshal(value)
	c.Notes[name], c.err = encoded, errors.Join(c.err, err)
}

func (c *checkpoint) onceDurable(f func()) { c.durable = append(c.durable, f) }

// An outbox collects what other goroutines want in the writer's next checkpoint.
type outbox struct {
	urgent chan struct{} // signalled when that checkpoint should not wait for its time

	mu   sync.Mutex
	next *checkpoint // nil while empty
}

func newOutbox() *outbox { return &outbox{urgent: make(chan struct{}, 1)} }

// add calls fill, all of whose changes go into one checkpoint.
func (o *outbox) add(fill func(*checkpoint)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.next == nil {
		o.next = newCheckpoint()
	}
	fill(o.next)
}

func (o *outbox) empty() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.next == nil
}

func (o *outbox) take() *checkpoint {
	o.mu.Lock()
	defer o.mu.Unlock()
	c := o.next
	o.next = nil
	if c == nil {
		return newCheckpoint()
	}
	return c
}

// startCheckpoint cuts a checkpoint between two batches, where the graph and the positions agree,
// and commits it while the writer goes on. The requests that it holds share its one sync.
func (w *writer) startCheckpoint() {
	c, state, cut := w.outbox.take(), w.engine.State(), time.Now()
	c.Graph = w.engine.TakeChanges()
	progress := progress{Seq: state.Seq, Edges: state.Edges, Skipped: w.skipped()}
	if w.topic != nil {
		progress.Positions = w.topic.save(c)
	}
	c.note(progressNote, progress)

	waiting, committed := w.waiting, make(chan error, 1)
	w.waiting, w.committed, w.dirty, w.due = nil, committed, false, false
	go func() {
		err := w.commit(c, cut)
		for _, r := range waiting {
			r.done <- err
		}
		committed <- err
	}()
}

func (w *writer) commit(c *checkpoint, cut time.Time) error {
	if c.err != nil {
		return c.err
	}
	if err := w.store.Commit(&c.Checkpoint); err != nil {
		return err
	}
	w.metrics.checkpointSeconds.Observe(time.Since(cut).Seconds())
	w.publish(func(s *writerStatus) { s.checkpointSeq, s.checkpointTime, s.savedAt = c.Graph.Seq, cut, cut })
	for _, f := range c.durable {
		f()
	}
	return nil
}

// checkpointNow returns once everything applied so far is durable.
func (w *writer) checkpointNow() error {
	if w.committed != nil {
		if err := <-w.committed; err != nil {
			return err
		}
	}
	w.startCheckpoint()
	err := <-w.committed
	w.committed = nil
	return err
}

func (w *writer) finish() error {
	if err := w.checkpointNow(); err != nil {
		return err
	}
	w.Log.Info("stopped at a checkpoint", zap.Uint64("seq", w.status().checkpointSeq))
	return nil
}
