package delivery

import (
	"context"
	"encoding/json"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/querysock"
)

const topicName = "topic"

type topic struct{ producer *ingest.Producer }

// Topic returns a receiver that writes each alert's JSON to a Kafka topic.
func Topic(cluster ingest.Cluster, name string) Receiver {
	return topic{ingest.NewProducer(cluster, name)}
}

func (topic) Name() string { return topicName }
func (t topic) Close()     { t.producer.Close() }

func (t topic) Send(ctx context.Context, alert querysock.Alert) error {
	value, err := json.Marshal(alert)
	if err != nil {
		return err
	}
	return t.producer.SendRecords(ctx, []ingest.Record{{Key: []byte(subjectOf(alert)), Value: value}})
}

// subjectOf names what an alert is about. As a record's key, it keeps the alerts about one thing in order.
func subjectOf(alert querysock.Alert) string {
	switch {
	case alert.Ring != nil:
		return alert.Ring.ID
	case alert.Surge != nil:
		return alert.Surge.ID
	}
	return "density"
}
