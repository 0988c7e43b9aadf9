package ingest

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

// writeBacklog spreads records unevenly over the first three partitions, several at each time.
// It returns their sources by time, and of equal times by partition.
func writeBacklog(topic *kafkatest.Topic, count int) []string {
	random := rand.New(rand.NewPCG(1, 2))
	records := make([]*kgo.Record, count)
	for i := range records {
		partition := []int32{0, 0, 0, 0, 1, 1, 2}[random.IntN(7)]
		records[i] = &kgo.Record{Partition: partition, Value: fmt.Appendf(nil, "%07d:%d:%07d %s %d", i/3, partition, i, strings.Repeat("x", 60), i/3)}
	}
	topic.WriteRecords(records, kgo.ProducerBatchCompression(kgo.NoCompression()), kgo.ProducerBatchMaxBytes(100_000))

	sources := make([]string, count)
	for i, record := range records {
		sources[i], _, _ = strings.Cut(string(record.Value), " ")
	}
	slices.Sort(sources)
	return sources
}

func TestABacklogHasOneOrderWhereverItIsResumed(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic := broker.NewTopic(t, 4)
		want := writeBacklog(topic, 30_000)

		var got []string
		saved := map[int]Position{}
		for len(got) < len(want) {
			batch := firstBatchOfUpdates(t, configFor(topic), saved)
			for _, u := range batch.Updates {
				got = append(got, u.Src)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d updates, not in the order of time and partition", len(got))
		}
	})
}

// firstBatchOfUpdates runs a consumer for that long, and brings saved up to date.
func firstBatchOfUpdates(t *testing.T, cfg ConsumerConfig, saved map[int]Position) (batch Batch) {
	var positions []Position
	for _, p := range saved {
		positions = append(positions, p)
	}
	r := newReading(t, cfg, positions)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	stopped := make(chan error)
	go func() { stopped <- r.Run(ctx) }()
	for batch = range r.Batches() {
		for _, p := range batch.Positions {
			saved[p.Partition] = p
		}
		if len(batch.Updates) > 0 {
			break
		}
	}
	late := ctx.Err()
	cancel()
	if err := cmp.Or(<-stopped, late); err != nil {
		t.Fatal(err)
	}
	return batch
}

func failFetches(topic *kafkatest.Topic, partition int32, count int) *kfake.FaultHandle {
	return topic.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Topic: topic.Name, Partitions: []int32{partition}, Err: kerr.NotLeaderForPartition, Count: count})
}

func TestTheOthersWaitForASlowPartition(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 2)
	topic.Write(0, rows(10, "c d")...)
	topic.Write(1, rows(1, "a b")...)
	failFetches(topic, 1, 4)

	r := newReading(t, configFor(topic), nil)
	r.patience = time.Hour
	r.start()
	r.expect("a b c d")
}

func TestAnIdlePartitionHoldsNothingUp(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 2)
	r := newReading(t, configFor(topic), nil)
	r.patience = time.Hour
	r.start()
	r.expect("")
	topic.Write(1, rows(1, "a")...)
	r.expect("a")
}

func TestADeadPartitionIsPassedAndLaterCaughtUp(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 2)
	topic.Write(0, rows(10, "c d")...)
	topic.Write(1, rows(1, "a b")...)
	fault := failFetches(topic, 1, -1)

	r := newReading(t, configFor(topic), nil)
	r.patience = 50 * time.Millisecond
	r.start()
	r.expectFault("partition 1")
	r.expectWarning("go ahead")
	fault.Remove()
	r.expect("c d a b")
}

func TestAFullQueuePausesReading(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 3)
	want := writeBacklog(topic, 60_000)

	r := newReading(t, configFor(topic), nil)
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() { stopped <- r.Run(ctx) }()
	kafkatest.Eventually(t, func() error {
		if queued := len(r.Batches()); queued < queuedBatches {
			return fmt.Errorf("%d batches are queued", queued)
		}
		return nil
	})
	var read, lag int64
	for _, p := range r.Status().Partitions {
		read, lag = read+p.Offset, lag+p.Lag
	}
	if read+lag != int64(len(want)) || lag < read || r.Status().CaughtUp {
		t.Errorf("status is %+v", r.Status())
	}
	cancel()
	if err := <-stopped; err != nil {
		t.Error(err)
	}
}
