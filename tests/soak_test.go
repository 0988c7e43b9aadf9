package tests

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

var soakFor = flag.Duration("soak", 3*time.Second, "how long the soak test runs")

// TestSoak gives one stream to two daemons with everything on. The steady one takes it over its socket
// and is never stopped, so that a leaked goroutine would show. The troubled one reads a topic, and suffers every fault.
func TestSoak(t *testing.T) {
	t.Parallel()
	const window, perStep, step = 20_000, 200, 50 * time.Millisecond
	flags := []string{"--window", fmt.Sprint(window, "s"), "--repeats", "sum", "--history-keep", "1d", "--alert-density", "8"}
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	steady, troubled := serve(t, flags...), serve(t, reading(topic, append(flags, "--checkpoint-every", "200ms")...)...)
	idleGoroutines := steady.metric("go_goroutines")

	ctx, stopAsking := context.WithCancel(t.Context())
	var askers sync.WaitGroup
	defer askers.Wait()
	defer stopAsking()
	for _, s := range []*server{steady, troubled} {
		askers.Go(func() { askAtRandom(ctx, t, s.socket, s == troubled) })
	}

	rng, next, site, sent, faults := rand.New(rand.NewPCG(9, 0)), mixedUpdates(9, 2000), newSite(0), 0, 0
	pace := time.NewTicker(step)
	defer pace.Stop()
	for began, steps := time.Now(), 1; time.Since(began) < *soakFor; steps++ {
		<-pace.C
		lines := next(perStep)
		site.sent = steps * perStep
		if steps%100 == 10 {
			lines = append(lines, strings.Split(strings.TrimSpace(string(site.ring(fmt.Sprint("ring", steps)))), "\n")...)
		}
		steady.post(lines...)
		topic.Write(0, strings.Join(lines, "\n"))
		sent += len(lines)
		if steps%20 == 0 {
			steady.annoy(rng)
			troubled.disturb(rng)
			faults++
		}
	}
	stopAsking()
	askers.Wait()

	troubled.awaitSeq(sent)
	steady.settle()
	troubled.settle()
	checkSameState(t, troubled, steady)
	eventually(t, "the clients' goroutines end", func() bool { return steady.metric("go_goroutines") <= idleGoroutines+5 })
	memory := steady.memory(residentMemory) / mebibyte
	for _, s := range []*server{steady, troubled} {
		checkVerifies(t, "--socket", s.socket)
		s.stop()
		checkVerifies(t, "--data", s.data)
	}
	t.Logf("%d updates and %d faults; the steady daemon ended with %.0f MiB", sent, faults, memory)
}

var soakQueries = []string{
	"status", "densest", "densest?min_x=2&min_y=2", "densest?exact=true&timeout=50ms", "densest?weights=column", "skyline",
	"influential?k=3", "icp?k=2", "forest?k=1", "rings", "alerts", "history?limit=5",
}

// askAtRandom asks until ctx ends, and leaves some of the queries before their answer.
func askAtRandom(ctx context.Context, t *testing.T, socket string, mayBeDown bool) {
	client, rng := querysock.NewClient(socket), rand.New(rand.NewPCG(10, 0))
	defer client.Close()
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		query := soakQueries[rng.IntN(len(soakQueries))]
		route, rawParams, _ := strings.Cut(query, "?")
		params, _ := url.ParseQuery(rawParams)
		asking, leave := context.WithTimeout(ctx, time.Duration(rng.ExpFloat64()*float64(100*time.Millisecond)))
		err := client.Get(asking, "/v1/"+route, params, new(any))
		refusal := new(querysock.Error)
		switch refused := errors.As(err, &refusal); {
		case err == nil || asking.Err() != nil || refusal.Code == querysock.CodeOverloaded || refusal.Code == querysock.CodeTimeout:
		case mayBeDown && (!refused || refusal.Code == querysock.CodeUnready):
		default:
			t.Errorf("%s: %v", query, err)
		}
		leave()
	}
}

// annoy is a client that must leave no trace.
func (s *server) annoy(rng *rand.Rand) {
	requests := []string{
		"POST /v1/updates HTTP/1.1\r\nHost: x\r\nContent-Length: 100\r\n\r\ncut short 1000000000\n",
		"POST /v1/updates HTTP/1.1\r\nHost: x\r\nContent-Length: 20\r\n\r\nab cd 1000000000\n{x\n",
		"GET /v1/watch?after=0 HTTP/1.1\r\nHost: x\r\n\r\n",
		"GET /v1/xycore?x=1&y=1&edge_list=true HTTP/1.1\r\nHost: x\r\n\r\n",
		"not HTTP\r\n\r\n",
	}
	conn, err := net.Dial("unix", s.socket)
	must(s.t, err)
	time.AfterFunc(time.Second, func() { conn.Close() }) // with nothing read
	_, err = conn.Write([]byte(requests[rng.IntN(len(requests))]))
	must(s.t, err)
	s.signal(syscall.SIGHUP)
}

// disturb stages one fault, and returns once the daemon is ready again.
func (s *server) disturb(rng *rand.Rand) {
	switch rng.IntN(6) {
	case 0:
		s.stop()
	case 1: // killed again as it starts
		s.kill()
		s.launch()
		time.Sleep(time.Duration(rng.IntN(100)) * time.Millisecond)
	case 2: // a full disk
		s.kill()
		s.wrapper = fullDisk
		s.launch()
		time.Sleep(200 * time.Millisecond)
		s.wrapper = nil
	case 3: // a lost store
		backup := s.data + ".backup"
		_, err := s.client.Backup(context.Background(), querysock.BackupQuery{Dest: backup})
		must(s.t, err)
		s.kill()
		must(s.t, errors.Join(os.RemoveAll(s.data), os.Rename(backup, s.data)))
	}
	s.kill()
	s.start()
}
