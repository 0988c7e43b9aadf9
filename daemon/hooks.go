package daemon

import (
	"context"
	"errors"
	"io/fs"
	"syscall"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// hooks gives the routes what only a daemon has. The handler calls those that need the engine, or a part
// made with it, only once it has been given the engine.
func (d *daemon) hooks() querysock.Options {
	hooks := querysock.Options{
		Ready:   d.problem,
		Status:  d.addStatus,
		Metrics: d.metrics.handler(),
		Observe: d.metrics.observeRequest,
		Updates: d.submit,
		Backup:  d.backup,
		Alerts:  func(span querysock.Span) ([]querysock.Alert, error) { return d.alerts.list(span) },
		Watch: func(ctx context.Context, after string) (<-chan querysock.Event, error) {
			return d.feed.watch(ctx, after)
		},
	}
	if d.Kafka != nil {
		hooks.Rejected = func(count int) ([]querysock.RejectedRecord, error) { return d.topic.lastRejected(count), nil }
	}
	if d.DetectRings {
		hooks.Rings = func(ctx context.Context) (querysock.Rings, error) { return d.rings.since(ctx, 0) }
	}
	if d.Engine.Indexes&maintain.Densest != 0 {
		hooks.History = func(span querysock.Span, limit querysock.Limit) ([]querysock.Core, error) {
			return d.history.list(span, limit)
		}
	}
	return hooks
}

// problem says why the graph is not keeping up with its stream, or returns nil.
func (d *daemon) problem() error {
	if full := d.writer.status().full; full != nil || d.topic == nil {
		return full
	}
	if err := d.topic.consumer.Status().Err; err != nil || d.topic.placed.Load() {
		return err
	}
	return errors.New("storing where the topic starts")
}

func (d *daemon) addStatus(s *querysock.Status) {
	writer := d.writer.status()
	s.Version, s.Skipped = d.Version, d.writer.skipped()
	s.CheckpointSeq, s.CheckpointTime = writer.checkpointSeq, new(writer.checkpointTime.UTC())
	if d.topic != nil {
		s.Topic, s.Partitions = d.Kafka.Topic, d.topic.partitions()
	}
}

// backup copies a checkpoint that has every update applied before the call.
func (d *daemon) backup(ctx context.Context, dest string) (querysock.Moment, error) {
	held := make(chan maintain.State, 1)
	d.outbox.add(func(c *checkpoint) {
		c.onceDurable(func() { held <- maintain.State{Seq: c.Graph.Seq, Clock: c.Graph.Clock} })
	})
	signal(d.outbox.urgent)
	select {
	case state := <-held:
		err := d.store.Backup(dest)
		if errors.Is(err, fs.ErrExist) {
			return querysock.Moment{}, querysock.Errorf(querysock.CodeBadRequest, "%s exists: a backup needs a new folder", dest)
		}
		if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) || errors.Is(err, syscall.ENOTDIR) {
			return querysock.Moment{}, querysock.Errorf(querysock.CodeBadRequest, "the daemon itself writes a backup, and cannot there: %v", err)
		}
		if err == nil {
			d.Log.Info("made a backup", zap.String("folder", dest), zap.Uint64("seq", state.Seq))
		}
		return querysock.MomentOf(state), err
	case <-ctx.Done():
		return querysock.Moment{}, ctx.Err()
	}
}
