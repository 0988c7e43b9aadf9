package ingest

import (
	"testing"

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
