package daemon

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// metrics are those that count events as they happen. The rest are read at each scrape, by a collector.
type metrics struct {
	registry          *prometheus.Registry
	batchSize         prometheus.Histogram
	checkpointSeconds prometheus.Histogram
	background        *prometheus.CounterVec
	deliveryFailures  *prometheus.CounterVec
	requests          *prometheus.CounterVec
	requestSeconds    *prometheus.HistogramVec
}

// registerProcess adds the metrics that are no graph's.
func registerProcess(registry *prometheus.Registry, version string) {
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	promauto.With(registry).NewGauge(prometheus.GaugeOpts{
		Name: "thicket_build_info", Help: "1, with the version as a label.", ConstLabels: prometheus.Labels{"version": version},
	}).Set(1)
}

// newMetrics returns a graph's, which have its name as a label if it has one.
func newMetrics(graph string, state collector) *metrics {
	registry, labels := prometheus.NewRegistry(), prometheus.Labels{}
	if graph != "" {
		labels["graph"] = graph
	}
	labelled := prometheus.WrapRegistererWith(labels, registry)
	labelled.MustRegister(state)
	with := promauto.With(prometheus.WrapRegistererWithPrefix("thicket_", labelled))
	seconds := prometheus.ExponentialBuckets(100e-6, 4, 10)

	m := &metrics{
		registry: registry,
		batchSize: with.NewHistogram(prometheus.HistogramOpts{
			Name: "batch_size", Help: "Updates applied at once.", Buckets: prometheus.ExponentialBuckets(1, 4, 10),
		}),
		checkpointSeconds: with.NewHistogram(prometheus.HistogramOpts{
			Name: "checkpoint_seconds", Help: "Time from cutting a checkpoint until it is durable.", Buckets: seconds,
		}),
		background: with.NewCounterVec(prometheus.CounterOpts{
			Name: "background_seconds_total", Help: "Time spent in each task off the write path.",
		}, []string{"task"}),
		deliveryFailures: with.NewCounterVec(prometheus.CounterOpts{
			Name: "delivery_failures_total", Help: "Attempts to deliver an alert that failed.",
		}, []string{"receiver"}),
		requests: with.NewCounterVec(prometheus.CounterOpts{
			Name: "requests_total", Help: "Requests answered.",
		}, []string{"route", "status"}),
		requestSeconds: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "request_seconds", Help: "Time to answer a request.", Buckets: seconds,
		}, []string{"route"}),
	}
	return m
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

func (m *metrics) observeRequest(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.requestSeconds.WithLabelValues(route).Observe(took.Seconds())
}
