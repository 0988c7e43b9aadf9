package daemon

import (
	"bytes"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

func (r *running) cases(q querysock.CasesQuery) []querysock.CaseSummary {
	r.t.Helper()
	answer, err := r.Cases(r.t.Context(), q)
	must(r.t, err)
	return answer.Cases
}

// waitForCase waits until the newest of so many cases is as wanted, and returns it in full.
func (r *running) waitForCase(count int, wanted func(querysock.Case) bool) (found querysock.Case) {
	r.t.Helper()
	eventually(r.t, "the case is as wanted", func() bool {
		all := r.cases(querysock.CasesQuery{})
		if len(all) != count {
			return false
		}
		var err error
		found, err = r.Case(r.t.Context(), querysock.CaseQuery{ID: all[0].ID, Listing: querysock.Listing{EdgeList: true}})
		must(r.t, err)
		return wanted(found)
	})
	return found
}

func isOpen(c querysock.Case) bool { return c.Open }
func isOver(c querysock.Case) bool { return !c.Open }

func (r *running) judge(v querysock.VerdictRequest) querysock.VerdictReceipt {
	r.t.Helper()
	receipt, err := r.Judge(r.t.Context(), v)
	must(r.t, err)
	return receipt
}

func (r *running) account(id string) querysock.Account {
	r.t.Helper()
	risk, err := r.Risk(r.t.Context(), querysock.RiskQuery{Vertices: []string{id}})
	must(r.t, err)
	return risk.Accounts[0]
}

func TestCaseKeepsEveryoneAndEveryEdgeThroughExpiryAndABackup(t *testing.T) {
	config := ringConfig(t)
	r := start(t, config)
	r.post(append(siteWithRing(1000), `{"src":"ring-s0","dst":"ring-t0","time":1001,"weight":-10}`)...)
	opened := r.waitForAlerts(querysock.RingOpened)[0]
	lines := []string{`{"op":"remove_vertex","vertex":"ring-s1","time":1002}`}
	for target := range 12 {
		lines = append(lines, add("late", fmt.Sprint("ring-t", target), 1002))
	}
	r.post(lines...)
	r.waitForCase(1, func(c querysock.Case) bool { return c.Sources.Size == 13 })
	r.post(tick(9000))
	r.waitForCase(1, isOver)
	config.Data += ".backup"
	_, err := r.Backup(t.Context(), querysock.BackupQuery{Dest: config.Data})
	must(t, err)
	r.stop()

	if verdict, err := Verify(t.Context(), config.Data); err != nil || !verdict.OK {
		t.Errorf("verify: %+v, %v", verdict, err)
	}
	r = start(t, config)
	c := r.waitForCase(1, isOver)
	if c.ID != opened.Ring.ID || c.Verdict != querysock.None || c.Targets.Size != 12 || !slices.Contains(c.Sources.IDs, "ring-s1") ||
		c.Edges != 156 || len(c.EdgeList) != 156 || c.Ring.Edges != 144 || len(c.Timeline) != 2 || c.Timeline[0].Alert != opened.ID {
		t.Errorf("case = %+v", c)
	}
	if !slices.ContainsFunc(c.EdgeList, func(e querysock.Edge) bool { return e.GivenWeight == -10 && e.Weight == 0 }) {
		t.Error("the weight below zero is lost")
	}
	for want, queries := range [][]querysock.CasesQuery{
		{{Open: new(true)}, {Verdict: querysock.Fraud}, {Vertex: "nobody"}},
		{{Open: new(false)}, {Verdict: querysock.None}, {Vertex: "ring-s1"}},
	} {
		for _, q := range queries {
			if got := r.cases(q); len(got) != want {
				t.Errorf("%+v lists %d cases", q, len(got))
			}
		}
	}
	_, err = r.Case(t.Context(), querysock.CaseQuery{ID: "ring-0"})
	checkRefused(t, err, querysock.CodeUnknownCase, "ring-0")
}

func TestVerdictLabelsThoseWhoseEdgesLieMostlyInTheCase(t *testing.T) {
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), ringConfig(t)
	config.Kafka = consumerOf(topic)
	topic.Write(0, strings.Join(siteWithRing(1000), "\n"))
	r := start(t, config)
	r.waitForCase(1, func(c querysock.Case) bool { return c.Labelled.Size == 24 })
	for i := range 20 { // one target turns out to have a life of its own
		topic.Write(0, add("ring-t0", i, 1000))
	}
	id := r.waitForCase(1, func(c querysock.Case) bool { return c.Labelled.Size == 23 }).ID
	r.judge(querysock.VerdictRequest{Vertex: "ring-s3", Verdict: querysock.Legit})
	receipt := r.judge(querysock.VerdictRequest{Case: id, Verdict: querysock.Fraud, Note: "one seller"})
	if receipt.Labelled.Size != 23 || slices.Contains(receipt.Labelled.IDs, "ring-t0") {
		t.Errorf("labelled = %v", receipt.Labelled)
	}
	checkLabels := func(bot string) {
		t.Helper()
		for id, want := range map[string]string{"ring-s0": bot, "ring-s3": querysock.Legit, "ring-t0": ""} {
			if got := r.account(id); got.Label != want || want == querysock.Fraud && got.Risk != 1 {
				t.Errorf("%s is %+v, want the label %q", id, got, want)
			}
		}
	}
	checkLabels(querysock.Fraud)
	r.stop()

	config.CheckpointEvery = time.Hour // a verdict does not wait for it
	r = start(t, config)
	checkLabels(querysock.Fraud)
	me, err := user.Current()
	must(t, err)
	c := r.waitForCase(1, isOpen)
	if last := c.Timeline[len(c.Timeline)-1]; c.Verdict != querysock.Fraud || c.Priority != 0 || last.By != me.Username || last.Note != "one seller" || !last.At.Equal(receipt.At) {
		t.Errorf("the case is %s, and ends in %+v", c.Verdict, last.Judgement)
	}
	page, err := r.Labels(t.Context(), querysock.LabelsQuery{Paging: querysock.Paging{Count: 20}})
	must(t, err)
	rest, err := r.Labels(t.Context(), querysock.LabelsQuery{Paging: querysock.Paging{After: page.Next}})
	if err != nil || len(page.Labels) != 20 || len(rest.Labels) != 3 || page.Labels[0].Case != id {
		t.Errorf("labels = %+v, then %+v, %v", page, rest, err)
	}
	r.judge(querysock.VerdictRequest{Case: id, Verdict: querysock.None})
	checkLabels("")
}

