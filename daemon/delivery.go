package daemon

import (
	"context"
	"encoding/json"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/querysock"
)

const deliveryRetry = time.Second

// deliver sends each stored alert to a topic, in order and at least once: how far it has got is stored
// only after the broker has acknowledged that.
func (a *alerts) deliver(ctx context.Context, cluster ingest.Cluster, topic string) error {
	producer := ingest.NewProducer(cluster, topic)
	defer producer.Close()
	for ctx.Err() == nil {
		number, alert, err := a.after(a.delivered.Load())
		if err != nil {
			return err
		}
		if number == 0 {
			select {
			case <-a.stored:
			case <-ctx.Done():
			}
			continue
		}

		value, err := json.Marshal(alert)
		if err != nil {
			return err
		}
		if err := producer.SendRecords(ctx, []ingest.Record{{Key: []byte(keyOf(alert)), Value: value}}); err == nil {
			a.delivered.Store(number)
			a.outbox.add(func(c *checkpoint) { c.note(deliveredNote, number) })
		} else if ctx.Err() == nil {
			a.Log.Warn("cannot deliver an alert, and will try again", zap.String("alert", alert.ID), zap.Error(err))
			select {
			case <-time.After(deliveryRetry):
			case <-ctx.Done():
			}
		}
	}
	return nil
}

// keyOf keeps the alerts about one ring, and those about density, in one partition and so in order.
func keyOf(alert querysock.Alert) string {
	if alert.Ring != nil {
		return alert.Ring.ID
	}
	return "density"
}

func (a *alerts) undelivered() int64 {
	if a.AlertsTopic == "" {
		return 0
	}
	return max(0, a.durable.Load()-a.delivered.Load())
}
