package tests

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

const writerToken = "writer-0123456789abcdef"

// A fleet is some daemons on one topic that has a site in each partition, and the receiver of their webhook.
type fleet struct {
	t       testing.TB
	topic   *kafkatest.Topic
	flags   []string
	members []*member

	sites   []*site
	written [][]string // by graph
	planted []string   // each ring's name, which begins with its graph's

	mu    sync.Mutex
	paged []querysock.Alert
}

type member struct {
	*server
	url    string
	detour *kafkatest.Detour
}

// graphFlags are those that shape a graph. A doubled update would show in its sums.
var graphFlags = []string{"--window", "1000000s", "--repeats", "sum"}

func newFleet(t testing.TB, broker *kafkatest.Broker, graphs, edges int, flags ...string) *fleet {
	f := &fleet{t: t, topic: broker.NewTopic(t, graphs), written: make([][]string, graphs)}
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var alert querysock.Alert
		if json.NewDecoder(r.Body).Decode(&alert) == nil {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.paged = append(f.paged, alert)
		}
	}))
	t.Cleanup(receiver.Close)
	tokens := filepath.Join(t.TempDir(), "tokens")
	must(t, os.WriteFile(tokens, []byte("write "+writerToken+" Ann\n"), 0o600))
	f.flags = slices.Concat(graphFlags, flags, []string{"--fleet", f.topic.Name, "--topic", f.topic.Name, "--tokens", tokens, "--webhook", receiver.URL})
	if graphs > 1 {
		f.flags = append(f.flags, "--graph-per-partition")
	}
	for graph := range graphs {
		f.sites = append(f.sites, newSite(edges))
		for _, body := range f.sites[graph].requests(edges, min(edges, 5000)) {
			f.write(graph, body)
		}
	}
	return f
}

func (f *fleet) write(graph int, body []byte) {
	f.topic.Write(graph, string(body))
	f.written[graph] = append(f.written[graph], string(body))
}

// newMember prepares one that is not yet counted among the members.
func (f *fleet) newMember(flags ...string) *member {
	address, detour := loopback(unusedPort()), f.topic.NewDetour(f.t)
	own := []string{"--brokers", detour.Address, "--listen", address, "--advertise", "http://" + address}
	return &member{newServer(f.t, slices.Concat(f.flags, own, flags)...), "http://" + address, detour}
}

// grow adds members, and waits until each has its share.
func (f *fleet) grow(count int) {
	f.t.Helper()
	for range count {
		m := f.newMember()
		m.launch()
		f.members = append(f.members, m)
	}
	f.awaitSettled()
}

// awaitSettled waits until all members are ready, and agree on a plan in which nothing is moving.
func (f *fleet) awaitSettled() {
	f.t.Helper()
	within(f.t, 2*patience, "the fleet has settled", func() bool {
		plans := map[string]bool{}
		for _, m := range f.members {
			status, err := m.client.Status(context.Background())
			if err != nil || !status.Ready || len(status.Fleet.Members) != len(f.members) {
				return false
			}
			for _, g := range status.Fleet.Graphs {
				if len(g.Ready) != len(g.Holders) || len(g.Ready) > 2 || g.Leader == "" {
					return false
				}
			}
			plans[fmt.Sprint(status.Fleet.Graphs)] = true
		}
		return len(plans) == 1
	})
}

func (f *fleet) nameOf(graph int) string {
	if len(f.sites) == 1 {
		return "all"
	}
	return fmt.Sprint(graph)
}

func (f *fleet) leaderOf(graph int) *member {
	url := f.members[0].status().Fleet.Graphs[graph].Leader
	return f.members[slices.IndexFunc(f.members, func(m *member) bool { return m.url == url })]
}

// plant puts a new ring into each graph, among ordinary follows.
func (f *fleet) plant() {
	for graph, site := range f.sites {
		name := fmt.Sprintf("%s/ring%d", f.nameOf(graph), len(f.planted))
		f.write(graph, append(site.follows(300), site.ring(name)...))
		f.planted = append(f.planted, name)
	}
}

// openings returns, for each ring, the IDs under which the webhook has heard it open.
func (f *fleet) openings() map[string][]string {
	f.mu.Lock()
	defer f.mu.Unlock()
	ids := map[string][]string{}
	for _, alert := range f.paged {
		if alert.Kind == querysock.RingOpened {
			if name, _, _ := strings.Cut(alert.Ring.Sources.IDs[0], "-"); !slices.Contains(ids[name], alert.Ring.ID) {
				ids[name] = append(ids[name], alert.Ring.ID)
			}
		}
	}
	return ids
}

func (f *fleet) awaitPages() {
	f.t.Helper()
	within(f.t, 2*patience, "every ring has been paged", func() bool {
		heard := f.openings()
		return !slices.ContainsFunc(f.planted, func(name string) bool { return heard[name] == nil })
	})
}

// checkWhole has every member answer for every graph as a replay does, with one open case for each ring.
func (f *fleet) checkWhole() {
	f.t.Helper()
	f.awaitSettled()
	f.awaitPages()
	heard, want := f.openings(), []string{}
	for _, name := range f.planted {
		graph, _, _ := strings.Cut(name, "/")
		for _, id := range heard[name] {
			want = append(want, fmt.Sprint(graph, id, true))
		}
	}
	slices.Sort(want)
	for _, m := range f.members {
		var got []string
		for q := (querysock.CasesQuery{Paging: querysock.Paging{Count: 5}}); len(got) == 0 || q.After != ""; {
			page, err := m.client.Cases(context.Background(), q)
			must(f.t, err)
			for _, c := range page.Cases {
				got = append(got, fmt.Sprint(c.Graph, c.ID, c.Open))
			}
			q.After = page.Next
		}
		slices.Sort(got)
		if len(want) != len(f.planted) || !slices.Equal(got, want) {
			f.t.Errorf("%d rings were planted, %v were paged, and %s has the cases %v", len(f.planted), heard, m.url, got)
		}
	}

	everyEdge := strings.Fields("query xycore --x 1 --y 1 --edge-list --limit 0 --json")
	for graph, bodies := range f.written {
		replayed := mustRun(f.t, strings.Join(bodies, ""), binary(f.t), slices.Concat(everyEdge, graphFlags, []string{"--file", "-"})...)
		for _, m := range f.members {
			eventually(f.t, fmt.Sprintf("%s has graph %d as a replay does", m.url, graph), func() bool {
				return string(m.ask("xycore?x=1&y=1&edge_list=true&limit=0&graph="+f.nameOf(graph))) == strings.TrimSpace(replayed)
			})
		}
	}
}
