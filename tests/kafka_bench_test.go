package tests

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
)

// A live stream has 5,000 updates a second, at the pace of the Java producer's default linger.
const (
	liveEvery = 5 * time.Millisecond
	liveBatch = 25
)

// mathOverflow returns that real stream in the order of its times.
func mathOverflow(b *testing.B) []maintain.Update {
	rows := gzippedRows(b, dataFile(b, "sx-mathoverflow.txt.gz"))
	updates, err := ingest.Decode([]byte(strings.Join(rows, "\n")), time.Now(), nil)
	must(b, err)
	slices.SortStableFunc(updates, func(a, b maintain.Update) int { return cmp.Compare(a.Time, b.Time) })
	return updates
}

// filledTopic returns a topic of three partitions that holds the updates, one a record, and its producer.
func filledTopic(b *testing.B, updates []maintain.Update) (*kafkatest.Topic, *ingest.Producer) {
	topic := kafkatest.Apache(b).NewTopic(b, 3)
	producer := ingest.NewProducer(ingest.Cluster{Brokers: []string{topic.Address}}, topic.Name)
	b.Cleanup(producer.Close)
	must(b, producer.Send(b.Context(), updates))
	return topic, producer
}

// discard reads and decodes a topic as the daemon does, until seen has had enough.
func discard(b *testing.B, topic *kafkatest.Topic, seen func(ingest.Batch) (enough bool)) {
	consumer, err := ingest.NewConsumer(ingest.ConsumerConfig{Cluster: ingest.Cluster{Brokers: []string{topic.Address}}, Topic: topic.Name}, nil)
	must(b, err)
	ctx, stop := context.WithCancel(b.Context())
	defer stop()
	go func() {
		for batch := range consumer.Batches() {
			if ctx.Err() == nil && seen(batch) {
				stop()
			}
		}
	}()
	must(b, consumer.Run(ctx))
}

func caseName(flags string) string { return cmp.Or(strings.TrimPrefix(flags, "--"), "defaults") }

// BenchmarkKafkaBacklog times a new daemon from its launch until all of a topic is visible, with every index and checkpoints.
func BenchmarkKafkaBacklog(b *testing.B) {
	updates := mathOverflow(b)
	topic, _ := filledTopic(b, updates)
	binary(b)
	for _, flags := range []string{"--window=30d", "--window=365d", ""} {
		b.Run(caseName(flags), func(b *testing.B) {
			var bare, full time.Duration
			for b.Loop() {
				began, count := time.Now(), 0
				discard(b, topic, func(batch ingest.Batch) bool { count += len(batch.Updates); return count == len(updates) })
				bare += time.Since(began)

				s := newServer(b, reading(topic, strings.Fields(flags)...)...)
				began = time.Now()
				s.launch()
				s.awaitSeq(len(updates))
				full += time.Since(began)
				s.kill()
			}
			total := float64(b.N * len(updates))
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(total/bare.Seconds(), "discarded/s")
			b.ReportMetric(total/full.Seconds(), "applied/s")
			b.ReportMetric(bare.Seconds()/full.Seconds(), "ratio")
		})
	}
}

// sendLive sends at the live pace. Like any producer that was held up, it then sends all that is due at once.
func sendLive(b *testing.B, producer *ingest.Producer, updates []maintain.Update) {
	began := time.Now()
	for sent := 0; sent < len(updates); {
		time.Sleep(time.Until(began.Add(time.Duration(sent/liveBatch) * liveEvery)))
		due := min(int(time.Since(began)/liveEvery+1)*liveBatch, len(updates))
		must(b, producer.Send(b.Context(), updates[sent:due]))
		sent = due
	}
}

// BenchmarkShards measures the processor time and memory of one daemon for each way to cut the index work.
func BenchmarkShards(b *testing.B) {
	const live = 25_000
	updates := mathOverflow(b)
	backlog := len(updates) - live
	for _, shard := range []string{
		"densest,icp,forest,rings", "none", "densest", "rings", "icp", "forest",
		"icp,forest", "icp,forest 0/2", "icp,forest 1/2", "icp,forest 0/4", "icp,forest 3/4",
	} {
		b.Run(strings.ReplaceAll(shard, "/", "of"), func(b *testing.B) {
			indexes, layers, _ := strings.Cut(shard, " ")
			topic, producer := filledTopic(b, updates[:backlog])
			s := serve(b, reading(topic, "--indexes", indexes, "--layers", cmp.Or(layers, "0/1"), "--influence", "newest")...)
			s.awaitSeq(backlog)
			s.stop() // so that memory is that of a running daemon, and not what the backlog left
			s.start()

			const cpu = "process_cpu_seconds_total"
			before := s.metric(cpu)
			sendLive(b, producer, updates[backlog:])
			s.awaitSeq(len(updates))
			b.ReportMetric(0, "ns/op")
			b.ReportMetric((s.metric(cpu)-before)*1e6/live, "cpu-µs/update")
			b.ReportMetric(s.metric("process_resident_memory_bytes")/1e6, "MB")
		})
	}
}
