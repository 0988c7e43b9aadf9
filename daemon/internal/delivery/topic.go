package delivery

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/querysock"
)

const topicName = "topic"

type topic struct {
	origin   Origin
	producer *ingest.Producer
}

// Topic returns a receiver that writes each alert's JSON to a Kafka topic.
func Topic(origin Origin, cluster ingest.Cluster, name string) Receiver {
	return topic{origin, ingest.NewProducer(cluster, name)}
}

func (topic) Name() string { return topicName }
func (t topic) Close()     { t.producer.Close() }

func (t topic) Send(ctx context.Context, alert querysock.Alert) error {
	m := t.origin.messageOf(alert)
	value, err := json.Marshal(m)
	if err != nil {
		return err
	}
	// The key keeps the alerts about one thing in one partition, and so in order.
	return t.producer.SendRecords(ctx, []ingest.Record{{Key: []byte(cmp.Or(m.Case, "density")), Value: value}})
}
