package ingest

import (
	"context"
	"fmt"
	"sync"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/maintain"
)

// Record is a Kafka record to be sent. Records of one key keep their order.
type Record struct{ Key, Value []byte }

// Producer writes to a topic, which the broker may create for it. It rides out a fault of up
// to a minute without writing anything twice. It is safe for concurrent use.
type Producer struct {
	topic  string
	client *kafkalog.Client

	mu     sync.Mutex
	writer *kafkalog.Writer
}

// NewProducer returns a producer that connects when it first sends.
func NewProducer(cluster Cluster, topic string) *Producer {
	client := cluster.client()
	return &Producer{topic: topic, client: client, writer: client.NewWriter(topic)}
}

// Send writes each update as a JSON record, keyed by its source or vertex. See [Producer.SendRecords].
func (p *Producer) Send(ctx context.Context, updates []maintain.Update) error {
	records := make([]Record, 0, len(updates))
	text := make([]byte, 0, 96*len(updates))
	for i := range updates {
		u := &updates[i]
		if u.Op == maintain.Skip {
			continue
		}
		if err := u.Validate(); err != nil {
			return fmt.Errorf("update %d: %w", i+1, err)
		}
		key := u.Vertex
		if u.Op == maintain.Add || u.Op == maintain.Remove {
			key = u.Src
		}
		start := len(text)
		text = AppendJSON(append(text, key...), u)
		records = append(records, Record{Key: text[start : start+len(key)], Value: text[start+len(key):]})
	}
	return p.SendRecords(ctx, records)
}

// SendRecords returns once every in-sync replica has the records. After an error, some may have been written.
func (p *Producer) SendRecords(ctx context.Context, records []Record) error {
	if len(records) == 0 {
		return nil
	}
	messages := make([]kafkalog.Message, len(records))
	for i, record := range records {
		messages[i] = kafkalog.Message{Key: record.Key, Value: record.Value}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if err := p.writer.Write(ctx, messages); err != nil {
		return fmt.Errorf("writing to topic %q: %w", p.topic, err)
	}
	return nil
}

// Close ends the producer's connections.
func (p *Producer) Close() {
	p.client.Close()
}
