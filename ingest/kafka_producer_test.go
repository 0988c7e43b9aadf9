package ingest

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
)

func producerFor(t testing.TB, topic *kafkatest.Topic) *Producer {
	producer := NewProducer(configFor(topic).Cluster, topic.Name)
	t.Cleanup(producer.Close)
	return producer
}

// follows returns adds among a thousand accounts, a second apart.
func follows(count int) []maintain.Update {
	updates := make([]maintain.Update, count)
	for i := range updates {
		updates[i] = maintain.Update{Src: fmt.Sprint("user", i*7%1000), Dst: fmt.Sprint("user", i%997), Time: int64(1_700_000_000+i) * 1e9, Weight: 1}
	}
	return updates
}

func mustSend(t testing.TB, producer *Producer, updates []maintain.Update) {
	t.Helper()
	if err := producer.Send(t.Context(), updates); err != nil {
		t.Fatal(err)
	}
}

func expectUpdates(t *testing.T, topic *kafkatest.Topic, want []maintain.Update) {
	t.Helper()
	r := consume(t, configFor(topic))
	r.await(len(want))
	r.stop()
	if !slices.Equal(r.updates, want) {
		t.Errorf("read %d updates that differ from the %d sent", len(r.updates), len(want))
	}
}

func TestWhatIsSentIsRead(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, updates := broker.UnusedTopic(t), follows(20_000)
		updates[1] = maintain.Update{Op: maintain.RemoveVertex, Vertex: "a \"b\"\n", Time: updates[1].Time}
		updates[2] = maintain.Update{Op: maintain.Tick, Time: updates[2].Time}
		producer := producerFor(t, topic)
		mustSend(t, producer, updates[:10])
		mustSend(t, producer, updates[10:])
		expectUpdates(t, topic, updates)
	})
}

func TestASourceGoesWhereOtherClientsPutItsKey(t *testing.T) {
	t.Parallel()
	topic, updates := kafkatest.Fake(t).NewTopic(t, 5), follows(100)
	mustSend(t, producerFor(t, topic), updates)

	cfg := configFor(topic)
	cfg.Partitions = []int{3}
	java := kgo.StickyKeyPartitioner(nil).ForTopic(topic.Name)
	var want []string
	for _, u := range updates {
		if java.Partition(&kgo.Record{Key: []byte(u.Src)}, 5) == 3 {
			want = append(want, u.Src)
		}
	}
	consume(t, cfg).expect(strings.Join(want, " "))
}

func TestARepeatedWriteIsNotDoubled(t *testing.T) {
	t.Parallel()
	topic, updates := kafkatest.Fake(t).NewTopic(t, 2), follows(100)
	// With this error the broker keeps the records all the same.
	fault := topic.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.RequestTimedOut, Count: 3})
	mustSend(t, producerFor(t, topic), updates)
	if fault.Hits() != 3 {
		t.Fatalf("%d writes failed", fault.Hits())
	}
	expectUpdates(t, topic, updates)
}

func TestARefusedWriteIsReportedAndTheNextGoesThrough(t *testing.T) {
	t.Parallel()
	topic, updates := kafkatest.Fake(t).NewTopic(t, 1), follows(4)
	producer := producerFor(t, topic)
	mustSend(t, producer, updates[:2])
	topic.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.TopicAuthorizationFailed})
	if err := producer.Send(t.Context(), updates[2:]); err == nil || !strings.Contains(err.Error(), "Authorization") {
		t.Fatalf("got %v", err)
	}
	mustSend(t, producer, updates[2:])
	expectUpdates(t, topic, updates)
}

func TestBothSidesOutlastAHangUpAtAnyRequest(t *testing.T) {
	for _, key := range []kmsg.Key{kmsg.ApiVersions, kmsg.InitProducerID, kmsg.Produce, kmsg.ListOffsets, kmsg.Fetch} {
		t.Run(key.Name(), func(t *testing.T) {
			t.Parallel()
			topic, updates := kafkatest.Fake(t).NewTopic(t, 1), follows(4)
			hangUp := func() {
				topic.Fake.ControlKey(int16(key), func(kmsg.Request) (kmsg.Response, error, bool) { return nil, io.EOF, true })
			}
			if key != kmsg.ApiVersions { // a producer takes a cluster that has never answered for a mistake
				hangUp()
			}
			mustSend(t, producerFor(t, topic), updates)
			hangUp()
			expectUpdates(t, topic, updates)
		})
	}
}

func TestBothSidesFollowAMovingLeader(t *testing.T) {
	t.Parallel()
	topic, updates := kafkatest.Fake(t, kfake.NumBrokers(3)).NewTopic(t, 1), follows(30)
	producer, r := producerFor(t, topic), consume(t, configFor(topic))
	for leader := range 3 {
		if err := topic.Fake.MoveTopicPartition(topic.Name, 0, int32(leader)); err != nil {
			t.Fatal(err)
		}
		mustSend(t, producer, updates[10*leader:10*leader+10])
	}
	r.await(len(updates))
	r.stop()
	if !slices.Equal(r.updates, updates) {
		t.Errorf("read %v", r.updates)
	}
}

func TestBatchesShrinkToWhatTheTopicTakes(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, updates := broker.NewTopic(t, 2, "max.message.bytes=131072"), follows(20_000)
		producer := producerFor(t, topic)
		mustSend(t, producer, updates)
		expectUpdates(t, topic, updates)

		err := producer.SendRecords(t.Context(), []Record{{Value: make([]byte, 200<<10)}})
		if err == nil || !strings.Contains(err.Error(), "max.message.bytes") {
			t.Errorf("for one record that is too large, got %v", err)
		}
	})
}
