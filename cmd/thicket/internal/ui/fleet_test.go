package ui

import (
	"slices"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

func TestChoosingAFleetsGraph(t *testing.T) {
	chromium(t)
	t.Parallel()
	topic := kafkatest.Fake(t).NewTopic(t, 2)
	topic.Write(0, updatesOf(t, ordinary())...)
	topic.Write(1, updatesOf(t, slices.Concat(ordinary(), fraud()))...)
	s := newSite(t)
	member := s.listen("write " + writerToken + " Ana\n")
	s.config.Fleet, s.config.GraphPerPartition = "tenants", true
	s.config.Kafka = &ingest.ConsumerConfig{Cluster: ingest.Cluster{Brokers: []string{topic.Address}}, Topic: topic.Name}
	ring := s.start().caseOf(bots[0], len(fraud()))
	url, _ := serveDashboard(t, s.Client)

	p := openTab(t, url)
	p.see("#fleet", "2 graphs on 1 member", "Graph 1 "+member[:len(member)-1])
	p.click("#queue .case", "Graph 1")
	p.click("#members td a", "shop00")
	p.see("#profile h2", "shop00")
	p.click("#verdict button", "Fraud")
	p.see("#risk", "Labelled fraud")
	for graph, want := range map[string]int{"0": 0, "1": 1} {
		answer, err := s.Graph(graph).Labels(t.Context(), querysock.LabelsQuery{})
		if err != nil || len(answer.Labels) != want {
			t.Errorf("graph %s has the labels %v, error %v", graph, answer.Labels, err)
		}
	}

	p.choose("#graph", "0")
	p.see("#view", "shop00", "No such account")
	p.click("nav a", "Overview")
	p.see("#queue", "Nothing awaits a verdict")
	p.see("#health", "2,020 in all")
	p.choose("#graph", "")
	p.see("#fleet", "tenants")
	p.click("nav a", "Rings")
	p.click(".empty a", "Graph 1")
	p.see(".evidence", "20 × 10")

	evaluate[string](p, `location.hash = "rings?graph=7"`)
	p.see("#banner", `no graph "7"`)
	p.choose("#graph", "0")
	p.see(".empty", "No rings")

	p.do(chromedp.Navigate(member + "#case?id=" + ring.ID))
	p.enter("#sign-in input", writerToken)
	p.see("#case h2", ringTitle)
	p.see("#members tbody tr", "shop00 target 20")
	if graph := evaluate[string](p, `document.querySelector("#graph").value`); graph != "1" {
		t.Errorf("the case opens in graph %q", graph)
	}
}
