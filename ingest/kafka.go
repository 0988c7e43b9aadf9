package ingest

import (
	"context"
	"crypto/tls"

	"github.com/segmentio/kafka-go/sasl"

	"github.com/thicket-graph/thicket/internal/kafkalog"
)

// Cluster says how to reach Kafka.
type Cluster struct {
	Brokers []string       // host:port of one or more of them
	TLS     *tls.Config    // nil for plain TCP
	SASL    sasl.Mechanism // nil for no login
}

func (c Cluster) client() *kafkalog.Client {
	return kafkalog.NewClient(kafkalog.Cluster(c))
}

// lastRecords returns a topic's n newest records, oldest first. It changes nothing on the cluster.
func (c Cluster) lastRecords(ctx context.Context, topic string, n int) ([]kafkalog.Record, error) {
	client := c.client()
	defer client.Close()
	return client.Tail(ctx, topic, n)
}
