package ingest

import (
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

func (c Cluster) client(topic string) *kafkalog.Client {
	return kafkalog.NewClient(c.Brokers, c.TLS, c.SASL, topic)
}
