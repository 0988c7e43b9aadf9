package daemon

import (
	"context"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

func (r *running) metrics() (text string) {
	r.t.Helper()
	must(r.t, r.Get(r.t.Context(), "/metrics", nil, &text))
	return text
}

func (r *running) waitForMetric(sample string) {
	r.t.Helper()
	eventually(r.t, "the metrics have "+sample, func() bool { return strings.Contains(r.metrics(), "\nthicket_"+sample+"\n") })
}

func TestTopicGetsEachAlertSinceItWasAddedOnce(t *testing.T) {
	broker, config := kafkatest.Fake(t), newConfig(t)
	updates, alerts := broker.NewTopic(t, 1), broker.NewTopic(t, 1)
	config.Kafka, config.Alerts.Density, config.Engine.Window = consumerOf(updates), 3, time.Hour
	above, below := querysock.DensityAbove, querysock.DensityBelow

	r := start(t, config)
	updates.Write(0, strings.Join(block("b", 4, 4, 1000), "\n"))
	r.waitForAlerts(above)
	r.stop()

	config.AlertsTopic = alerts.Name
	r = start(t, config)
	updates.Write(0, tick(5000))
	r.waitForAlerts(above, below)
	r.waitForMetric("alerts_undelivered 0")
	r.stop()

	r = start(t, config)
	updates.Write(0, strings.Join(block("b", 4, 4, 5000), "\n"))
	raised := r.waitForAlerts(above, below, above)
	r.waitForMetric(`alerts_total{kind="density_above"} 2`)

	reader, err := kgo.NewClient(kgo.SeedBrokers(broker.Address), kgo.ConsumeTopics(alerts.Name))
	must(t, err)
	defer reader.Close()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for _, want := range raised[1:] {
		fetched := reader.PollRecords(ctx, 1)
		must(t, fetched.Err())
		var got querysock.Alert
		must(t, json.Unmarshal(fetched.Records()[0].Value, &got))
		if got.ID != want.ID {
			t.Fatalf("the topic has %v, want %v", got.ID, want.ID)
		}
	}
}

func TestNewWatchCanResumeBeforeItsFirstAlert(t *testing.T) {
	config := newConfig(t)
	config.Alerts.Density = 3
	r := start(t, config)
	started := r.watch("now")()
	r.stop()

	r = start(t, config)
	r.post(block("b", 4, 4, 1000)...)
	alert := r.waitForAlerts(querysock.DensityAbove)[0]
	r.stop()
	if got := start(t, config).watch(started.ID)(); started.Kind != querysock.EventStarted || got.Alert == nil || got.Alert.ID != alert.ID {
		t.Errorf("after %+v came %+v", started, got)
	}
}
