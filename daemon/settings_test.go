package daemon

import (
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func consumerOf(topic *kafkatest.Topic) *ingest.ConsumerConfig {
	return &ingest.ConsumerConfig{Cluster: ingest.Cluster{Brokers: []string{topic.Address}}, Topic: topic.Name}
}

func TestRestartWithOtherSettings(t *testing.T) {
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	for name, c := range map[string]struct {
		change  func(*Config)
		refusal string
		edges   int
	}{
		"a shorter window": {func(c *Config) { c.Engine.Window = time.Minute }, "", 1},
		"other influence":  {func(c *Config) { c.Engine.Influence = maintain.Newest }, "", 2},
		"fewer indexes":    {func(c *Config) { c.Engine.Indexes = maintain.ICP }, "", 2},
		"a longer window":  {func(c *Config) { c.Engine.Window = 2 * time.Hour }, "--window 1h", 2},
		"no window":        {func(c *Config) { c.Engine.Window = 0 }, "--window 1h", 2},
		"summed repeats":   {func(c *Config) { c.Engine.SumRepeats = true }, "--repeats last", 2},
		"a mapping":        {func(c *Config) { c.Mapping.Where = "true" }, "no --columns", 2},
		"a topic":          {func(c *Config) { c.Kafka = consumerOf(topic) }, "came from the socket", 2},
	} {
		t.Run(name, func(t *testing.T) {
			config := newConfig(t)
			config.Engine.Window = time.Hour
			r := start(t, config)
			r.post(add("ann", "bob", 1000), add("bob", "cat", 2000))
			r.stop()

			c.change(&config)
			if c.refusal != "" {
				if _, err := tryStart(t, config); err == nil || !strings.Contains(err.Error(), c.refusal) {
					t.Fatalf("error = %v, want one with %q", err, c.refusal)
				}
				config.AcceptChange = true
			}
			for range 2 { // the change is stored, so it needs accepting only once
				r = start(t, config)
				if s := r.status(); s.Seq != 2 || s.Edges != c.edges {
					t.Errorf("status = %+v", s)
				}
				r.stop()
				config.AcceptChange = false
			}
			if verdict, err := Verify(t.Context(), config.Data); err != nil || !verdict.OK {
				t.Errorf("verdict = %+v, %v", verdict, err)
			}
		})
	}
}

func TestInfluenceValuesApplyOnceAndLeaveSeqAlone(t *testing.T) {
	config := newConfig(t)
	config.Engine.Influence = maintain.Given
	run := func(values map[string]float64, ann, bob float64, lines ...string) {
		t.Helper()
		config.Influence = values
		r := start(t, config)
		defer r.stop()
		r.post(lines...)
		if r.status().Seq != 2 {
			t.Errorf("seq = %d", r.status().Seq)
		}
		for id, want := range map[string]float64{"ann": ann, "bob": bob} {
			if got, err := r.Vertex(t.Context(), querysock.VertexQuery{Vertex: id}); err != nil || got.Influence != want {
				t.Errorf("%s has influence %g, %v; want %g", id, got.Influence, err, want)
			}
		}
	}
	first := map[string]float64{"ann": 1, "bob": 2}
	run(first, 1, 7, add("ann", "bob", 100), `{"op":"influence","vertex":"bob","value":7}`)
	run(first, 1, 7)
	run(map[string]float64{"ann": 3}, 3, 7)
	run(nil, 3, 7)
}

func TestRecordsLeftOutAreCountedApartAndAcrossARestart(t *testing.T) {
	config := newConfig(t)
	config.Mapping.Where = `kind == "follow"`
	r := start(t, config)
	receipt, err := r.Updates(t.Context(), strings.NewReader(`{"kind":"follow","src":"a","dst":"b"}`+"\n"+`{"kind":"login"}`))
	if err != nil || receipt.Accepted != 1 || receipt.LeftOut != 1 {
		t.Errorf("receipt = %+v, %v", receipt, err)
	}
	r.stop()
	if skipped := start(t, config).status().Skipped; skipped != (querysock.Skipped{LeftOut: 1}) {
		t.Errorf("skipped = %+v", skipped)
	}
}
