package ingest

import (
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

// readAndStop returns a topic whose last partition holds three records, and the positions after them.
func readAndStop(t *testing.T, broker *kafkatest.Broker, partitions int) (*kafkatest.Topic, []Position) {
	topic := broker.NewTopic(t, partitions)
	topic.Write(partitions-1, rows(1, "a b c")...)
	r := consume(t, configFor(topic))
	r.expect("a b c")
	return topic, r.stop()
}

// expectGap checks that a consumer stops at a gap having delivered nothing, and that one that skips gaps reads on.
func expectGap(t *testing.T, topic *kafkatest.Topic, saved []Position, message, afterGap string) {
	t.Helper()
	cfg := configFor(topic)
	r := consume(t, cfg, saved...)
	r.expectFailure(message)
	if len(r.updates) > 0 {
		t.Errorf("delivered %q before stopping", r.sources())
	}

	cfg.SkipGaps = true
	r = consume(t, cfg, saved...)
	r.expect(afterGap)
	r.expectWarning(message)
}

func TestRetentionPastThePositionIsAGap(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, saved := readAndStop(t, broker, 1)
		topic.Write(0, rows(4, "d e f")...)

		topic.DeleteBefore(0, 3)
		consume(t, configFor(topic), saved...).expect("d e f")

		topic.DeleteBefore(0, 5)
		expectGap(t, topic, saved, "offsets 3 to 4 were deleted", "f")
		consume(t, configFor(topic)).expect("f") // to a new store, nothing is missing
	})
}

func TestARecreatedTopicIsAGap(t *testing.T) {
	for name, sources := range map[string]string{"shorter": "x", "as long": "x y z", "longer": "w x y z", "the same again": "a b c d"} {
		t.Run(name, func(t *testing.T) {
			kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
				topic, saved := readAndStop(t, broker, 1)
				topic.Delete()
				topic.Create(1)
				topic.Write(0, rows(1, sources)...)
				expectGap(t, topic, saved, "recreated", sources)
			})
		})
	}
}

func TestATopicRecreatedWithFewerPartitionsIsAGap(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, saved := readAndStop(t, broker, 2)
		topic.Delete()
		topic.Create(1)
		topic.Write(0, rows(1, "x")...)
		expectGap(t, topic, saved, "recreated", "x")
	})
}

func TestATopicRecreatedUnderARunningConsumerStopsIt(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		topic.Write(0, rows(1, "a b")...)
		r := consume(t, configFor(topic))
		r.expect("a b")

		topic.Delete()
		topic.Create(1)
		topic.Write(0, rows(1, "w x y z")...)
		r.expectFailure("recreated")
		if len(r.updates) != 2 {
			t.Errorf("delivered %q", r.sources())
		}
	})
}

func TestSkippingAVanishedPartitionClearsTheGap(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 2)
		topic.Write(1, rows(1, "a b")...)
		cfg := configFor(topic)
		cfg.SkipGaps = true
		r := consume(t, cfg)
		r.expect("a b")

		topic.Delete()
		topic.Create(1)
		topic.Write(0, rows(3, "c")...)
		r.expectWarning("it is gone")
		r.expect("a b c")
		r.awaitPosition(topic, 1, func(at Position) bool { return at.Offset == 0 })
		if got := r.Status().Partitions; len(got) != 1 {
			t.Errorf("the partitions are %+v", got)
		}

		r = consume(t, configFor(topic), r.stop()...)
		r.expect("")
		topic.Grow(2)
		topic.Write(1, rows(4, "d")...)
		r.expect("d")
	})
}

func TestATopicRecreatedBeforeAnythingWasReadIsAGap(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		topic.Write(0, rows(1, "a b")...)
		cfg := configFor(topic)
		cfg.From.Latest = true
		r := consume(t, cfg)
		r.awaitPosition(topic, 0, func(at Position) bool { return at.Offset == 2 })
		saved := r.stop()
		saved[0].Fingerprint, saved[0].Epoch = 0, 0 // as the very first checkpoint has it

		topic.Delete()
		topic.Create(1)
		topic.Write(0, rows(1, "x y z")...)
		expectGap(t, topic, saved, "recreated", "x y z")
	})
}

// The in-process broker cannot lose records, so the position is moved past two that it never had.
func TestAfterATruncationOnlyTheNewRecordsAreRead(t *testing.T) {
	for name, sources := range map[string]string{"shorter": "x", "longer": "x y z"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			topic, saved := readAndStop(t, kafkatest.Fake(t), 1)
			saved[0].Offset += 2
			topic.Fake.ShufflePartitionLeaders()
			topic.Write(0, rows(4, sources)...)
			expectGap(t, topic, saved, "offsets 3 to 4 were read, and then lost", sources)
		})
	}
}

func TestAnExactCopyOfATopicIsNoGap(t *testing.T) {
	t.Parallel()
	topic, noon := kafkatest.Fake(t).NewTopic(t, 1), time.Now()
	topic.WriteRecords([]*kgo.Record{{Value: []byte("a x"), Timestamp: noon}})
	r := consume(t, configFor(topic))
	r.expect("a")
	saved := r.stop()

	topic.Delete()
	topic.Create(1)
	topic.WriteRecords([]*kgo.Record{{Value: []byte("a x"), Timestamp: noon}, {Value: []byte("b x")}})
	consume(t, configFor(topic), saved...).expect("b")
}

// A broker that is out of date names a deposed leader, whose log is shorter than what has been read.
func TestADeposedLeaderIsNoGap(t *testing.T) {
	t.Parallel()
	topic, saved := readAndStop(t, kafkatest.Fake(t), 1)
	saved[0].Offset, saved[0].Fingerprint = 4, 0
	saved[0].Epoch++
	r := consume(t, configFor(topic), saved...)
	r.expectFault("its leader is behind")

	topic.Fake.ShufflePartitionLeaders()
	topic.Write(0, rows(4, "read new")...)
	r.expect("new")
}
