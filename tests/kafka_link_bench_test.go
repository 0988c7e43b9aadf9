package tests

import (
	"fmt"
	"os/exec"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/kafkatest"
)

// BenchmarkKafkaNarrowLink has the consumer, and then kcat, read 200 partitions over 100 Mbit/s. The sizes
// of batch are the Java producer's default, that of thicket send, and librdkafka's default.
func BenchmarkKafkaNarrowLink(b *testing.B) {
	const partitions, count, recordSize = 200, 600_000, 530
	if _, err := exec.LookPath("kcat"); err != nil {
		b.Skip("needs kcat")
	}
	cluster, port := kafkatest.ApacheCluster(b, 1), kafkatest.UnusedPorts(2)
	far, controller := loopback(port), loopback(port+1)
	link := kafkatest.NewLink(b, far)
	cluster.Configure(
		fmt.Sprintf("listeners=PLAINTEXT://%s,FAR://%s,CONTROLLER://%s", cluster.Address, far, controller),
		fmt.Sprintf("advertised.listeners=PLAINTEXT://%s,FAR://%s", cluster.Address, link.Address),
		"controller.quorum.voters=0@"+controller,
		"listener.security.protocol.map=PLAINTEXT:PLAINTEXT,FAR:PLAINTEXT,CONTROLLER:PLAINTEXT")
	cluster.Start()
	link.Limit(100e6 / 8)
	link.Connect()

	for _, batchSize := range []int32{16 << 10, 256 << 10, 1_000_000} {
		b.Run(fmt.Sprintf("batches-of-%dkB", batchSize/1000), func(b *testing.B) {
			topic := cluster.NewTopic(b, partitions)
			defer topic.Delete()
			records := make([]*kgo.Record, count)
			for i := range records {
				update := fmt.Sprintf(`{"src":"u%d","dst":"u%d","time":%d}`, i%9973, i%997, 1_700_000_000+i)
				records[i] = &kgo.Record{Partition: int32(i % partitions), Value: fmt.Appendf(nil, "%-*s", recordSize, update)}
			}
			topic.WriteRecords(records, kgo.ProducerBatchCompression(kgo.NoCompression()), kgo.ProducerBatchMaxBytes(batchSize),
				kgo.ProducerLinger(time.Second), kgo.MaxBufferedRecords(count))

			measure := func(reader string, read func()) (seconds float64) {
				began, carried := time.Now(), link.Carried()
				read()
				seconds = time.Since(began).Seconds()
				b.ReportMetric(count/seconds, reader+"-records/s")
				b.ReportMetric(float64(link.Carried()-carried)/1e6, reader+"-MB")
				return seconds
			}
			for b.Loop() {
				ours := measure("thicket", func() {
					seen, behindLink := 0, *topic
					behindLink.Broker = &kafkatest.Broker{Address: link.Address}
					discard(b, &behindLink, func(batch ingest.Batch) bool { seen += len(batch.Updates); return seen == count })
				})
				theirs := measure("kcat", func() {
					dots, err := exec.Command("kcat", "-C", "-q", "-b", link.Address, "-t", topic.Name, "-o", "beginning", "-c", fmt.Sprint(count), "-f", ".").Output()
					if err != nil || len(dots) != count {
						b.Fatalf("kcat read %d records: %v", len(dots), err)
					}
				})
				b.ReportMetric(theirs/ours, "ratio")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
