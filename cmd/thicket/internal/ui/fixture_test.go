package ui

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	hostileID = `</script><img src=x onerror="document.title='owned'">`
	formulaID = `=1+2,"3"`
	hiddenID  = "bot\u202e01"
	awkwardID = "+1 555 & #é?%41"
	boughtID  = `<img src=y onerror="document.title='owned'">#?id=1&graph=2`
	epoch     = 1_700_000_000 // 2023-11-14 22:13:20 UTC
	patience  = 3 * time.Minute
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("still waiting until", what)
		}
	}
}

type edge struct {
	src, dst string
	second   int64 // after the epoch
}

func names(prefix string, n int) []string {
	ids := make([]string, n)
	for i := range ids {
		ids[i] = fmt.Sprintf("%s%02d", prefix, i)
	}
	return ids
}

// block has every edge from the sources to the targets, one a second.
func block(sources, targets []string, second int64) (edges []edge) {
	for _, src := range sources {
		for _, dst := range targets {
			if src != dst {
				edges = append(edges, edge{src, dst, second + int64(len(edges))})
			}
		}
	}
	return edges
}

var (
	bots  = append(names("bot", 16), hostileID, formulaID, hiddenID, awkwardID)
	shops = names("shop", 10)
	pals  = names("pal", 5)
)

// ordinary is an hour of sparse edges, in which five pals all follow each other: the densest core, [4,4].
func ordinary() []edge {
	random, users := rand.New(rand.NewPCG(1, 1)), names("user", 2000)
	edges := block(pals, pals, 0)
	for i, user := range users {
		edges = append(edges, edge{user, users[random.IntN(len(users))], 100 + int64(i)})
	}
	return edges
}

// fraud is a ring of 20 × 10, an hour later.
func fraud() []edge { return block(bots, shops, 7200) }

const boughtFans = 150 // too few for their star to be the densest core

// purchase is a surge of new accounts on one target, after an hour in which the old users come back.
func purchase() (edges []edge) {
	random, users := rand.New(rand.NewPCG(2, 2)), names("user", 2000)
	for i := range 3000 {
		edges = append(edges, edge{users[i%len(users)], users[random.IntN(len(users))], 7500 + int64(i)})
	}
	return append(edges, block(names("fan", boughtFans), []string{boughtID}, 10800)...)
}

func engineOf(t *testing.T, edges ...edge) *maintain.Engine {
	engine, err := maintain.New(maintain.Config{Indexes: maintain.AllIndexes})
	must(t, err)
	updates := make([]maintain.Update, len(edges))
	for i, e := range edges {
		updates[i] = maintain.Update{Src: e.src, Dst: e.dst, Time: (epoch + e.second) * 1e9, Weight: 1}
	}
	must(t, engine.Apply(updates))
	return engine
}

// A site is a daemon in this process, which can be stopped and started again.
type site struct {
	*querysock.Client
	t      *testing.T
	config daemon.Config
	stop   func()
}

func newSite(t *testing.T) *site {
	folder, err := os.MkdirTemp("", "thicket") // shorter than t.TempDir, for the socket's sake
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	config := daemon.Config{
		Data: filepath.Join(folder, "data"), Socket: filepath.Join(folder, "sock"),
		Engine:      maintain.Config{Indexes: maintain.AllIndexes, Window: 24 * time.Hour},
		DetectRings: true, RingsCPU: 1,
	}
	return &site{Client: querysock.NewClient(config.Socket), t: t, config: config}
}

func (s *site) start() *site {
	ready := make(chan struct{})
	s.config.Ready = func() { close(ready) }
	s.stop = inBackground(s.t, func(ctx context.Context) error { return daemon.Run(ctx, s.config) })
	select {
	case <-ready:
	case <-time.After(patience):
		s.t.Fatal("the daemon did not start")
	}
	return s
}

// inBackground runs until stop is called or the test ends.
func inBackground(t *testing.T, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

func updatesOf(t *testing.T, edges []edge) (lines []string) {
	for _, e := range edges {
		line, err := json.Marshal(map[string]any{"src": e.src, "dst": e.dst, "time": epoch + e.second})
		must(t, err)
		lines = append(lines, string(line))
	}
	return lines
}

func (s *site) send(edges []edge) querysock.Receipt {
	receipt, err := s.Updates(s.t.Context(), strings.NewReader(strings.Join(updatesOf(s.t, edges), "\n")))
	must(s.t, err)
	return receipt
}

// post returns once the new densest core that the edges make is in the history.
func (s *site) post(edges []edge) {
	receipt := s.send(edges)
	eventually(s.t, "the history is up to date", func() bool {
		history, err := s.History(s.t.Context(), querysock.HistoryQuery{Span: querysock.Span{Count: 1}})
		return err == nil && len(history.Snapshots) == 1 && history.Snapshots[0].Seq == receipt.Seq
	})
}

// defraud posts the ring, and waits for its alert.
func (s *site) defraud() {
	s.post(fraud())
	s.caseOf(bots[0], len(fraud()))
}

// buy posts the surge, and waits for its alert.
func (s *site) buy() {
	s.send(purchase())
	s.caseOf(boughtID, boughtFans)
}

// caseOf waits until an account's latest case has so many edges.
func (s *site) caseOf(vertex string, edges int) (found querysock.CaseSummary) {
	eventually(s.t, "there is a case of "+vertex, func() bool {
		answer, err := s.Cases(s.t.Context(), querysock.CasesQuery{Vertex: vertex})
		if err == nil && len(answer.Cases) > 0 {
			found = answer.Cases[0]
		}
		return found.Edges == edges
	})
	return found
}

// labelOf returns the verdict that holds for an account, which is empty if there is none.
func (s *site) labelOf(vertex string) querysock.Label {
	answer, err := s.Labels(s.t.Context(), querysock.LabelsQuery{Vertex: vertex})
	must(s.t, err)
	if len(answer.Labels) == 0 {
		return querysock.Label{}
	}
	return answer.Labels[0]
}

func serveDashboard(t *testing.T, client *querysock.Client) (url string, stop func()) {
	listener, err := Listen("127.0.0.1:0")
	must(t, err)
	dashboard := NewDashboard(client)
	return dashboard.URL(listener.Addr()), inBackground(t, func(ctx context.Context) error { return querysock.Serve(ctx, listener, dashboard) })
}
