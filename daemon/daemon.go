// Package daemon wires an engine to its input, its store and its socket, and runs them.
//
// One goroutine, the writer, applies updates and cuts checkpoints; another commits them. PageRank, detection
// and the record of the densest core follow the writer, each within a share of a core. What they must
// remember reaches the store through an outbox, in the writer's next checkpoint.
//
// Only the type graph knows all the parts. It hands each of them just what that one may touch.
package daemon

import (
	"context"
	"errors"
	"net/http"

	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/daemon/internal/delivery"
)

// Run serves until ctx ends, then checkpoints and returns nil. It returns an error if it cannot
// start, or cannot go on without losing or doubling an update.
func Run(ctx context.Context, config Config) error {
	if err := config.complete(); err != nil {
		return err
	}
	// It answers at once, so that a client can tell a daemon that is loading from none.
	ways, err := listen(&config)
	if err != nil {
		return err
	}
	kept, err := newService(config, ways.url())
	if err != nil {
		ways.close()
		return err
	}
	config.Influence = nil // a graph lets go of them once it has loaded
	group, ctx := errgroup.WithContext(ctx)
	ways.serve(ctx, group, kept)
	group.Go(func() error { return kept.Run(ctx) })
	for {
		select {
		case <-config.Reload:
			ways.reload()
			kept.Reload()
		case <-ctx.Done():
			return group.Wait()
		}
	}
}

// A service is what a daemon runs: one graph, or its part of a fleet.
type service interface {
	http.Handler
	Run(context.Context) error
	Reload()
}

func newService(config Config, url string) (service, error) {
	if config.Fleet != "" {
		return newMember(config, url)
	}
	g := newGraph(config, delivery.Origin{Dashboard: url}, nil)
	registerProcess(g.metrics.registry, config.Version)
	return g, nil
}

func unlessCancelled(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}

// abandonOnCancel returns as soon as ctx ends, and lets work run on: the build of a large graph's
// index cannot be interrupted, and stopping must not wait for it.
func abandonOnCancel(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// signal leaves a token in a channel that holds one.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
