package tests

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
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

// sendLive sends at the live pace, and returns when each batch was due. Like any producer
// that was held up, it then sends all that is due at once.
func sendLive(b *testing.B, producer *ingest.Producer, updates []maintain.Update) (due []time.Time) {
	began := time.Now()
	for sent := 0; sent < len(updates); {
		time.Sleep(time.Until(began.Add(time.Duration(len(due)) * liveEvery)))
		from := sent
		for at := began.Add(time.Duration(len(due)) * liveEvery); sent < len(updates) && !at.After(time.Now()); at = at.Add(liveEvery) {
			due, sent = append(due, at), min(sent+liveBatch, len(updates))
		}
		must(b, producer.Send(b.Context(), updates[from:sent]))
	}
	return due
}

// offsets is a place in a filled topic.
type offsets [3]int64

func (o offsets) after(updates []maintain.Update) offsets {
	for _, u := range updates {
		o[kafka.Murmur2Balancer{}.Balance(kafka.Message{Key: []byte(u.Src)}, 0, 1, 2)]++
	}
	return o
}

// arrivals notes when a reader first had the whole of each live batch.
type arrivals struct {
	ends  []offsets
	times []time.Time
}

func expectArrivals(backlog, live []maintain.Update) *arrivals {
	a, end := new(arrivals), offsets{}.after(backlog)
	for batch := range slices.Chunk(live, liveBatch) {
		end = end.after(batch)
		a.ends = append(a.ends, end)
	}
	return a
}

func (a *arrivals) reach(at offsets) (all bool) {
	for _, end := range a.ends[len(a.times):] {
		if at[0] < end[0] || at[1] < end[1] || at[2] < end[2] {
			return false
		}
		a.times = append(a.times, time.Now())
	}
	return true
}

// report counts from when a batch was due, not from when it went, so a stall counts in full.
func (a *arrivals) report(b *testing.B, due []time.Time) {
	latencies := make([]time.Duration, len(due))
	for i := range due {
		latencies[i] = a.times[i].Sub(due[i])
	}
	slices.Sort(latencies)
	b.ReportMetric(0, "ns/op")
	for name, share := range map[string]float64{"p50": 0.5, "p90": 0.9, "p99": 0.99, "worst": 1} {
		b.ReportMetric(latencies[int(share*float64(len(due)-1))].Seconds()*1e3, name+"-ms")
	}
}

// BenchmarkKafkaLatency times a batch from its producer until the socket shows all of it, on a daemon that
// answers other queries meanwhile. The floor is the same through a consumer that only decodes.
func BenchmarkKafkaLatency(b *testing.B) {
	updates := mathOverflow(b)
	backlog, live := updates[:400_000], updates[400_000:500_000]

	b.Run("floor", func(b *testing.B) {
		topic, producer := filledTopic(b, nil)
		arrived, connected := expectArrivals(nil, live), make(chan struct{})
		connect := sync.OnceFunc(func() { close(connected) })
		var at offsets
		var watching sync.WaitGroup
		watching.Go(func() {
			discard(b, topic, func(batch ingest.Batch) bool {
				connect()
				for _, p := range batch.Positions {
					at[p.Partition] = p.Offset
				}
				return arrived.reach(at)
			})
		})
		<-connected
		due := sendLive(b, producer, live)
		watching.Wait()
		arrived.report(b, due)
	})

	for _, flags := range []string{"", "--window=30d"} {
		b.Run(caseName(flags), func(b *testing.B) {
			topic, producer := filledTopic(b, backlog)
			s := serve(b, reading(topic, strings.Fields(flags)...)...)
			s.awaitPageRank(len(backlog))
			const regular = "3684" // an account that is active throughout
			defer keepQuerying(b, s, "densest", "influential?k=5&limit=100", "community?k=2&l=2&limit=100&vertex="+regular, "vertex?vertex="+regular)()

			arrived := expectArrivals(backlog, live)
			var watching sync.WaitGroup
			watching.Go(func() {
				for at := (offsets{}); !arrived.reach(at); {
					time.Sleep(time.Millisecond)
					for _, p := range s.status().Partitions {
						at[p.Partition] = p.Offset
					}
				}
			})
			due := sendLive(b, producer, live)
			watching.Wait()
			arrived.report(b, due)
		})
	}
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
			sendLive(b, producer, updates[backlog:])
			s.awaitSeq(len(updates))
			b.ReportMetric(0, "ns/op")
			b.ReportMetric((s.metric(cpu)-before)*1e6/live, "cpu-µs/update")
			b.ReportMetric(s.metric("process_resident_memory_bytes")/1e6, "MB")
		})
	}
}
