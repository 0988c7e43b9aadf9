// Package daemon wires an engine to its input, its store and its socket, and runs them.
//
// One goroutine, the writer, applies updates and cuts checkpoints; another commits them. PageRank, ring
// detection and the record of the densest core follow the writer, each within a share of a core.
// What the followers must remember reaches the store through the writer's next checkpoint.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

type daemon struct {
	Config
	metrics *metrics
	outbox  *outbox
	decoded *semaphore.Weighted // lines of requests in memory
	loaded  atomic.Bool

	// These are set by load.
	store     *snapshot.Store
	engine    *maintain.Engine
	admission *admission
	topic     *topic // nil if updates come over the socket
	writer    *writer
	alerts    *alerts
	feed      *feed
	history   *history
	densest   *densestWatch // nil without that index
	rings     *ringWatch    // nil without detection
}

// Run serves until ctx ends, then checkpoints and returns nil. It returns an error if it cannot
// start, or cannot go on without losing or doubling an update.
func Run(ctx context.Context, config Config) error {
	if err := config.complete(); err != nil {
		return err
	}
	d := &daemon{Config: config, metrics: newMetrics(config.Version), outbox: newOutbox(), decoded: semaphore.NewWeighted(maxLines)}
	d.metrics.registry.MustRegister(stateCollector{d})
	handler := querysock.NewHandler(nil, d.hooks())

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		if err := d.listen(ctx, group, d.withFreshRings(handler)); err != nil {
			return err
		}
		if err := d.load(ctx); err != nil {
			return unlessCancelled(ctx, err)
		}
		d.start(ctx, group)
		d.loaded.Store(true)
		handler.SetEngine(d.engine)
		d.announce()
		return nil
	})
	err := group.Wait()
	if d.store != nil {
		if closeErr := d.store.Close(); err == nil {
			err = closeErr
		}
	}
	return err
}

// listen starts to answer at once, so that a client can tell a daemon that is loading from none.
func (d *daemon) listen(ctx context.Context, group *errgroup.Group, handler http.Handler) error {
	socket, err := querysock.Listen(d.Socket, d.SocketMode, d.SocketGroup)
	if err != nil {
		return err
	}
	group.Go(func() error { return querysock.Serve(ctx, socket, handler) })
	if d.Metrics == "" {
		return nil
	}

	port, err := new(net.ListenConfig).Listen(ctx, "tcp", d.Metrics)
	if err != nil {
		return fmt.Errorf("cannot serve metrics: %w", err)
	}
	d.Log.Info("serving metrics", zap.Stringer("address", port.Addr()))
	monitoring := http.NewServeMux()
	for _, path := range []string{"/metrics", "/healthz", "/readyz"} {
		monitoring.Handle(path, handler)
	}
	group.Go(func() error { return querysock.Serve(ctx, port, monitoring) })
	return nil
}

func (d *daemon) start(ctx context.Context, group *errgroup.Group) {
	run := func(task func(context.Context) error) {
		group.Go(func() error { return unlessCancelled(ctx, task(ctx)) })
	}
	follow := func(name string, budget budget, job job) *follower {
		f := newFollower(budget, job, d.metrics.background.WithLabelValues(name))
		d.writer.followers = append(d.writer.followers, f)
		run(f.run)
		return f
	}

	if d.Engine.Influence == maintain.PageRank {
		follow("pagerank", pageRankBudget, d.refreshInfluence)
	}
	if d.densest != nil {
		follow("densest", densestBudget, d.densest.observe)
	}
	if d.rings != nil {
		detector := follow("rings", budget{share: d.RingsCPU}, d.rings.detect)
		run(func(ctx context.Context) error { return d.rings.reloadIgnored(ctx, d.Reload, detector.wake) })
	}
	if d.AlertsTopic != "" {
		run(func(ctx context.Context) error { return d.alerts.deliver(ctx, d.Kafka.Cluster, d.AlertsTopic) })
	}

	// The consumer outlives the writer, to pass the last checkpoint on to its group.
	reading, stopReading := context.WithCancel(context.WithoutCancel(ctx))
	if d.topic != nil {
		group.Go(func() error { return d.topic.consumer.Run(reading) })
	}
	group.Go(func() error {
		defer stopReading()
		return d.writer.run(ctx)
	})
}

func (d *daemon) refreshInfluence(ctx context.Context, begin func()) error {
	_ = d.engine.Read(func(*maintain.View) error { begin(); return nil })
	return abandonOnCancel(ctx, func() error { return d.engine.RefreshInfluence(ctx) })
}

func (d *daemon) announce() {
	state, source := d.engine.State(), zap.String("updates", "socket")
	if d.Kafka != nil {
		source = zap.String("topic", d.Kafka.Topic)
	}
	d.Log.Info("ready", zap.String("socket", d.Socket), zap.String("data", d.Data), source,
		zap.Uint64("seq", state.Seq), zap.Int("edges", state.Edges))
	if d.Ready != nil {
		d.Ready()
	}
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
