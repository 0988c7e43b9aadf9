package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/thicket-graph/thicket/querysock"
)

// graph returns nil if the plan has none of that name.
func (v *view) graph(name string) *placement {
	if i := slices.IndexFunc(v.Graphs, func(g placement) bool { return g.Name == name }); i >= 0 {
		return &v.Graphs[i]
	}
	return nil
}

func (v *view) graphsWhere(holds func(*placement) bool) []string {
	names := []string{}
	for i := range v.Graphs {
		if holds(&v.Graphs[i]) {
			names = append(names, v.Graphs[i].Name)
		}
	}
	return names
}

func (v *view) holds(member int) []string {
	return v.graphsWhere(func(g *placement) bool { return slices.Contains(g.holders(), member) })
}

func (v *view) leads(member int) []string {
	return v.graphsWhere(func(g *placement) bool { return member != nobody && g.Leader == member })
}

func (v *view) describe(name string) *querysock.Fleet {
	urls := func(members ...int) []string {
		list := []string{}
		for _, m := range members {
			list = append(list, v.Members[m].URL)
		}
		return list
	}
	f := &querysock.Fleet{Name: name, Holds: v.holds(v.self), Leads: v.leads(v.self), Members: []querysock.FleetMember{}, Graphs: []querysock.FleetGraph{}}
	for i, m := range v.Members {
		f.Members = append(f.Members, querysock.FleetMember{URL: m.URL, Holds: v.holds(i), Leads: v.leads(i)})
	}
	for _, g := range v.Graphs {
		described := querysock.FleetGraph{Name: g.Name, Holders: urls(g.holders()...), Ready: urls(g.Ready...)}
		if g.Leader != nobody {
			described.Leader = v.Members[g.Leader].URL
		}
		f.Graphs = append(f.Graphs, described)
	}
	return f
}

// problem says why the member is not doing its whole part, or returns nil.
func (m *Member) problem() error {
	if err := m.outOfTouch(); err != nil {
		return err
	}
	v := m.view.Load()
	for _, name := range v.holds(v.self) {
		g, h, err := v.graph(name), m.holder(name), errStarting
		if h != nil {
			err = *h.problem.Load()
		}
		if err == nil && (!slices.Contains(g.Ready, v.self) || g.Leader == v.self && !h.leading.Load()) {
			err = errors.New("it has caught up, and is about to take its part")
		}
		if err != nil {
			return fmt.Errorf("graph %s: %w", name, err)
		}
	}
	return nil
}

// answerStatus answers whatever state the fleet is in, since that is when people ask.
func (m *Member) answerStatus(w http.ResponseWriter, r *request) error {
	v := cmp.Or(m.view.Load(), &view{self: nobody})
	status, err := decode[querysock.Status](func(w http.ResponseWriter) error { m.own.ServeHTTP(w, r.Request); return nil })
	if err != nil {
		return err
	}
	status.Version, status.Topic = m.config.Version, strings.Join(m.config.Topics, ",")
	if r.graph == "" {
		for _, name := range v.holds(v.self) {
			if one, err := m.statusHere(r.Context(), name); err == nil {
				status.Seq, status.Edges, status.Vertices = status.Seq+one.Seq, status.Edges+one.Edges, status.Vertices+one.Vertices
				status.Indexes, status.Partitions = one.Indexes, append(status.Partitions, one.Partitions...)
			}
		}
	} else if one, err := m.statusOf(r, v); err != nil {
		status.Ready, status.Problem = false, cmp.Or(status.Problem, err.Error())
	} else if status.Ready || len(v.Graphs) > 1 {
		status = one
	} else {
		one.Ready, one.Problem = false, status.Problem
		status = one
	}

	status.Graph, status.Fleet = r.graph, v.describe(m.config.Name)
	// A member that is cut off, or has yet to take over, leads less than its plan says.
	status.Fleet.Leads = slices.DeleteFunc(status.Fleet.Leads, func(name string) bool { return !m.leads(name) })
	return writeJSON(w, status)
}

func (m *Member) leads(graph string) bool {
	h := m.holder(graph)
	return h != nil && h.leading.Load()
}

// statusOf prefers this member's copy even while that catches up, to show its progress.
func (m *Member) statusOf(r *request, v *view) (querysock.Status, error) {
	status, err := m.statusHere(r.Context(), r.graph)
	for _, member := range m.candidates(v, r) {
		if err != nil && member != v.self {
			status, err = decode[querysock.Status](func(w http.ResponseWriter) error { return m.askMember(w, r, v, member) })
		}
	}
	return status, err
}

func (m *Member) statusHere(ctx context.Context, graph string) (querysock.Status, error) {
	return decode[querysock.Status](func(w http.ResponseWriter) error {
		if h := m.holder(graph); h != nil {
			if run := h.running.Load(); run != nil {
				run.ServeHTTP(w, question(ctx, graph, statusPath, struct{}{}).Request)
				return nil
			}
		}
		return fmt.Errorf("no holder of graph %s has caught up", graph)
	})
}

// metrics serves the process's, the fleet's, and those of each graph that is held.
func (m *Member) metrics() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		all := prometheus.Gatherers{m.config.Metrics, m.fleetMetrics()}
		for _, h := range m.allHolders() {
			if run := h.running.Load(); run != nil {
				all = append(all, run)
			}
		}
		promhttp.HandlerFor(all, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	})
}

func (m *Member) fleetMetrics() prometheus.Gatherer {
	registry := prometheus.NewRegistry()
	gauge := func(name, help string, labels ...string) *prometheus.GaugeVec {
		return promauto.With(registry).NewGaugeVec(prometheus.GaugeOpts{
			Name: "thicket_fleet_" + name, Help: help, ConstLabels: prometheus.Labels{"fleet": m.config.Name},
		}, labels)
	}
	oneIf := map[bool]float64{true: 1}
	gauge("ready", "1 if this member is in the fleet, and has caught up with all its graphs.").WithLabelValues().Set(oneIf[m.problem() == nil])
	gauge("copies_wanted", "How many holders each graph should have.").WithLabelValues().Set(float64(m.config.Copies))
	v := m.view.Load()
	if v == nil {
		return registry
	}
	gauge("members", "The members in the last plan.").WithLabelValues().Set(float64(len(v.Members)))
	leading := gauge("leading", "1 if this member raises a graph's alerts.", "graph")
	copies := gauge("copies", "The holders of a graph that have caught up, in the last plan.", "graph")
	for _, g := range v.Graphs {
		leading.WithLabelValues(g.Name).Set(oneIf[m.leads(g.Name)])
		copies.WithLabelValues(g.Name).Set(float64(len(g.Ready)))
	}
	return registry
}