func TestVerdictOnASurgeSparesItsTarget(t *testing.T) {
	config := ringConfig(t)
	r := start(t, config)
	var lines []string
	for i := range 3000 {
		lines = append(lines, add(i%300, (i*7+i/300)%300, int64(1000+i)))
	}
	for i := range 200 {
		lines = append(lines, add(fmt.Sprint("bot", i), "buyer", 4000))
	}
	r.post(lines...)
	eventually(t, "the surge has a case", func() bool { return len(r.cases(querysock.CasesQuery{Vertex: "buyer"})) == 1 })
	c := r.cases(querysock.CasesQuery{Vertex: "buyer"})[0]
	labelled := r.judge(querysock.VerdictRequest{Case: c.ID, Verdict: querysock.Fraud}).Labelled
	if c.Kind != "surge" || c.Edges != 200 || labelled.Size != 200 || slices.Contains(labelled.IDs, "buyer") {
		t.Errorf("of %+v, a verdict labels %v", c, labelled)
	}
}

func TestLegitCaseIsSilentUntilItChangesMuch(t *testing.T) {
	r := start(t, ringConfig(t))
	r.post(siteWithRing(1000)...)
	r.judge(querysock.VerdictRequest{Case: r.waitForCase(1, isOpen).ID, Verdict: querysock.Legit})
	r.post(block("ring", 19, 19, 1001)...)
	r.waitForCase(1, func(c querysock.Case) bool { return c.Timeline[len(c.Timeline)-1].Silent })
	r.post(tick(9000))
	r.waitForCase(1, isOver)

	r.post(siteWithRing(9000)...) // the same accounts come back
	if c := r.waitForCase(2, isOpen); c.Verdict != querysock.Legit || c.Priority != 0 {
		t.Errorf("case = %+v", c.CaseSummary)
	}
	r.waitForAlerts(querysock.RingOpened)

	r.post(block("ring", 40, 12, 9001)...)
	r.waitForAlerts(querysock.RingOpened, querysock.RingOpened)
	r.waitForCase(2, func(c querysock.Case) bool { return c.Priority > 0 })
}

