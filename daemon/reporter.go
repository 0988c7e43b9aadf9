package daemon

import (
	"github.com/thicket-graph/thicket/daemon/internal/alertlog"
	"github.com/thicket-graph/thicket/daemon/internal/delivery"
	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/querysock"
)

// A reporter stores what detection finds, and has it delivered.
type reporter struct {
	outbox  *outbox.Outbox
	alerts  *alertlog.Appender
	courier *delivery.Courier
}

// raise puts alerts, and the tracker's state after them, into one checkpoint. So a crash can neither
// lose an alert that was seen nor raise it again.
func (r *reporter) raise(trackerState []byte, alerts []querysock.Alert) {
	r.outbox.Add(func(c *outbox.Checkpoint) {
		c.Notes[trackerNote] = trackerState
		for _, alert := range alerts {
			r.alerts.Append(c, alert)
		}
	})
	if len(alerts) > 0 {
		r.outbox.Hurry()
	}
}

func receiversOf(c *Config) (receivers []delivery.Receiver) {
	if c.AlertsTopic != "" {
		receivers = append(receivers, delivery.Topic(c.Kafka.Cluster, c.AlertsTopic))
	}
	return receivers
}
