package daemon

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/thicket-graph/thicket/internal/machine"
	"github.com/thicket-graph/thicket/maintain"
)

// heavyFrom is the number of edges from which a pass over the whole graph takes a good part of a second.
const heavyFrom = 250_000

// A background is where PageRank and the whole searches run. On a large graph they take turns, so that their
// memory does not add up, and they give way to updates and queries.
type background struct {
	engine *maintain.Engine
	turn   *semaphore.Weighted
}

func newBackground(engine *maintain.Engine) *background {
	return &background{engine, semaphore.NewWeighted(1)}
}

func (b *background) run(ctx context.Context, work func() error) error {
	if b.engine.State().Edges < heavyFrom {
		return work()
	}
	if err := b.turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer b.turn.Release(1)
	return machine.Gently(work)
}

// refreshInfluence is a job.
func (b *background) refreshInfluence(ctx context.Context, begin func()) error {
	return abandonOnCancel(ctx, func() error {
		return b.run(ctx, func() error {
			_ = b.engine.Read(func(*maintain.View) error { begin(); return nil })
			return b.engine.RefreshInfluence(ctx)
		})
	})
}
