package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
)

func TestConsumerReadsEveryCodec(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, want := broker.NewTopic(t, 1), ""
		for i, codec := range []kgo.CompressionCodec{kgo.NoCompression(), kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()} {
			sources := strings.Repeat(fmt.Sprintf("codec%d ", i), 200)
			topic.WriteRecords(kafkatest.Records(0, rows(1, sources)...), kgo.ProducerBatchCompression(codec))
			want += sources
		}
		consume(t, configFor(topic)).expect(want)
	})
}

func TestABadRecordIsRejectedWholeAndTheStreamGoesOn(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		records := kafkatest.Records(0,
			`{"src":"a","dst":"x"}`+"\n"+`{"src":"b","dst":"x"}`,
			`{"src":"lost","dst":"x"}`+"\n"+`{"src":`,
			"forbidden x 5",
			"",
			"tombstone",
			"\x00\xff"+strings.Repeat("?", 5000),
			"c x 5")
		records[4].Value = nil
		topic.WriteRecords(records)

		cfg := configFor(topic)
		cfg.Check = func(u *maintain.Update) error {
			if u.Src == "forbidden" {
				return errors.New("src: not here")
			}
			return nil
		}
		r := consume(t, cfg)
		r.expect("a b - - - c")
		r.stop()
		for i, want := range []struct {
			offset int64
			reason string
			kept   int
		}{{1, "line 2", len(records[1].Value)}, {2, "not here", 13}, {5, "--schema-registry", keptOfRejected}} {
			if got := r.rejected[i]; got.Offset != want.offset || !strings.Contains(got.Reason, want.reason) || len(got.Value) != want.kept {
				t.Errorf("rejection %d is %+v, want %+v", i, got, want)
			}
		}
	})
}

func TestARecordThatExpandsHugelyCostsOnlyItself(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		huge := strings.Repeat("x y 1\n", kafkalog.MaxRecordSize)
		topic.WriteRecords(kafkatest.Records(0, "a x 1", huge, "b x 2"),
			kgo.ProducerBatchCompression(kgo.ZstdCompression()), kgo.ProducerBatchMaxBytes(64<<20))
		r := consume(t, configFor(topic))
		r.expect("a - b")
		r.stop()
		if !strings.Contains(r.rejected[0].Reason, "the limit is") {
			t.Errorf("the reason is %q", r.rejected[0].Reason)
		}
	})
}

func TestAnUpdateWithoutATimeTakesItsRecords(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		created, started := time.UnixMilli(1_700_000_000_123), time.Now().Add(-time.Minute)
		for _, kind := range []string{"CreateTime", "LogAppendTime"} {
			if kind == "LogAppendTime" && broker.Fake != nil {
				continue // kfake ignores the setting
			}
			topic := broker.NewTopic(t, 1, "message.timestamp.type="+kind)
			topic.WriteRecords([]*kgo.Record{{Value: []byte("a b"), Timestamp: created}})
			r := consume(t, configFor(topic))
			r.expect("a")
			r.stop()
			if got := time.Unix(0, r.updates[0].Time); kind == "CreateTime" && !got.Equal(created) || kind == "LogAppendTime" && got.Before(started) {
				t.Errorf("%s: the time is %v", kind, got)
			}
		}
	})
}

func TestResumingInsideABatchRepeatsNothing(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		topic.WriteRecords(kafkatest.Records(0, rows(1, "a b c d")...), kgo.ProducerLinger(50*time.Millisecond))
		r := consume(t, configFor(topic), Position{Offset: 2})
		r.expect("c d")

		saved := r.stop()
		topic.Write(0, rows(5, "e")...)
		consume(t, configFor(topic), saved...).expect("e")
	})
}

func TestOnlyCommittedRecordsAreRead(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		one, other := topic.NewTransactor(), topic.NewTransactor()

		endOne, endOther := one.Begin(0, rows(1, "no no")...), other.Begin(0, rows(1, "a")...)
		topic.Write(0, rows(1, "b")...)
		endOne(false)
		one.Begin(0, rows(1, "c")...)(true)
		endOther(true)
		r := consume(t, configFor(topic))
		r.expect("a b c")

		// An open transaction hides what follows it. Once aborted, it leaves a tail of nothing but a marker.
		end := one.Begin(0, rows(1, "no")...)
		topic.Write(0, rows(1, "d")...)
		r.expect("a b c")
		end(false)
		r.expect("a b c d")

		// A resumed reader can stand inside an aborted transaction.
		consume(t, configFor(topic), Position{Offset: 1}).expect("a b c d")
	})
}

