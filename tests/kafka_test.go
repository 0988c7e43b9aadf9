package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

func TestAbortedTransactionsNeverReachTheGraph(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		s, producer := serve(t, reading(topic)...), topic.NewTransactor()
		producer.Begin(0, follows("no never")...)(false)
		producer.Begin(0, follows("a")...)(true)
		s.awaitFollowers("a")

		end := producer.Begin(0, follows("no")...)
		topic.Write(0, follows("b")...)
		s.kill()
		s.start()
		s.awaitFollowers("a")
		end(false)
		s.awaitFollowers("a b")
	})
}

func TestAGapStopsTheDaemonUntilItIsAccepted(t *testing.T) {
	for name, c := range map[string]struct {
		stage   func(*kafkatest.Topic)
		message string
	}{
		"retention": {func(topic *kafkatest.Topic) {
			topic.Write(0, follows("lost x y z")...)
			topic.DeleteBefore(0, 3)
		}, "offsets 2 to 2 were deleted before they were read"},
		"recreated": {func(topic *kafkatest.Topic) {
			topic.Delete()
			topic.Create(1)
			topic.Write(0, follows("x y z")...)
		}, "the topic was recreated"},
	} {
		t.Run(name, func(t *testing.T) {
			kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
				topic := broker.NewTopic(t, 1)
				topic.Write(0, follows("a b")...)
				s := serve(t, reading(topic)...)
				s.awaitFollowers("a b")
				s.stop()

				c.stage(topic)
				for range 2 { // stopping forgets nothing, so a supervisor's restart does not slip past the gap
					s.launch()
					if status := s.waitExit(); status != 1 || !strings.Contains(s.log(), c.message) || !strings.Contains(s.log(), "--on-gap continue") {
						t.Fatalf("exit status %d", status)
					}
				}

				s.flags = reading(topic, "--on-gap", "continue")
				s.start()
				s.awaitFollowers("a b x y z")
				s.stop()
				s.flags = reading(topic)
				s.start()
				s.awaitFollowers("a b x y z")

				serve(t, reading(topic)...).awaitFollowers("x y z")
			})
		})
	}
}

func TestATopicRecreatedUnderTheDaemonStopsIt(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		topic.Write(0, follows("a b")...)
		s := serve(t, reading(topic)...)
		s.awaitFollowers("a b")

		topic.Delete()
		s.awaitProblem(topic.Name)
		topic.Create(1)
		topic.Write(0, follows("x y z")...)
		if status := s.waitExit(); status != 1 || !strings.Contains(s.log(), "recreated") {
			t.Fatalf("exit status %d", status)
		}
		s.flags = reading(topic, "--on-gap", "continue")
		s.start()
		s.awaitFollowers("a b x y z")
	})
}

func TestAMistypedTopicIsReportedAndNeverCreated(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.UnusedTopic(t)
		s := newServer(t, reading(topic, "--group", topic.Name)...)
		s.launch()
		s.awaitProblem(fmt.Sprintf("topic %q: no such topic", topic.Name))
		if topic.Partitions() != 0 {
			t.Fatal("the topic was created")
		}

		topic.Create(1)
		topic.Write(0, follows("a")...)
		s.awaitFollowers("a")
		topic.Grow(2)
		topic.Write(1, follows("b")...)
		s.awaitFollowers("a b")
	})
}

func TestFromPlacesOnlyANewStore(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		noon := time.Now().Add(-time.Hour).Truncate(time.Second)
		for from, want := range map[string]string{"earliest": "a b c d", noon.Format(time.RFC3339): "b c d", "latest": "c d"} {
			topic := broker.NewTopic(t, 2)
			topic.WriteRecords([]*kgo.Record{
				{Value: []byte("a hub"), Timestamp: noon.Add(-time.Second)},
				{Value: []byte("b hub"), Timestamp: noon},
			})
			// Once it is ready it has a place in the topic, which not even a crash before any checkpoint may move.
			s := serve(t, reading(topic, "--from", from, "--checkpoint-every", "1h")...)
			s.kill()
			topic.Write(0, follows("c")...)
			topic.Write(1, follows("d")...)
			s.start()
			s.awaitFollowers(want)
		}
	})
}

