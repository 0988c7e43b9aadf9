package daemon

import (
	"testing"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

func TestBacklogStopsNearMaxEdges(t *testing.T) {
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), newConfig(t)
	config.Kafka, config.MaxEdges = consumerOf(topic), 10_000
	topic.Write(0, block("ring", 20, 2500, 100)...)
	r := start(t, config)
	eventually(t, "the graph is full", func() bool { return r.status().Edges >= config.MaxEdges })
	if edges := r.status().Edges; edges > config.MaxEdges+2*4096 {
		t.Errorf("the graph went on to %d edges", edges)
	}
}
