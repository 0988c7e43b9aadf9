package tests

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

var kills = flag.Int("kills", usualKills(), "how many times the crash tests kill the daemon")

// usualKills can be raised by a variable, since a run of all packages cannot pass one of them a flag.
func usualKills() int {
	count, _ := strconv.Atoi(os.Getenv("THICKET_TEST_KILLS"))
	return cmp.Or(count, 30)
}

// A sender posts a stream in requests of one size, and after a failure goes on from the daemon's seq.
type sender struct {
	*server
	next         func(count int) []string
	sent         []string // all that the daemon may have
	acknowledged int
}

const requestSize = 25

// send posts until a request fails or there have been that many, and reports whether none failed.
func (s *sender) send(requests int) bool {
	s.t.Helper()
	status, err := s.client.Status(context.Background())
	if err != nil {
		return false
	}
	seq := int(status.Seq)
	if seq < s.acknowledged || seq > len(s.sent) || seq%requestSize != 0 {
		s.t.Fatalf("the daemon is at seq %d, after %d updates were sent and %d acknowledged, in requests of %d",
			seq, len(s.sent), s.acknowledged, requestSize)
	}
	for ; requests > 0; requests-- {
		if seq == len(s.sent) {
			s.sent = append(s.sent, s.next(requestSize)...)
		}
		_, err := s.client.Updates(context.Background(), strings.NewReader(strings.Join(s.sent[seq:seq+requestSize], "\n")))
		if refusal := new(querysock.Error); errors.As(err, &refusal) && refusal.Code == querysock.CodeBadRequest {
			s.t.Fatal(err)
		} else if err != nil {
			return false
		}
		seq += requestSize
		s.acknowledged = seq
	}
	return true
}

// checkUndisturbed compares the daemon with one that got the same updates and no faults.
func (s *sender) checkUndisturbed() {
	s.t.Helper()
	if !s.send(2) {
		s.t.Fatal("the daemon takes no updates")
	}
	undisturbed := serve(s.t, s.flags...)
	undisturbed.post(s.sent...)
	checkSameState(s.t, s.server, undisturbed)
	checkVerifies(s.t, "--socket", s.socket)
}

func TestKillsLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	// Nothing expires, so a fault at any moment still shows at the end.
	s := &sender{server: newServer(t, append([]string{"--lateness", "1000d"}, strictFlags[2:]...)...), next: mixedUpdates(1, 60)}
	began := time.Now()
	s.start()
	startUp := time.Since(began)
	s.kill()

	rng := rand.New(rand.NewPCG(2, 0))
	for range *kills {
		if rng.IntN(3) == 0 {
			s.launch()
			time.Sleep(time.Duration(rng.Int64N(int64(min(startUp, 50*time.Millisecond)))))
		} else {
			s.start()
			process := s.process.Process
			time.AfterFunc(time.Duration(rng.IntN(10_000))*time.Microsecond, func() { _ = process.Kill() })
			for s.send(100) {
			}
		}
		s.kill()
		if s.waitExit() != -1 {
			t.Fatal("the daemon exited by itself")
		}
	}
	s.start()
	s.checkUndisturbed()
}

func TestKillsWhileAStoreIsMade(t *testing.T) {
	t.Parallel()
	s, rng := newServer(t), rand.New(rand.NewPCG(3, 0))
	for range *kills / 3 {
		must(t, os.RemoveAll(s.data))
		for s.launch(); s.running(); time.Sleep(100 * time.Microsecond) {
			if _, err := os.Stat(s.data); err == nil {
				break
			}
		}
		time.Sleep(time.Duration(rng.IntN(10_000)) * time.Microsecond)
		s.kill()
		s.start()
		s.post("ann bob 100")
		s.kill()
	}
}

func TestRestartsAcrossManyWindows(t *testing.T) {
	t.Parallel()
	s := &sender{server: newServer(t, strictFlags...), next: mixedUpdates(3, 100)}
	for i := range 8 {
		s.start()
		s.send(40)
		if i%2 == 0 {
			s.kill()
		} else {
			s.stop()
		}
		checkVerifies(t, "--data", s.data)
	}
	s.start()
	s.checkUndisturbed()
}

func TestStopAnswersEveryRequestThatItStored(t *testing.T) {
	t.Parallel()
	s := &sender{server: serve(t, strictFlags...), next: mixedUpdates(4, 100)}
	s.send(5)
	time.AfterFunc(5*time.Millisecond, func() { s.signal(syscall.SIGTERM) })
	for s.send(100) {
	}
	if status := s.waitExit(); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	s.start()
	if seq := s.status().Seq; int(seq) != s.acknowledged {
		t.Errorf("seq is %d, after %d updates were acknowledged", seq, s.acknowledged)
	}
}

// fullDisk limits the size of files, which fails writes as a full disk does, and needs no privilege.
var fullDisk = []string{"sh", "-c", `ulimit -f 200 && exec "$@"`, "sh"}

func TestFullDiskStopsTheDaemonAndLosesNothing(t *testing.T) {
	t.Parallel()
	s := &sender{server: newServer(t, strictFlags...), next: mixedUpdates(5, 100)}
	s.wrapper = fullDisk
	s.start()
	if s.send(10_000) || s.acknowledged == 0 {
		t.Fatalf("%d updates were acknowledged", s.acknowledged)
	}
	if status := s.waitExit(); status != 1 || !strings.Contains(s.log(), "resume from the last checkpoint") {
		t.Fatalf("exit status %d", status)
	}
	s.wrapper = nil
	s.start()
	s.checkUndisturbed()
}