func TestCasesComeInPagesAndGoWhenTheyAreOld(t *testing.T) {
	config := ringConfig(t)
	config.CasesKeep = 24 * time.Hour
	r := start(t, config)
	r.post(slices.Concat(siteWithRing(1000), block("b", 13, 13, 1000), block("c", 14, 14, 1000))...)
	r.waitForCase(3, isOpen)
	var sizes []int
	for q := (querysock.CasesQuery{Order: "priority", Paging: querysock.Paging{Count: 2}}); ; {
		page, err := r.Cases(t.Context(), q)
		must(t, err)
		for _, c := range page.Cases {
			sizes = append(sizes, c.Sources.Size)
		}
		if page.Next == "" {
			break
		}
		q.After = page.Next
	}
	if !slices.Equal(sizes, []int{14, 13, 12}) {
		t.Errorf("by priority, the rings have %v sources", sizes)
	}

	r.judge(querysock.VerdictRequest{Case: r.cases(querysock.CasesQuery{Vertex: "b-s0"})[0].ID, Verdict: querysock.Fraud})
	r.post(tick(9000))
	r.waitForCase(3, isOver)
	r.post(tick(9000 + 25*3600))
	eventually(t, "the cases are dropped", func() bool { return len(r.cases(querysock.CasesQuery{})) == 0 })
	if labels, err := r.Labels(t.Context(), querysock.LabelsQuery{}); err != nil || len(labels.Labels) != 26 {
		t.Errorf("the verdict went with its case: %+v, %v", labels, err)
	}
}

func TestForgottenAccountIsInNoAnswerAndNoFile(t *testing.T) {
	const gone = "Zq8é#Wk2!vX" // compression leaves it whole
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), ringConfig(t)
	config.Kafka = consumerOf(topic)
	topic.Write(0, strings.ReplaceAll(strings.Join(siteWithRing(1000), "\n"), `"ring-s1"`, `"`+gone+`"`), `{"src":"Zq8\u00e9#Wk2!vX",`, "{other")
	r := start(t, config)
	id := r.waitForCase(1, func(c querysock.Case) bool { return c.Edges == 144 }).ID
	r.waitForSeq(2146)
	topic.Write(0, tick(1100)) // the first snapshot may be of a part of the record
	eventually(t, "the history has the whole ring", func() bool {
		core, err := r.Densest(t.Context(), querysock.DensestQuery{At: time.Unix(1100, 0)})
		return err == nil && core.Edges == 144
	})
	r.judge(querysock.VerdictRequest{Case: id, Verdict: querysock.Fraud, Note: "led by " + gone + "."})
	r.judge(querysock.VerdictRequest{Vertex: gone, Verdict: querysock.Fraud})

	inAnswers := func() (routes []string) {
		for _, target := range []string{"densest", "rings", "risk?all=true", "alerts", "history", "rejected", "cases", "labels", "case?edge_list=true&id=" + id} {
			route, _ := url.Parse("/v1/" + target)
			var text string
			must(t, r.Get(t.Context(), route.Path, route.Query(), &text))
			if strings.Contains(text, "Wk2") {
				routes = append(routes, route.Path)
			}
		}
		return routes
	}
	inFiles := func() (found bool) {
		_ = filepath.WalkDir(config.Data, func(path string, _ fs.DirEntry, _ error) error {
			content, _ := os.ReadFile(path) // files come and go
			found = found || bytes.Contains(content, []byte("Wk2!vX"))
			return nil
		})
		return found
	}
	if before := inAnswers(); len(before) != 9 || !inFiles() {
		t.Fatalf("beforehand it is only in %v", before)
	}

	counts, err := r.Forget(t.Context(), gone)
	counts.Moment, counts.Snapshots = querysock.Moment{}, min(counts.Snapshots, 1)
	if want := (querysock.Forgotten{InGraph: true, Cases: 1, Alerts: 1, Snapshots: 1, Rejected: 1}); err != nil || counts != want {
		t.Errorf("forgotten = %+v, %v", counts, err)
	}
	for range 2 {
		if after := inAnswers(); len(after) > 0 {
			t.Errorf("it is still in %v", after)
		}
		if c := r.waitForCase(1, isOpen); c.Sources.Size != 11 || len(c.EdgeList) != 132 || c.Verdict != querysock.Fraud {
			t.Errorf("the rest of the case is %+v", c.CaseSummary)
		}
		eventually(t, "no file has it", func() bool { return !inFiles() })
		r.stop()
		r = start(t, config)
	}
}
