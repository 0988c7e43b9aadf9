package daemon

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"strings"
	"syscall"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// hooks gives the routes what only a daemon has. The handler calls those that need the engine, or a part
// made with it, only once it has been given the engine.
func (g *graph) hooks() querysock.Options {
	hooks := querysock.Options{
		Ready:   g.problem,
		Status:  g.addStatus,
		Metrics: g.metrics.handler(),
		Observe: g.metrics.observeRequest,
		Backup:  g.backup,
		Updates: func(ctx context.Context, body []byte) (querysock.Receipt, error) {
			if g.intake == nil {
				return querysock.Receipt{}, querysock.Errorf(querysock.CodeWrongMode, "this daemon reads topic %q: send updates there", strings.Join(g.config.Kafka.AllTopics(), ","))
			}
			return g.intake.take(ctx, body)
		},
		Alerts: func(span querysock.Span) ([]querysock.Alert, error) { return g.alerts.List(span) },
		Cases: func(_ context.Context, q querysock.CasesQuery) (querysock.Cases, error) {
			page, err := g.book.Cases(q)
			for i := range page.Cases {
				page.Cases[i].Graph = g.origin.Graph
			}
			return page, err
		},
		Case: func(_ context.Context, q querysock.CaseQuery) (querysock.Case, error) {
			found, err := g.book.Case(q)
			found.Graph = g.origin.Graph
			return found, err
		},
		Labels: func(_ context.Context, q querysock.LabelsQuery) (querysock.Labels, error) {
			return g.book.Labels(q), nil
		},
		Judge: func(ctx context.Context, on querysock.VerdictRequest, j querysock.Judgement) (querysock.VerdictReceipt, error) {
			return g.reporter.judge(ctx, on, j, g.engine.State().Clock)
		},
		Forget: g.forget,
		Watch: func(ctx context.Context, after string) (<-chan querysock.Event, error) {
			return g.feed.Watch(ctx, after)
		},
	}
	if g.config.Kafka != nil {
		hooks.Rejected = func(count int) ([]querysock.RejectedRecord, error) { return g.topic.lastRejected(count), nil }
	}
	if g.config.DetectRings {
		addDetectionHooks(&hooks, func() *detection { return g.detection })
	}
	if g.config.Engine.Indexes&maintain.Densest != 0 {
		hooks.History = func(span querysock.Span, limit querysock.Limit) ([]querysock.Core, error) {
			return g.history.List(span, limit)
		}
	}
	return hooks
}

// problem says why the graph is not keeping up with its stream, or returns nil.
func (g *graph) problem() error {
	if err := cmp.Or(g.store.Stalled(), g.writer.status().full); err != nil || g.topic == nil {
		return err
	}
	return g.topic.problem()
}

func (g *graph) addStatus(s *querysock.Status) {
	writer := g.writer.status()
	s.Version, s.Skipped = g.config.Version, g.writer.skipped()
	s.CheckpointSeq, s.CheckpointTime = writer.checkpointSeq, new(writer.checkpointTime.UTC())
	if g.topic != nil {
		g.topic.addStatus(s)
	}
	g.writer.addStatus(s)
}

// backup copies a checkpoint that has every update applied before the call.
func (g *graph) backup(ctx context.Context, dest string) (querysock.Moment, error) {
	var state maintain.State
	g.outbox.Add(func(c *outbox.Checkpoint) {
		c.OnceDurable(func() { state = maintain.State{Seq: c.Graph.Seq, Clock: c.Graph.Clock} })
	})
	if err := g.outbox.Sync(ctx); err != nil {
		return querysock.Moment{}, err
	}
	err := g.store.Backup(dest)
	if err == nil && g.shared != nil {
		err = addFindings(dest, g.shared.All())
	}
	switch {
	case errors.Is(err, fs.ErrExist):
		err = querysock.Errorf(querysock.CodeBadRequest, "%s exists: a backup needs a new folder", dest)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS), errors.Is(err, syscall.ENOTDIR):
		err = querysock.Errorf(querysock.CodeBadRequest, "the daemon itself writes a backup, and cannot there: %v", err)
	case err == nil:
		g.config.Log.Info("made a backup", zap.String("folder", dest), zap.Uint64("seq", state.Seq))
	}
	return querysock.MomentOf(state), err
}
