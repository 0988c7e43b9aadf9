package ui

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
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
		Engine:      maintain.Config{Indexes: maintain.AllIndexes},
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

// post returns once the densest core that the edges make is in the history.
func (s *site) post(edges []edge) {
	var lines bytes.Buffer
	for _, e := range edges {
		must(s.t, json.NewEncoder(&lines).Encode(map[string]any{"src": e.src, "dst": e.dst, "time": epoch + e.second}))
	}
	receipt, err := s.Updates(s.t.Context(), &lines)
	must(s.t, err)
	eventually(s.t, "the history is up to date", func() bool {
		history, err := s.History(s.t.Context(), querysock.HistoryQuery{Span: querysock.Span{Count: 1}})
		return err == nil && len(history.Snapshots) == 1 && history.Snapshots[0].Seq == receipt.Seq
	})
}

// defraud posts the ring, and waits for its alert.
func (s *site) defraud() {
	s.post(fraud())
	eventually(s.t, "the ring is announced", func() bool {
		alerts, err := s.Alerts(s.t.Context(), querysock.AlertsQuery{})
		n := len(alerts.Alerts)
		return err == nil && n > 0 && alerts.Alerts[n-1].Ring.Edges == len(fraud())
	})
}

func serveDashboard(t *testing.T, client *querysock.Client) (url string, stop func()) {
	listener, err := Listen("127.0.0.1:0")
	must(t, err)
	dashboard := NewDashboard(client)
	return dashboard.URL(listener.Addr()), inBackground(t, func(ctx context.Context) error { return querysock.Serve(ctx, listener, dashboard) })
}
