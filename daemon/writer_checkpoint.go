package daemon

import (
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/maintain"
)

// sortedFrom is the number of changed records from which a checkpoint is read from a snapshot as it is written,
// and not copied first. That takes a pass over the vertices.
func sortedFrom(state maintain.State) int { return 1<<16 + state.Vertices/4 }

func (w *writer) checkpointIfDue() {
	switch {
	case w.committed != nil:
	case w.catchUp == nil && (w.due || w.engine.Unsaved() >= maxUnsaved):
		w.startCheckpoint()
	case w.catchUp != nil && w.due && !w.outbox.Empty():
		w.startOutboxOnly()
	}
}

// startCheckpoint cuts a checkpoint between two batches, where the graph and the positions agree,
// and commits it while the writer goes on. The requests that it holds share its one sync.
func (w *writer) startCheckpoint() {
	c, state := w.outbox.Take(), w.engine.Applied()
	if w.engine.Unsaved() >= sortedFrom(state) {
		c.Graph, c.Sorted = w.engine.TakeSortedChanges()
	} else {
		c.Graph = w.engine.TakeChanges()
	}
	w.saved = maintain.Changes{Seq: c.Graph.Seq, Clock: c.Graph.Clock, X: c.Graph.X, Y: c.Graph.Y}
	progress := progress{Seq: state.Seq, Edges: state.Edges, Skipped: w.skipped()}
	if w.topic != nil {
		progress.Positions = w.topic.save(c)
	}
	c.Note(progressNote, progress)
	c.Note(clockNote, w.guard.State)

	w.dirty = false
	w.startCommit(c, time.Now())
}

// startOutboxOnly commits the outbox during a catch-up, and leaves the stored graph as it is. If readers
// see a later one, the outbox must wait for a whole checkpoint.
func (w *writer) startOutboxOnly() {
	if w.saved.Seq < w.engine.State().Seq {
		return
	}
	c := w.outbox.Take()
	c.Graph = w.saved
	w.startCommit(c, w.status().savedAt)
}

func (w *writer) startCommit(c *outbox.Checkpoint, cut time.Time) {
	waiting, committed := w.waiting, make(chan error, 1)
	w.waiting, w.committed, w.due = nil, committed, false
	go func() {
		err := w.commit(c, cut)
		for _, r := range waiting {
			r.done <- err
		}
		committed <- err
	}()
}

func (w *writer) commit(c *outbox.Checkpoint, cut time.Time) error {
	if c.Err != nil {
		return c.Err
	}
	start := time.Now()
	if err := w.store.Commit(&c.Checkpoint); err != nil {
		return err
	}
	w.checkpointSeconds.Observe(time.Since(start).Seconds())
	w.publish(func(s *writerStatus) { s.checkpointSeq, s.checkpointTime, s.savedAt = c.Graph.Seq, cut, cut })
	return w.outbox.Committed(c)
}

func (w *writer) awaitCommit() error {
	if w.committed == nil {
		return nil
	}
	err := <-w.committed
	w.committed = nil
	return err
}

// checkpointNow returns once everything applied so far is durable.
func (w *writer) checkpointNow() error {
	if err := w.awaitCommit(); err != nil {
		return err
	}
	w.startCheckpoint()
	return w.awaitCommit()
}

// finish waits neither for a build nor for much of a backlog to be stored: the topic has that.
func (w *writer) finish() error {
	if err := w.awaitCommit(); err != nil {
		return err
	}
	if w.catchUp == nil || w.feeding() && w.engine.Unsaved() < 4*maxUnsaved {
		w.startCheckpoint()
	} else {
		w.startOutboxOnly()
	}
	if err := w.awaitCommit(); err != nil {
		return err
	}
	w.log.Info("stopped at a checkpoint", zap.Uint64("seq", w.status().checkpointSeq))
	return nil
}
