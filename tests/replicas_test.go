package tests

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

// awaitPageRank waits until the daemon has consumed that many updates, and ranked the graph that they leave.
func (s *server) awaitPageRank(seq int) {
	s.t.Helper()
	s.awaitSeq(seq)
	s.await("PageRank has caught up", func(status querysock.Status) bool { return int(status.InfluenceSeq) == seq })
}

func TestReplicasAgreeAndOutliveEachOther(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		stream := newOrderedStream(t, broker, 3)
		flags := reading(stream.topic, "--window", "2000s")
		one, other := serve(t, flags...), serve(t, flags...)
		checkAgree := func(replicas ...*server) {
			t.Helper()
			for _, replica := range replicas {
				replica.awaitPageRank(len(stream.written))
			}
			for _, replica := range replicas[1:] {
				checkSameAnswers(t, replica, replicas[0], slices.Concat(wholeState, []string{"influential?k=2&top=20", "skyline"})...)
			}
		}
		stream.write(300)
		checkAgree(one, other)

		stream.write(100)
		other.kill()
		stream.write(100)
		one.awaitSeq(len(stream.written))

		newcomer := newServer(t, flags...)
		if _, stderr, status := thicket(t, "", "backup", newcomer.data, "--socket", one.socket); status != 0 {
			t.Fatal(stderr)
		}
		backedUp := one.status().Partitions
		stream.write(100)
		other.start()
		other.awaitSeq(len(stream.written))

		// With these records gone, only the backup can give the newcomer its graph.
		for _, p := range backedUp {
			stream.topic.DeleteBefore(p.Partition, p.Offset)
		}
		newcomer.start()
		checkAgree(one, other, newcomer)
		checkVerifies(t, "--socket", newcomer.socket)
	})
}

func TestShardsAnswerAsOneDaemonDoes(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		stream := newOrderedStream(t, broker, 1)
		start := func(flags ...string) *server {
			return serve(t, reading(stream.topic, append(flags, "--window", "2000s", "--influence", "newest")...)...)
		}
		whole, dense := start(), start("--indexes", "densest")
		var trees []*server
		for i := range 3 {
			trees = append(trees, start("--indexes", "icp,forest", "--layers", fmt.Sprint(i, "/3")))
		}
		for range 40 { // in small steps, so that the trees are maintained and not rebuilt
			stream.write(8)
		}
		trees[1].kill()
		trees[1].start()
		for _, s := range append([]*server{whole, dense}, trees...) {
			s.awaitSeq(len(stream.written))
			checkVerifies(t, "--socket", s.socket)
		}

		checkSameAnswers(t, dense, whole, "densest?limit=0")
		checkNotKept(t, dense, "/v1/icp", 1, "icp")
		for k := 1; k <= 6; k++ {
			for _, route := range []string{"icp", "forest", "influential"} {
				query := fmt.Sprintf("%s?k=%d", route, k)
				if !strings.Contains(string(whole.ask(query)), `"ids"`) {
					t.Fatalf("%s is empty, which proves nothing", query)
				}
				checkSameAnswers(t, trees[k%3], whole, query)
				checkNotKept(t, trees[(k+1)%3], "/v1/"+route, k, fmt.Sprintf("ask shard %d/3", k%3))
			}
		}
	})
}

func checkNotKept(t *testing.T, s *server, route string, k int, message string) {
	t.Helper()
	err := s.client.Get(context.Background(), route, url.Values{"k": {fmt.Sprint(k)}}, new(any))
	if refusal, ok := errors.AsType[*querysock.Error](err); !ok || refusal.Code != querysock.CodeWrongMode || !strings.Contains(strings.ToLower(refusal.Message), message) {
		t.Errorf("%s for k = %d: got %v, want %q", route, k, err, message)
	}
}

func TestEachTenantHasItsOwnPartitionsAndDaemon(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 3)
		small, large := serve(t, reading(topic, "--partitions", "0")...), serve(t, reading(topic, "--partitions", "1-2")...)
		topic.Grow(4)
		for partition, follower := range []string{"a", "b", "c", "d"} {
			topic.Write(partition, follows(follower)...)
		}
		small.awaitFollowers("a")
		large.awaitFollowers("b c")

		small.stop()
		small.flags = large.flags
		small.launch()
		if small.waitExit() != 1 || !strings.Contains(small.log(), "partitions [0]") {
			t.Error("one tenant's store took another's partitions")
		}
	})
}
