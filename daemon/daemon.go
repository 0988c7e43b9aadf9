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
	"fmt"
	"net"
	"net/http"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/querysock"
)

// Run serves until ctx ends, then checkpoints and returns nil. It returns an error if it cannot
// start, or cannot go on without losing or doubling an update.
func Run(ctx context.Context, config Config) error {
	if err := config.complete(); err != nil {
		return err
	}
	g := newGraph(config)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		if err := listen(ctx, group, &config, g); err != nil {
			return err
		}
		return g.run(ctx)
	})
	return group.Wait()
}

// listen starts to answer at once, so that a client can tell a daemon that is loading from none.
func listen(ctx context.Context, group *errgroup.Group, c *Config, handler http.Handler) error {
	socket, err := querysock.Listen(c.Socket, c.SocketMode, c.SocketGroup)
	if err != nil {
		return err
	}
	if folder := barrier(c.Socket); folder != "" {
		c.Log.Warn("a folder keeps the socket's other users from reaching it: open the folder to them, or choose another --socket", zap.String("folder", folder))
	}
	group.Go(func() error { return querysock.Serve(ctx, socket, handler) })
	if c.Metrics == "" {
		return nil
	}

	port, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Metrics)
	if err != nil {
		return fmt.Errorf("cannot serve metrics: %w", err)
	}
	c.Log.Info("serving metrics", zap.Stringer("address", port.Addr()))
	monitoring := http.NewServeMux()
	for _, path := range []string{"/metrics", "/healthz", "/readyz"} {
		monitoring.Handle(path, handler)
	}
	group.Go(func() error { return querysock.Serve(ctx, port, monitoring) })
	return nil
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
