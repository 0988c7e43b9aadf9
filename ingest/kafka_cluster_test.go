package ingest

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

func (r *reading) expectNoWarning() {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.warnings) > 0 {
		r.t.Errorf("warned: %q", r.warnings)
	}
}

func TestManyPartitionsShareANarrowLink(t *testing.T) {
	t.Parallel()
	const partitions, count, size = 200, 20_000, 500
	cluster := kafkatest.FakeCluster(t, 1)
	cluster.Start()
	topic := cluster.NewTopic(t, partitions)
	records, want := make([]*kgo.Record, count), make([]string, count)
	for i := range records {
		want[i] = fmt.Sprint(i)
		records[i] = &kgo.Record{Partition: int32(i * 7 % partitions), Value: fmt.Appendf(nil, "%-*s hub %d", size, want[i], i+1)}
	}
	topic.WriteRecords(records, kgo.ProducerBatchCompression(kgo.NoCompression()), kgo.ProducerLinger(10*time.Millisecond))

	link := cluster.Link(0)
	link.Limit(100e6 / 8)
	before := link.Carried()
	r := newReading(t, configFor(topic), nil)
	r.patience = time.Millisecond // being slow is no reason to be passed
	r.start()
	if got := r.await(count); !slices.Equal(got, want) {
		t.Errorf("%d updates, not in the order of time", len(got))
	}
	r.expectNoWarning()
	if carried := link.Carried() - before; carried > count*size*3/2 {
		t.Errorf("%d bytes crossed the link for %d of records", carried, count*size)
	}
}

const throttle = 30 * time.Millisecond

// throttled is how Apache Kafka answers a fetch that is over the quota.
func throttled(fetch kmsg.Request) kmsg.Response {
	response := fetch.ResponseKind().(*kmsg.FetchResponse)
	response.ThrottleMillis = int32(throttle.Milliseconds())
	return response
}

func TestAQuotaIsObeyedAndLosesNoFetch(t *testing.T) {
	t.Parallel()
	topic, saved := readAndStop(t, kafkatest.Fake(t), 1)
	topic.Write(0, rows(4, "d e")...)

	// This quota refuses every other fetch, so no two in a row succeed.
	var fetches int
	var refusedAt time.Time
	var early atomic.Bool
	topic.Fake.ControlKey(int16(kmsg.Fetch), func(request kmsg.Request) (kmsg.Response, error, bool) {
		topic.Fake.KeepControl()
		if time.Since(refusedAt) < throttle {
			early.Store(true)
		}
		fetches++
		if fetches%2 == 0 {
			return nil, nil, false
		}
		refusedAt = time.Now()
		return throttled(request), nil, true
	})
	r := consume(t, configFor(topic), saved...)
	r.expect("d e")
	topic.Write(0, rows(6, "f")...)
	r.expect("d e f")
	r.expectNoWarning()
	if got := r.Status().Throttle; got != throttle || early.Load() {
		t.Errorf("the throttle shows as %v; a fetch came before its end: %v", got, early.Load())
	}
}

func TestTheLagGrowsWhileAQuotaRefusesEveryFetch(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	topic.Fake.ControlKey(int16(kmsg.Fetch), func(request kmsg.Request) (kmsg.Response, error, bool) {
		topic.Fake.KeepControl()
		return throttled(request), nil, true
	})
	r := consume(t, configFor(topic))
	r.expect("")
	topic.Write(0, rows(1, "a b")...)
	kafkatest.Eventually(t, func() error {
		if status := r.Status(); status.Partitions[0].Lag != 2 {
			return fmt.Errorf("status is %+v", status)
		}
		return nil
	})
}

func TestSlowMetadata(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t, kfake.SleepOutOfOrder()).NewTopic(t, 1)
	topic.Write(0, rows(1, "a")...)
	topic.Fake.ControlKey(int16(kmsg.Metadata), func(kmsg.Request) (kmsg.Response, error, bool) {
		topic.Fake.KeepControl()
		topic.Fake.SleepControl(func() { time.Sleep(2500 * time.Millisecond) })
		return nil, nil, false
	})
	r := consume(t, configFor(topic))
	r.expect("a")
	r.expectNoWarning()
}

func TestASessionIsRenewedBeforeItExpires(t *testing.T) {
	t.Parallel()
	broker := kafkatest.Fake(t, kfake.SeedTopics(1, "t"), kfake.EnableSASL(), kfake.Superuser("PLAIN", "ann", "sesame"),
		kfake.BrokerConfigs(map[string]string{"connections.max.reauth.ms": "100"}))
	var logins atomic.Int64
	broker.Fake.ControlKey(int16(kmsg.SASLAuthenticate), func(kmsg.Request) (kmsg.Response, error, bool) {
		broker.Fake.KeepControl()
		logins.Add(1)
		return nil, nil, false
	})
	r := consume(t, ConsumerConfig{Cluster: Cluster{Brokers: []string{broker.Address}, SASL: plain.Mechanism{Username: "ann", Password: "sesame"}}, Topic: "t"})
	r.expect("")
	enough := logins.Load() + 4
	kafkatest.Eventually(t, func() error {
		if status := r.Status(); !status.CaughtUp {
			t.Fatalf("status is %+v", status)
		}
		if got := logins.Load(); got < enough {
			return fmt.Errorf("%d logins", got)
		}
		return nil
	})
	r.expectNoWarning()
}