func TestAPartitionFarBehindLeavesTheSameGraph(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		// Sums and the newest influence depend on the order of arrival; the edges do not.
		flags := []string{"--window", "2000s", "--influence", "given"}
		updates := mixedUpdates(9, 60)(6000)
		var shares [2][]string
		for _, line := range updates {
			var u struct{ Src, Vertex string }
			must(t, json.Unmarshal([]byte(line), &u))
			key := "u0" + u.Src + u.Vertex
			partition := key[len(key)-1] % 2
			shares[partition] = append(shares[partition], line)
		}

		topic := broker.NewTopic(t, 2)
		s := serve(t, reading(topic, flags...)...)
		topic.Write(0, shares[0]...)
		s.awaitSeq(len(shares[0]))
		topic.Write(1, shares[1]...)
		s.awaitSeq(len(updates))

		inOrder := serve(t, flags...)
		inOrder.post(updates...)
		checkSameAnswers(t, s, inOrder, wholeState...)
	})
}

func TestBadRecordsAreListedAndSkipped(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 2)
		s := serve(t, reading(topic, "--window", "1h")...)
		bad := []struct{ value, reason string }{
			{`{"src":"x"}`, "dst"},
			{"x y 4000000000", "--max-skew"},
			{`{"op":"influence","vertex":"a","value":1}`, "influence"},
			{"{\"\x1b[2J\nforged", "line 1"},
			{strings.Repeat("x y\n", 50<<20), "the limit is"},
		}
		values := follows("a")
		for _, record := range bad {
			values = append(values, record.value)
		}
		topic.WriteRecords(kafkatest.Records(1, append(values, follows("b")...)...),
			kgo.ProducerBatchCompression(kgo.ZstdCompression()), kgo.ProducerBatchMaxBytes(256<<20), kgo.BrokerMaxWriteBytes(512<<20))
		if status := s.awaitSeq(len(bad) + 2); status.Edges != 2 || int(status.Skipped.Rejected) != len(bad) {
			t.Fatalf("%+v", status)
		}
		if memory := s.metric("go_memstats_sys_bytes"); memory > 150<<20 {
			t.Errorf("a record that expands to 200 MiB took the daemon to %.0f MiB", memory/(1<<20))
		}
		if log := s.log(); strings.Contains(log, "\x1b") || !strings.Contains(log, `"partition":1,"offset":4`) {
			t.Error("the log has a control code, or lacks a record's place")
		}

		s.stop()
		s.start()
		var listed querysock.Rejected
		must(t, json.Unmarshal(s.ask("rejected"), &listed))
		if len(listed.Records) != len(bad) {
			t.Fatalf("%d records are listed", len(listed.Records))
		}
		for i, got := range listed.Records {
			if got.Partition != 1 || got.Offset != int64(i+1) || !strings.Contains(got.Reason, bad[i].reason) || !strings.HasPrefix(bad[i].value, got.Value) {
				t.Errorf("got %.200v, want the reason %q", got, bad[i].reason)
			}
		}
	})
}

func TestTheGroupShowsProgressAndTheStoreDecides(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 2)
		topic.Write(1, follows("a b c")...)
		flags := reading(topic, "--group", topic.Name, "--checkpoint-every", "10ms")
		s := serve(t, flags...)
		eventually(t, "the group has the offset", func() bool { return topic.Committed(topic.Name, 1) == 3 })
		s.kill()

		must(t, os.RemoveAll(s.data))
		s.start()
		s.awaitFollowers("a b c")
	})
}

func TestTheDaemonReadsEveryCodecOfACompactedTopic(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1, "cleanup.policy=compact", "segment.ms=1", "min.cleanable.dirty.ratio=0")
		write := func(key, follower string, codec kgo.CompressionCodec) {
			padded := follower + " hub" + strings.Repeat(" ", 500) // a producer compresses only what shrinks
			topic.WriteRecords([]*kgo.Record{{Key: []byte(key), Value: []byte(padded)}}, kgo.ProducerBatchCompression(codec))
		}
		codecs := []kgo.CompressionCodec{kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()}
		for i, codec := range codecs {
			write(fmt.Sprint(i), "old", codec)
		}
		for i, codec := range codecs {
			write(fmt.Sprint(i), "abcd"[i:i+1], codec)
		}
		write("last", "e", kgo.NoCompression())

		eventually(t, "a new daemon finds the topic compacted", func() bool {
			if broker.Fake != nil {
				broker.Fake.Compact()
			}
			s := serve(t, reading(topic)...)
			defer s.kill()
			s.await("it has read to the end", func(status querysock.Status) bool {
				return slices.Equal(status.Partitions, []querysock.Partition{{Offset: 9}})
			})
			if s.status().Seq > 5 {
				return false
			}
			s.awaitFollowers("a b c d e")
			return true
		})
	})
}
