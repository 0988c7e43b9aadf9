package daemon

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/thicket-graph/thicket/maintain"
)

// A collector reads some state at each scrape.
type collector func(scrape)

// Describe describes nothing, which tells the registry that the set of metrics varies.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) { c(out) }

// collect has only thicket_ready to give until the store is loaded.
func (g *graph) collect(s scrape) {
	loaded, ready := g.loaded.Load(), 0.0
	if loaded && g.problem() == nil {
		ready = 1
	}
	s.gauge("ready", "1 if the store is loaded and updates are being taken.", ready)
	if loaded {
		g.collectGraph(s)
		g.collectInput(s)
		g.collectFindings(s)
	}
}

func (g *graph) collectGraph(s scrape) {
	state, stats := g.engine.State(), g.engine.Stats()
	s.gauge("vertices", "Vertices with a live edge.", float64(state.Vertices))
	s.gauge("edges", "Live edges.", float64(state.Edges))
	g.writer.collect(s)
	if !state.Clock.IsZero() {
		s.gauge("clock_seconds", "The graph's clock, in Unix time.", float64(state.Clock.UnixMilli())/1e3)
	}
	s.counter("updates_total", "Updates consumed since the store was made, skipped ones too.", float64(state.Seq))
	for kind, count := range map[string]uint64{"insert": stats.Inserted, "delete": stats.Deleted} {
		s.counter("edge_changes_total", "Edge changes passed to the indexes.", float64(count), "kind", kind)
	}
	for index, work := range map[maintain.Index]maintain.IndexStats{
		maintain.Densest: stats.Densest, maintain.ICP: stats.ICP, maintain.Forest: stats.Forest,
	} {
		s.counter("index_seconds_total", "Time spent keeping an index current.", work.Time.Seconds(), "index", index.String())
		s.counter("index_rebuilds_total", "Batches for which an index was built again, not updated.", float64(work.Rebuilds), "index", index.String())
	}
	s.counter("influence_rebuilds_total", "Rebuilds of the ICP-Index for a new PageRank.", float64(stats.InfluenceRebuilds))
	s.gauge("influence_lag", "Updates since influence was last current.", float64(state.Seq-state.InfluenceSeq))
}

func (g *graph) collectInput(s scrape) {
	skipped := g.writer.skipped()
	for reason, count := range map[string]uint64{"self_loop": skipped.SelfLoops, "outdated": skipped.Outdated, "rejected": skipped.Rejected, "left_out": skipped.LeftOut} {
		s.counter("updates_skipped_total", "Updates that changed no edge, since the store was made.", float64(count), "reason", reason)
	}
	if g.topic != nil {
		g.topic.collect(s)
	}
	s.counter("updates_held_total", "Updates that took effect at the clock's time, since their own would have expired much of the window.", float64(g.writer.status().held))
	age := 0.0
	if writer := g.writer.status(); writer.checkpointSeq < g.engine.State().Seq {
		age = time.Since(writer.savedAt).Seconds()
	}
	s.gauge("checkpoint_age_seconds", "Time since the store last had every applied update; 0 while it has.", age)
	s.gauge("store_bytes", "The size of the store's files.", float64(g.store.DiskUsage()))
}

func (g *graph) collectFindings(s scrape) {
	if g.densest != nil {
		core := g.densest.last.Load()
		s.gauge("densest_x", "The densest core's least out-degree.", core.X)
		s.gauge("densest_y", "The densest core's least in-degree.", core.Y)
		s.gauge("densest_density", "The densest core's density.", core.Density)
	}
	if g.detection != nil {
		g.detection.collect(s)
	}
	g.reporter.collect(s)
}

// A scrape takes samples, each with an optional label and its value.
type scrape chan<- prometheus.Metric

func (s scrape) gauge(name, help string, value float64, label ...string) {
	s.sample(prometheus.GaugeValue, name, help, value, label)
}

func (s scrape) counter(name, help string, value float64, label ...string) {
	s.sample(prometheus.CounterValue, name, help, value, label)
}

func (s scrape) sample(kind prometheus.ValueType, name, help string, value float64, label []string) {
	names, values := label[:len(label)/2], label[len(label)/2:]
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc("thicket_"+name, help, names, nil), kind, value, values...)
}
