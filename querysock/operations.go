package querysock

import (
	"context"
	"net/http"
	"path/filepath"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

func (h *Handler) status(ctx context.Context, _ noQuery) (Status, error) {
	engine := h.engine()
	config, state, stats := engine.Config(), engine.State(), engine.Stats()
	status := Status{
		Moment:       MomentOf(state),
		Vertices:     state.Vertices,
		Edges:        state.Edges,
		Window:       config.Window.Seconds(),
		Influence:    config.Influence.String(),
		InfluenceSeq: state.InfluenceSeq,
		Indexes:      []string{},
		Skipped:      Skipped{SelfLoops: stats.SelfLoops, Outdated: stats.Outdated},
		Ready:        true,
		Partitions:   []Partition{},
	}
	for _, index := range []maintain.Index{maintain.Densest, maintain.ICP, maintain.Forest} {
		if config.Indexes&index != 0 {
			status.Indexes = append(status.Indexes, index.String())
		}
	}
	if h.options.Rings != nil {
		status.Indexes = append(status.Indexes, "rings")
	}
	if _, err := h.readiness(ctx, noQuery{}); err != nil {
		status.Ready, status.Problem = false, err.Error()
	}
	if h.options.Status != nil {
		h.options.Status(&status)
	}
	return status, nil
}

func (h *Handler) health(context.Context, noQuery) (Health, error) {
	return Health{OK: true}, nil
}

func (h *Handler) readiness(context.Context, noQuery) (Health, error) {
	if h.options.Ready != nil {
		if err := h.options.Ready(); err != nil {
			return Health{}, &Error{CodeUnready, err.Error()}
		}
	}
	return Health{OK: true}, nil
}

func (h *Handler) serveMetrics(w http.ResponseWriter, r *http.Request, _ noQuery) error {
	if h.options.Metrics == nil {
		return needsDaemon("metrics")
	}
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)) // only a real connection has one
	h.options.Metrics.ServeHTTP(w, r)
	return nil
}

func (h *Handler) verify(ctx context.Context, _ noQuery) (Verdict, error) {
	verdict := Verdict{Moment: h.now(), OK: true}
	err := h.long(ctx, 0, func(ctx context.Context) error {
		if mismatch := h.engine().Verify(ctx); mismatch != nil {
			verdict.OK, verdict.Problem = false, mismatch.Error()
		}
		return ctx.Err()
	})
	return verdict, err
}

func (h *Handler) backup(ctx context.Context, q BackupQuery) (Backup, error) {
	if h.options.Backup == nil {
		return Backup{}, needsDaemon("a store to back up")
	}
	if !filepath.IsAbs(q.Dest) {
		return Backup{}, Errorf(CodeBadRequest, "dest: %q is not an absolute path", q.Dest)
	}
	moment, err := h.options.Backup(ctx, q.Dest)
	return Backup{moment, q.Dest}, err
}

func (h *Handler) rejected(_ context.Context, q RejectedQuery) (Rejected, error) {
	if h.options.Rejected == nil {
		return Rejected{}, Errorf(CodeWrongMode, "only a daemon that reads Kafka skips bad records: any other refuses the whole request")
	}
	records, err := h.options.Rejected(q.Count)
	return Rejected{h.now(), append([]RejectedRecord{}, records...)}, err
}

func needsDaemon(what string) error {
	return Errorf(CodeWrongMode, "only a daemon has %s: start one with `thicket serve`", what)
}
