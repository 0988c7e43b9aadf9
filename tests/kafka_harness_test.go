package tests

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

// reading returns the flags that name a topic, and then the others.
func reading(topic *kafkatest.Topic, flags ...string) []string {
	return append([]string{"--brokers", topic.Address, "--topic", topic.Name}, flags...)
}

// await returns the daemon's status once it satisfies a condition.
func (s *server) await(what string, holds func(querysock.Status) bool) (status querysock.Status) {
	s.t.Helper()
	eventually(s.t, what, func() bool {
		if !s.running() {
			s.t.Fatalf("the daemon exited with status %d before %s", s.waitExit(), what)
		}
		var err error
		status, err = s.client.Status(context.Background())
		return err == nil && holds(status)
	})
	return status
}

// awaitSeq waits until the daemon is ready and has caught up, with exactly that many updates.
func (s *server) awaitSeq(seq int) querysock.Status {
	s.t.Helper()
	status := s.await(fmt.Sprint("it has caught up at seq ", seq), func(status querysock.Status) bool {
		lagging := slices.ContainsFunc(status.Partitions, func(p querysock.Partition) bool { return p.Lag > 0 })
		return status.Ready && !lagging && int(status.Seq) >= seq
	})
	if int(status.Seq) != seq {
		s.t.Fatalf("seq is %d, want %d", status.Seq, seq)
	}
	return status
}

// awaitProblem waits until the daemon is unready for a reason that has this text.
func (s *server) awaitProblem(text string) {
	s.t.Helper()
	s.await(fmt.Sprintf("it is unready with %q", text), func(status querysock.Status) bool {
		return !status.Ready && strings.Contains(status.Problem, text)
	})
	if s.client.Ready(context.Background()) == nil {
		s.t.Fatal("/readyz disagrees with the status")
	}
}

// awaitFollowers waits until the hub's followers are these, one update each, and the daemon has consumed nothing else.
func (s *server) awaitFollowers(followers string) {
	s.t.Helper()
	want := strings.Fields(followers)
	s.awaitSeq(len(want))
	var core querysock.Core
	must(s.t, json.Unmarshal(s.ask("xycore?x=1&y=1"), &core))
	if !slices.Equal(core.Sources.IDs, want) {
		s.t.Fatalf("the followers are %q, want %q", core.Sources.IDs, want)
	}
}

// follows returns an update by which each of the named accounts follows the hub.
func follows(followers string) (updates []string) {
	for follower := range strings.FieldsSeq(followers) {
		updates = append(updates, follower+" hub")
	}
	return updates
}

// An orderedStream writes mixed updates over a topic's partitions in turn. Each record starts with a
// tick that is later than the last, so a backlog of them merges into the order in which they were written.
// No two updates have the same time, so any other order leaves the same edges.
type orderedStream struct {
	topic      *kafkatest.Topic
	partitions int
	next       func(count int) []string
	records    int
	written    []string
}

var timeField = regexp.MustCompile(`"time":\d+`)

func newOrderedStream(t testing.TB, broker *kafkatest.Broker, partitions int) *orderedStream {
	return &orderedStream{topic: broker.NewTopic(t, partitions), partitions: partitions, next: mixedUpdates(7, 60)}
}

func (o *orderedStream) write(count int) {
	const perRecord = 9
	records := make([]*kgo.Record, count)
	for i := range records {
		lines := append([]string{fmt.Sprintf(`{"op":"tick","time":%d}`, 1_000_000_000+o.records*perRecord)}, o.next(perRecord)...)
		for j := range lines {
			lines[j] = timeField.ReplaceAllString(lines[j], fmt.Sprintf("${0}.%06d", len(o.written)+j))
		}
		records[i] = &kgo.Record{Partition: int32(o.records % o.partitions), Value: []byte(strings.Join(lines, "\n"))}
		o.records, o.written = o.records+1, append(o.written, lines...)
	}
	o.topic.WriteRecords(records)
}

// checkRead compares a daemon with one that has those flags, and got the stream over its socket with no faults.
func (o *orderedStream) checkRead(s *server, flags ...string) {
	s.t.Helper()
	s.awaitSeq(len(o.written))
	undisturbed := serve(s.t, flags...)
	undisturbed.post(o.written...)
	checkSameState(s.t, s, undisturbed)
	checkVerifies(s.t, "--socket", s.socket)
}

func checkSameAnswers(t testing.TB, got, want *server, queries ...string) {
	t.Helper()
	for _, query := range queries {
		if got, want := string(got.ask(query)), string(want.ask(query)); got != want {
			t.Fatalf("%s:\n got %.400s\nwant %.400s", query, got, want)
		}
	}
}

func unusedPort() int { return kafkatest.UnusedPorts(1) }

func loopback(port int) string { return kafkatest.Loopback(port) }
