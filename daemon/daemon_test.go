package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A running daemon, in this process.
type running struct {
	*querysock.Client
	t    *testing.T
	logs *observer.ObservedLogs
	stop func()
}

// newConfig has every index but rings, and folders of its own.
func newConfig(t *testing.T) Config {
	folder, err := os.MkdirTemp("", "thicket") // shorter than t.TempDir, for the socket's sake
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return Config{
		Data: filepath.Join(folder, "data"), Socket: filepath.Join(folder, "sock"),
		Engine: maintain.Config{Indexes: maintain.AllIndexes},
	}
}

func start(t *testing.T, config Config) *running {
	t.Helper()
	r, err := tryStart(t, config)
	must(t, err)
	return r
}

func tryStart(t *testing.T, config Config) (*running, error) {
	core, logs := observer.New(zap.InfoLevel)
	ready, done := make(chan struct{}), make(chan error, 1)
	config.Log, config.Ready = zap.New(core), func() { close(ready) }
	ctx, cancel := context.WithCancel(context.Background())
	go func() { done <- Run(ctx, config) }()
	select {
	case <-ready:
	case err := <-done:
		cancel()
		return nil, err
	}
	r := &running{Client: querysock.NewClient(config.Socket), t: t, logs: logs}
	r.stop = sync.OnceFunc(func() {
		r.Close()
		cancel()
		if err := <-done; err != nil {
			t.Errorf("Run: %v", err)
		}
	})
	t.Cleanup(r.stop)
	return r, nil
}

func (r *running) tryPost(lines ...string) error {
	_, err := r.Updates(r.t.Context(), strings.NewReader(strings.Join(lines, "\n")))
	return err
}

func (r *running) post(lines ...string) {
	r.t.Helper()
	must(r.t, r.tryPost(lines...))
}

func (r *running) status() querysock.Status {
	r.t.Helper()
	status, err := r.Status(r.t.Context())
	must(r.t, err)
	return status
}

func add(src, dst any, seconds int64) string {
	return fmt.Sprintf(`{"src":"%v","dst":"%v","time":%d}`, src, dst, seconds)
}

func tick(seconds int64) string { return fmt.Sprintf(`{"op":"tick","time":%d}`, seconds) }