func TestACompactedTopicIsReadToItsEnd(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1, "cleanup.policy=compact", "segment.ms=1", "min.cleanable.dirty.ratio=0")
		write := func(key, source string) {
			topic.WriteRecords([]*kgo.Record{{Key: []byte(key), Value: []byte(source + " x 1")}})
		}
		write("first", "first")
		write("k", "old")
		early := consume(t, configFor(topic))
		early.expect("first old")
		saved := early.stop()
		for range 4 { // each by another producer, whose last batch the cleaner empties but keeps
			write("k", "old")
		}
		write("k", "new")
		write("last", "last")

		kafkatest.Eventually(t, func() error {
			if broker.Fake != nil {
				broker.Fake.Compact()
			}
			r := consume(t, configFor(topic))
			defer r.stop()
			if got := r.await(3); !slices.Equal(got, []string{"first", "new", "last"}) {
				return fmt.Errorf("not compacted: %q", got)
			}
			return nil
		})
		// The record that a position's fingerprint is of may be gone, which is no sign of another topic.
		consume(t, configFor(topic), saved...).expect("new last")
	})
}

func TestAMissingTopicIsReportedAndNotCreated(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.UnusedTopic(t)
		cfg := configFor(topic)
		cfg.From.Latest = true
		r := consume(t, cfg)
		r.expectFault("no such topic")
		r.expectWarning(topic.Name)

		topic.Create(2) // fails if it exists
		topic.Write(1, rows(1, "a b")...)
		r.expect("a b")
	})
}

func TestAddedPartitionsAreReadWhole(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 1)
		topic.Write(0, rows(1, "old")...)
		cfg := configFor(topic)
		cfg.From.Latest = true
		r := consume(t, cfg)
		r.expect("")

		topic.Grow(2)
		topic.Write(1, rows(2, "a")...)
		r.expect("a")

		saved := r.stop()
		topic.Grow(3)
		topic.Write(0, rows(3, "b")...)
		topic.Write(2, rows(4, "c")...)
		consume(t, cfg, saved...).expect("b c")
	})
}

func TestFromATime(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, noon := broker.NewTopic(t, 2), time.Now().Add(-time.Hour).Truncate(time.Second)
		topic.WriteRecords([]*kgo.Record{
			{Partition: 0, Value: []byte("early x"), Timestamp: noon.Add(-time.Millisecond)},
			{Partition: 0, Value: []byte("a x"), Timestamp: noon},
			{Partition: 1, Value: []byte("early x"), Timestamp: noon.Add(-time.Minute)},
		})
		cfg := configFor(topic)
		cfg.From.Time = noon
		r := consume(t, cfg)
		r.expect("a")
		topic.Write(1, "b x")
		r.expect("a b")
	})
}

func TestChosenPartitions(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 3)
	for partition, source := range []string{"a", "b", "c"} {
		topic.Write(partition, rows(1, source)...)
	}
	cfg := configFor(topic)
	cfg.Partitions = []int{2, 0}
	consume(t, cfg).expect("a c")

	cfg.Partitions = []int{1, 3}
	consume(t, cfg).expectFault("no partition 3")
}

func TestProgressShowsInTheGroupButIsNeverReadBack(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 2)
		topic.Write(1, rows(1, "a b c")...)
		cfg := configFor(topic)
		cfg.Group = topic.Name
		r := consume(t, cfg)
		r.expect("a b c")
		r.Commit([]Position{{Partition: 1, Offset: 2}})
		kafkatest.Eventually(t, func() error {
			if offset := topic.Committed(cfg.Group, 1); offset != 2 {
				return fmt.Errorf("the group's offset is %d", offset)
			}
			return nil
		})
		consume(t, cfg).expect("a b c")

		r.Commit([]Position{{Partition: 1, Offset: 3}})
		r.stop()
		if broker.Fake != nil && topic.Committed(cfg.Group, 1) != 3 { // a busy JVM may outlast lastCommitWait
			t.Error("the commit before a stop was dropped")
		}
	})
}
