package daemon

import (
	"cmp"
	"context"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/daemon/internal/alertlog"
	"github.com/thicket-graph/thicket/daemon/internal/cases"
	"github.com/thicket-graph/thicket/daemon/internal/delivery"
	"github.com/thicket-graph/thicket/daemon/internal/feed"
	"github.com/thicket-graph/thicket/daemon/internal/history"
	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/replica"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// A graph is one store with its engine, and the parts that work on them.
type graph struct {
	config  Config
	origin  delivery.Origin
	shared  *replica.Replica // nil outside a fleet
	metrics *metrics
	outbox  *outbox.Outbox
	handler *querysock.Handler
	loaded  atomic.Bool
	reloads chan os.Signal

	forgetting sync.Mutex

	// These are set by load.
	store      *snapshot.Store
	findings   stored.Reader // of alerts and cases: the store, or in a fleet the replica
	engine     *maintain.Engine
	background *background
	topic      *topic  // nil if updates come over the socket
	intake     *intake // nil if they come from Kafka
	writer     *writer
	alerts     *alertlog.Log
	book       *cases.Book
	scrubber   *scrubber
	reporter   *reporter
	tracking   *tracking
	feed       *feed.Feed
	history    *history.History
	densest    *densestWatch // nil without that index
	detection  *detection    // nil without rings among the indexes
}

// newGraph takes a replica only in a fleet.
func newGraph(config Config, origin delivery.Origin, shared *replica.Replica) *graph {
	g := &graph{config: config, origin: origin, shared: shared, reloads: make(chan os.Signal, 1), outbox: outbox.New()}
	g.metrics = newMetrics(origin.Graph, g.collect)
	g.handler = querysock.NewHandler(nil, g.hooks())
	return g
}

func (g *graph) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if g.loaded.Load() && g.detection != nil && g.topic == nil {
		g.detection.catchUp(r)
	}
	g.handler.ServeHTTP(w, r)
}

// Reload has the files that guide detection read again.
func (g *graph) Reload() {
	select {
	case g.reloads <- syscall.SIGHUP:
	default:
	}
}

// Run loads the store, and keeps the graph until ctx ends.
func (g *graph) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	err := g.load(ctx)
	if err == nil {
		g.start(ctx, group)
		g.loaded.Store(true)
		g.handler.SetEngine(g.engine)
		g.announce()
	}
	err = cmp.Or(unlessCancelled(ctx, err), group.Wait(), g.writer.close())
	if g.store != nil {
		err = cmp.Or(err, g.store.Close())
	}
	return err
}

func (g *graph) start(ctx context.Context, group *errgroup.Group) {
	run := func(task func(context.Context) error) {
		group.Go(func() error { return unlessCancelled(ctx, task(ctx)) })
	}
	follow := func(name string, budget budget, job job) *follower {
		f := newFollower(budget, job, g.metrics.background.WithLabelValues(name))
		g.writer.lead(f)
		run(f.run)
		return f
	}

	if g.config.Engine.Influence == maintain.PageRank {
		follow("pagerank", pageRankBudget, g.background.refreshInfluence)
	}
	if g.densest != nil {
		follow("densest", densestBudget, g.densest.observe)
	}
	if g.detection != nil {
		g.detection.start(run, follow)
	}
	run(g.scrubber.run)
	if g.shared == nil {
		run(g.reporter.currentTerm().courier.Run)
	}
	group.Go(func() error { return g.writer.run(ctx) })
}

func (g *graph) announce() {
	c, state, source := &g.config, g.engine.State(), zap.String("updates", "socket")
	if c.Kafka != nil {
		source = zap.String("topic", strings.Join(c.Kafka.AllTopics(), ","))
	}
	c.Log.Info("ready", zap.String("socket", c.Socket), zap.String("data", c.Data), source,
		zap.Uint64("seq", state.Seq), zap.Int("edges", state.Edges))
	if c.Ready != nil {
		c.Ready()
	}
}