func TestAConsumerThatCannotSeeTheWholeTopicIsNotWell(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 2)
	r := consume(t, configFor(topic))
	r.expect("")

	fault := failFetches(topic, 1, -1)
	r.expectFault("partition 1")
	if got := r.Status().Partitions; got[0].Lag != 0 || got[1].Lag != -1 {
		t.Errorf("the partitions are %+v", got)
	}
	fault.Remove()
	r.expect("")

	topic.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Metadata}, Topic: topic.Name, Err: kerr.TopicAuthorizationFailed, Count: -1})
	r.expectFault("Authorization")
}

func TestTopicsAreMergedByTime(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		one, other := broker.NewTopic(t, 2), broker.UnusedTopic(t)
		one.Write(0, "a x 1", "d x 4")
		one.Write(1, "c x 3")
		cfg := configFor(one)
		cfg.MoreTopics = []string{other.Name}
		waiting := consume(t, cfg)
		waiting.expectFault(other.Name)
		waiting.stop()

		other.Create(1)
		other.Write(0, "b x 2", "e x 5")
		r := consume(t, cfg)
		r.expect("a b c d e")

		saved := r.stop()
		other.Write(0, "f x 6")
		one.Write(0, "g x 7")
		consume(t, cfg, saved...).expect("f g")
	})
}

// A broker without topic IDs leaves only the records to tell one log from another.
func TestAnOldBroker(t *testing.T) {
	for name, versions := range map[string]*kversion.Versions{"2.1": kversion.V2_1_0(), "2.7": kversion.V2_7_0()} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			topic := kafkatest.Fake(t, kfake.MaxVersions(versions)).NewTopic(t, 1)
			mustSend(t, producerFor(t, topic), follows(3))
			cfg := configFor(topic)
			cfg.From.Latest = true
			r := consume(t, cfg)
			r.expect("")
			r.awaitPosition(topic, 0, func(at Position) bool { return at.Fingerprint != 0 && at.TopicID == "" })
			saved := r.stop()
			topic.Delete()
			topic.Create(1)
			topic.Write(0, rows(1, "w x y z")...)
			expectGap(t, topic, saved, "recreated", "w x y z")
		})
	}
}

func TestAnotherApplicationsGroupIsLeftAlone(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, saved := readAndStop(t, broker, 1)
		cfg := configFor(topic)
		cfg.Group = topic.Name
		topic.Commit(cfg.Group, 0, 1)
		r := consume(t, cfg, saved...)
		r.expectWarning("another application has committed offset 1")
		r.expect("")
		r.stop()
		if got := topic.Committed(cfg.Group, 0); got != 1 {
			t.Fatalf("the group's offset is %d", got)
		}

		// The first release stored less in a position, and did not mark its commits.
		r = consume(t, cfg, Position{Offset: saved[0].Offset, Fingerprint: saved[0].Fingerprint})
		kafkatest.Eventually(t, func() error {
			if got := topic.Committed(cfg.Group, 0); got != 3 {
				return fmt.Errorf("the group's offset is %d", got)
			}
			return nil
		})
		topic.Write(0, rows(4, "d")...)
		r.expect("d")
	})
}

func TestTheLastRecords(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, noon := broker.NewTopic(t, 3), time.Now().Add(-time.Hour)
		var records []*kgo.Record
		for i, value := range strings.Fields("a b c d e") {
			records = append(records, &kgo.Record{
				Partition: int32(i % 2), Value: []byte(value), Timestamp: noon.Add(time.Duration(i) * time.Second),
				Headers: []kgo.RecordHeader{{Key: "other"}, {Key: "copy", Value: []byte(value)}},
			})
		}
		topic.WriteRecords(records)
		topic.NewTransactor().Begin(0, "no", "no", "no", "no")(false)

		for n, want := range map[int]string{3: "c d e", 9: "a b c d e"} {
			last, err := configFor(topic).lastRecords(t.Context(), topic.Name, n)
			var got []string
			for _, record := range last {
				if copied, _ := record.Header("copy"); string(copied) == string(record.Value) {
					got = append(got, string(record.Value))
				}
			}
			if err != nil || strings.Join(got, " ") != want {
				t.Errorf("the last %d are %q, %v", n, got, err)
			}
		}
	})
}