// block returns an edge from each of so many sources to each of so many targets.
func block(name string, sources, targets int, seconds int64) (lines []string) {
	for s := range sources {
		for t := range targets {
			lines = append(lines, add(fmt.Sprint(name, "-s", s), fmt.Sprint(name, "-t", t), seconds))
		}
	}
	return lines
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func checkRefused(t *testing.T, err error, code querysock.Code, text string) {
	t.Helper()
	if refusal := new(querysock.Error); !errors.As(err, &refusal) || refusal.Code != code || !strings.Contains(refusal.Message, text) {
		t.Errorf("error = %v, want %s with %q", err, code, text)
	}
}

func TestConcurrentRequestsAreDurableAndVisibleOnReturn(t *testing.T) {
	config := newConfig(t)
	config.CheckpointEvery = time.Hour
	r := start(t, config)
	var clients sync.WaitGroup
	for c := range 8 {
		clients.Go(func() {
			for i := range 20 {
				receipt, err := r.Updates(t.Context(), strings.NewReader(add(c, fmt.Sprint("t", i), 100)+"\n"+add(c, c, 100)))
				status, statusErr := r.Status(t.Context())
				if err != nil || statusErr != nil || receipt.Accepted != 2 || min(status.Seq, status.CheckpointSeq) < receipt.Seq {
					t.Errorf("receipt %+v, %v; then status %+v, %v", receipt, err, status, statusErr)
				}
			}
		})
	}
	clients.Wait()
	r.stop()
	if s := start(t, config).status(); s.Seq != 320 || s.Edges != 160 || s.Skipped.SelfLoops != 160 || s.CheckpointSeq != 320 {
		t.Errorf("after a restart: %+v", s)
	}
}

func TestReadersNeverSeeAPartOfARequest(t *testing.T) {
	const size = 400
	r, posted := start(t, newConfig(t)), make(chan struct{})
	r.post(block("first", 100, 100, 100)...) // so that a request is not worth a build
	go func() {
		defer close(posted)
		for i := range 20 {
			if err := r.tryPost(block(fmt.Sprint("b", i), 20, 20, 100)...); err != nil {
				t.Error(err)
			}
		}
	}()
	for r.status().Seq < 10_000+20*size && !t.Failed() {
		if seq := r.status().Seq; seq%size != 0 {
			t.Errorf("a reader saw seq %d", seq)
		}
	}
	<-posted
}

func TestFarFutureTimeIsRefusedWithItsRequest(t *testing.T) {
	config, now := newConfig(t), time.Now().Unix()
	config.Engine.Window = time.Hour
	r := start(t, config)
	r.post(add("ann", "bob", now), add("bob", "cat", now+60))
	for _, line := range []string{tick(now + 7200), add("eve", "bob", now+7200)} {
		checkRefused(t, r.tryPost(add("cat", "dan", now), line), querysock.CodeBadRequest, "line 2")
	}
	if s := r.status(); s.Seq != 2 || s.Edges != 2 {
		t.Errorf("status = %+v", s)
	}
}

func TestClockJumpIsLogged(t *testing.T) {
	config := newConfig(t)
	config.Engine.Window = time.Minute
	r := start(t, config)
	jumps := func() int { return r.logs.FilterMessageSnippet("jumped").Len() }
	r.post(add("a", "b", 1000), tick(1060), tick(900), tick(1120))
	if jumps() != 0 {
		t.Error("steps of one window were taken for a jump")
	}
	r.post(tick(1181))
	if jumps() != 1 {
		t.Errorf("%d warnings, want 1", jumps())
	}
}

func TestIdleStreamExpires(t *testing.T) {
	config := newConfig(t)
	config.Engine.Window, config.Idle = 50*time.Millisecond, 10*time.Millisecond
	r, began := start(t, config), time.Now()
	r.post(add("ann", "bob", 1000))
	eventually(t, "the edge expires", func() bool { return r.status().Edges == 0 })
	if run := r.status().Time.Sub(time.Unix(1000, 0)); run > time.Since(began) {
		t.Errorf("the clock ran %v, which is faster than the wall's", run)
	}
}

func TestMaxEdgesStopsUpdatesUntilARestart(t *testing.T) {
	config := newConfig(t)
	config.MaxEdges = 3
	r := start(t, config)
	r.post(add(1, 2, 100), add(2, 3, 100))
	must(t, r.Ready(t.Context()))
	r.post(add(3, 4, 200))
	for range 2 {
		checkRefused(t, r.Ready(t.Context()), querysock.CodeUnready, "--max-edges")
		checkRefused(t, r.tryPost(add(4, 5, 200)), querysock.CodeUnready, "--max-edges")
		if s := r.status(); s.Edges != 3 || s.CheckpointSeq != 3 {
			t.Errorf("status = %+v", s)
		}
		r.stop()
		r = start(t, config)
	}
	r.stop()

	config.Engine.Window = time.Minute
	start(t, config).post(add(4, 5, 200))
}

func TestPageRankCatchesUp(t *testing.T) {
	r := start(t, newConfig(t))
	for i := range 100 {
		r.post(add(i, i+1, 100))
	}
	eventually(t, "influence is current", func() bool { return r.status().InfluenceSeq == 100 })
}

func TestMetricsPortServesNothingElse(t *testing.T) {
	config := newConfig(t)
	config.Metrics, config.DetectRings = "127.0.0.1:0", true
	r := start(t, config)
	r.post(append(block("b", 2, 3, 100), add("a", "a", 100))...)
	address := r.logs.FilterMessage("serving metrics").All()[0].ContextMap()["address"]
	defer http.DefaultClient.CloseIdleConnections()
	get := func(path string) (int, string) {
		response, err := http.Get(fmt.Sprint("http://", address, path))
		must(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		must(t, err)
		return response.StatusCode, string(body)
	}

	for path, want := range map[string]int{"/healthz": 200, "/readyz": 200, "/v1/status": 404, "/metrics/../v1/densest": 404} {
		if status, _ := get(path); status != want {
			t.Errorf("%s: status %d, want %d", path, status, want)
		}
	}
	var text string
	for _, sample := range []string{
		"edges 6", "updates_total 7", `updates_skipped_total{reason="self_loop"} 1`, "densest_x 3", "densest_y 2",
		"ready 1", "rings_open 0", "checkpoint_age_seconds 0", `requests_total{route="updates",status="200"} 1`,
	} {
		eventually(t, "the metrics have "+sample, func() bool {
			_, text = get("/metrics")
			return strings.Contains(text, "\nthicket_"+sample+"\n")
		})
	}
	if problems, err := promlint.New(strings.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("lint: %v, %v", problems, err)
	}
}
