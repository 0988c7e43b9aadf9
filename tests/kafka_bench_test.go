package tests

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// The live benchmarks send 5,000 updates a second, at the pace of the Java producer's default linger.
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
func discard(b *testing.B, topic *kafkatest.Topic, seen func(updates []maintain.Update) (enough bool)) {
	consumer, err := ingest.NewConsumer(ingest.ConsumerConfig{Cluster: ingest.Cluster{Brokers: []string{topic.Address}}, Topic: topic.Name}, nil)
	must(b, err)
	ctx, stop := context.WithCancel(b.Context())
	defer stop()
	go func() {
		for batch := range consumer.Batches() {
			if ctx.Err() == nil && seen(batch.Updates) {
				stop()
			}
		}
	}()
	must(b, consumer.Run(ctx))
}

// BenchmarkKafkaBacklog times a new daemon from its launch until all of a topic is visible, with every index and checkpoints.
func BenchmarkKafkaBacklog(b *testing.B) {
	updates := mathOverflow(b)
	topic, _ := filledTopic(b, updates)
	binary(b)
	for _, window := range []string{"30d", "365d"} {
		b.Run("window="+window, func(b *testing.B) {
			var bare, full time.Duration
			for b.Loop() {
				began, count := time.Now(), 0
				discard(b, topic, func(batch []maintain.Update) bool { count += len(batch); return count == len(updates) })
				bare += time.Since(began)

				s := newServer(b, reading(topic, "--window", window)...)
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

// sendLive sends at the live pace. It tells due of each batch first, and when it should have gone, so a stall counts in full.
func sendLive(b *testing.B, producer *ingest.Producer, updates []maintain.Update, due func(batch []maintain.Update, at time.Time)) {
	at := time.Now()
	for batch := range slices.Chunk(updates, liveBatch) {
		at = at.Add(liveEvery)
		time.Sleep(time.Until(at))
		due(batch, at)
		must(b, producer.Send(b.Context(), batch))
	}
}

// BenchmarkKafkaLatency times an update from its producer until a query shows it, on a daemon with default
// settings that answers other queries meanwhile. The floor is the same through a consumer that only decodes.
func BenchmarkKafkaLatency(b *testing.B) {
	const backlog, live = 400_000, 100_000
	updates := mathOverflow(b)[:backlog+live]
	for i := backlog; i < len(updates); i += liveBatch { // one update of each batch brings a new vertex
		updates[i].Src = fmt.Sprint("probe", (i-backlog)/liveBatch)
	}
	run := func(b *testing.B, producer *ingest.Producer, await func(probe string)) {
		type probe struct {
			id  string
			due time.Time
		}
		probes := make(chan probe, live/liveBatch)
		var latencies []time.Duration
		var watching sync.WaitGroup
		watching.Go(func() {
			for p := range probes {
				await(p.id)
				latencies = append(latencies, time.Since(p.due))
			}
		})
		sendLive(b, producer, updates[backlog:], func(batch []maintain.Update, at time.Time) { probes <- probe{batch[0].Src, at} })
		close(probes)
		watching.Wait()

		slices.Sort(latencies)
		b.ReportMetric(0, "ns/op")
		for name, share := range map[string]float64{"p50": 0.5, "p90": 0.9, "p99": 0.99, "worst": 1} {
			b.ReportMetric(latencies[int(share*float64(len(latencies)-1))].Seconds()*1e3, name+"-ms")
		}
	}

	b.Run("floor", func(b *testing.B) {
		topic, producer := filledTopic(b, updates[:1])
		arrived := make([]chan struct{}, live/liveBatch)
		for i := range arrived {
			arrived[i] = make(chan struct{})
		}
		arrival := func(probe string) chan struct{} {
			i, _ := strconv.Atoi(strings.TrimPrefix(probe, "probe"))
			return arrived[i]
		}
		connected, count := make(chan struct{}), 0
		go discard(b, topic, func(batch []maintain.Update) bool {
			for _, u := range batch {
				if count++; count == 1 {
					close(connected)
				} else if strings.HasPrefix(u.Src, "probe") {
					close(arrival(u.Src))
				}
			}
			return count > live
		})
		<-connected
		run(b, producer, func(probe string) { <-arrival(probe) })
	})

	b.Run("daemon", func(b *testing.B) {
		topic, producer := filledTopic(b, updates[:backlog])
		s := serve(b, reading(topic)...)
		s.awaitPageRank(backlog)
		defer keepQuerying(b, s, "densest", "influential?k=5&limit=100", "community?vertex=1&k=2&l=2&limit=100", "vertex?vertex=1", "status")()
		run(b, producer, func(probe string) {
			for {
				err := s.client.Get(b.Context(), "/v1/vertex", url.Values{"vertex": {probe}}, new(struct{}))
				if refusal, ok := errors.AsType[*querysock.Error](err); !ok || refusal.Code != querysock.CodeUnknownVertex {
					if err != nil {
						b.Error(err)
					}
					return
				}
				time.Sleep(200 * time.Microsecond)
			}
		})
	})
}

// keepQuerying asks the queries in turn, 50 a second.
func keepQuerying(b *testing.B, s *server, queries ...string) (stop func()) {
	ctx, cancel := context.WithCancel(b.Context())
	var querying sync.WaitGroup
	querying.Go(func() {
		for i, ticks := 0, time.Tick(20*time.Millisecond); ctx.Err() == nil; i++ {
			s.ask(queries[i%len(queries)])
			<-ticks
		}
	})
	return func() { cancel(); querying.Wait() }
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
			sendLive(b, producer, updates[backlog:], func([]maintain.Update, time.Time) {})
			s.awaitSeq(len(updates))
			b.ReportMetric(0, "ns/op")
			b.ReportMetric((s.metric(cpu)-before)*1e6/live, "cpu-µs/update")
			b.ReportMetric(s.metric("process_resident_memory_bytes")/1e6, "MB")
		})
	}
}
