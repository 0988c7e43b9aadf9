// Package kafkatest stages topics and faults for tests, alike on an in-process broker and on Apache Kafka.
// It speaks through franz-go, so that Thicket's client is tested against another's.
package kafkatest

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
)

// Broker is a cluster that a test may use.
type Broker struct {
	Address string
	Fake    *kfake.Cluster // nil for Apache Kafka

	replicas int // of each partition of a new topic; 0 for one
}

// Fake starts an in-process broker that, like tests/kafka.sh, creates topics on demand with three partitions.
func Fake(t testing.TB, options ...kfake.Opt) *Broker {
	t.Helper()
	defaults := []kfake.Opt{kfake.NumBrokers(1), kfake.AllowAutoTopicCreation(), kfake.DefaultNumPartitions(3)}
	cluster, err := kfake.NewCluster(append(defaults, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(cluster.Close)
	return &Broker{Address: cluster.ListenAddrs()[0], Fake: cluster}
}

// Apache returns the broker that THICKET_TEST_KAFKA names, or skips the test.
func Apache(t testing.TB) *Broker {
	t.Helper()
	address := os.Getenv("THICKET_TEST_KAFKA")
	if address == "" {
		t.Skip("needs Apache Kafka: run tests/kafka.sh PORT, and set THICKET_TEST_KAFKA=127.0.0.1:PORT")
	}
	return &Broker{Address: address}
}

// Each runs a test on both kinds of broker, in parallel with other tests.
func Each(t *testing.T, test func(*testing.T, *Broker)) {
	t.Parallel()
	t.Run("fake", func(t *testing.T) { t.Parallel(); test(t, Fake(t)) })
	t.Run("apache", func(t *testing.T) { t.Parallel(); test(t, Apache(t)) })
}

func (b *Broker) client(t testing.TB, options ...kgo.Opt) *kgo.Client {
	t.Helper()
	defaults := []kgo.Opt{
		kgo.SeedBrokers(strings.Split(b.Address, ",")...),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.ProducerLinger(0),
		kgo.MetadataMinAge(20 * time.Millisecond),
		kgo.UnknownTopicRetries(-1),
		kgo.DisableClientMetrics(),
	}
	client, err := kgo.NewClient(append(defaults, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	return client
}

// patience is long enough for a machine under heavy load.
const patience = 90 * time.Second

// Eventually waits until try succeeds, or fails the test with its last error.
func Eventually(t testing.TB, try func() error) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for err := try(); err != nil; err = try() {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}
