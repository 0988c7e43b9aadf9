package daemon

import (
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
)

// startCheckpoint cuts a checkpoint between two batches, where the graph and the positions agree,
// and commits it while the writer goes on. The requests that it holds share its one sync.
func (w *writer) startCheckpoint() {
	c, state, cut := w.outbox.Take(), w.engine.State(), time.Now()
	c.Graph = w.engine.TakeChanges()
	progress := progress{Seq: state.Seq, Edges: state.Edges, Skipped: w.skipped()}
	if w.topic != nil {
		progress.Positions = w.topic.save(c)
	}
	c.Note(progressNote, progress)
	c.Note(clockNote, w.guard.State)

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

func (w *writer) commit(c *outbox.Checkpoint, cut time.Time) error {
	if c.Err != nil {
		return c.Err
	}
	if err := w.store.Commit(&c.Checkpoint); err != nil {
		return err
	}
	w.checkpointSeconds.Observe(time.Since(cut).Seconds())
	w.publish(func(s *writerStatus) { s.checkpointSeq, s.checkpointTime, s.savedAt = c.Graph.Seq, cut, cut })
	return w.outbox.Committed(c)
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
	w.log.Info("stopped at a checkpoint", zap.Uint64("seq", w.status().checkpointSeq))
	return nil
}
