package tests

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

var newFixture = flag.String("fixture", "", "a new folder in which TestWriteFixture writes a store and its answers")

// A fixture goes with a stored folder. Its answers are those of the daemon that wrote the store and ran on.
type fixture struct {
	Flags      []string `json:"flags"`
	Records    int      `json:"records"`     // how many the store has read
	LastRecord string   `json:"last_record"` // by which it knows its topic
	Steps      []step   `json:"steps"`
}

// A step is some more records, and what is answered after them.
type step struct {
	Records []string       `json:"records"`
	Seq     int            `json:"seq"`
	Alerts  int            `json:"alerts"`
	Answers map[string]any `json:"answers"`
}

func TestStoresOfEveryFormatOpenWhole(t *testing.T) {
	t.Parallel()
	folders, err := filepath.Glob("testdata/store-v*")
	must(t, err)
	if len(folders) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, folder := range folders {
		var f fixture
		text, err := os.ReadFile(filepath.Join(folder, "answers.json"))
		must(t, errors.Join(err, json.Unmarshal(text, &f)))
		topic := fixtureTopic(t)
		writeFixed(topic, append(slices.Repeat([]string{"must not be read again"}, f.Records-1), f.LastRecord)...)
		s := newServer(t, reading(topic, f.Flags...)...)
		must(t, os.CopyFS(s.data, os.DirFS(filepath.Join(folder, "store"))))
		checkVerifies(t, "--data", s.data)

		s.start()
		for i, step := range f.Steps {
			s.take(topic, step)
			for query, want := range step.Answers {
				if got := s.decoded(query); !covers(got, want) {
					t.Errorf("%s, step %d, %s:\n got %.600s\nwant %.600s", folder, i, query, fmt.Sprint(got), fmt.Sprint(want))
				}
			}
		}
	}
}

// covers reports whether got equals want, but for fields that later releases have added.
func covers(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, isObject := got.(map[string]any)
		for name, value := range want {
			if field, has := fields[name]; !has || !covers(field, value) {
				return false
			}
		}
		return isObject
	case []any:
		items, isList := got.([]any)
		return isList && slices.EqualFunc(items, want, covers)
	case float64: // a density's last digit may differ between processors
		number, isNumber := got.(float64)
		return isNumber && math.Abs(number-want) <= 1e-12*math.Abs(want)
	}
	return got == want
}

func TestWriteFixture(t *testing.T) {
	if *newFixture == "" {
		t.Skip("it runs only with -fixture")
	}
	const end = siteEpoch + 900
	f := fixture{
		Flags:      []string{"--window", "1h", "--repeats", "sum", "--influence", "given", "--alert-density", "8", "--history-every", "1s"},
		LastRecord: fmt.Sprintf(`{"op":"tick","time":%d}`, end),
	}
	topic := fixtureTopic(t)
	s, next := serve(t, reading(topic, f.Flags...)...), mixedUpdates(11, 2000)
	write := func(alerts int, lines ...string) step {
		record := strings.Join(lines, "\n")
		step := step{Records: []string{record}, Seq: int(s.status().Seq) + 1 + strings.Count(record, "\n"), Alerts: alerts}
		s.take(topic, step)
		f.Records++
		return step
	}

	write(0, next(400)...)
	write(0, "{bad")
	s.stop()
	s.start() // which moves those records into a table
	var ring []string
	for i := range 144 {
		ring = append(ring, fmt.Sprintf("ring-s%d ring-t%d %d", i/12, i%12, siteEpoch+500))
	}
	write(2, ring...)
	write(2, "zoë 007 1000000600.25", "zoë 007 -3 1000000601", "ann ann 1000000602",
		`{"op":"remove","src":"ann","dst":"bob","time":1000000700}`, `{"op":"remove_vertex","vertex":"eve","time":1000000700}`,
		`{"op":"influence","vertex":"zoë","value":0.5}`, `{"op":"influence","vertex":"unseen","value":7}`)
	_, err := s.client.Judge(t.Context(), querysock.VerdictRequest{Case: s.alertsAbout("ring")[0].Ring.ID, Verdict: querysock.Fraud, Note: "planted"})
	must(t, err)
	stored := write(2, f.LastRecord)
	stored.Records = nil
	dest, err := filepath.Abs(filepath.Join(*newFixture, "store"))
	must(t, err)
	_, err = s.client.Backup(t.Context(), querysock.BackupQuery{Dest: dest})
	must(t, err)

	records := f.Records
	record := func(step step, queries ...string) {
		step.Answers = map[string]any{}
		for _, query := range queries {
			step.Answers[query] = s.decoded(query)
		}
		f.Steps = append(f.Steps, step)
	}
	record(stored, "xycore?x=1&y=1&edge_list=true&limit=1", "densest", "densest?at=1000000450", "influential?k=1&top=3",
		"community?vertex=ring-s0&k=0&l=0", "vertex?vertex=zoë", "alerts", "history?limit=3", "history?limit=20&count=2", "rejected",
		"cases", "case?edge_list=true&id="+s.alertsAbout("ring")[0].Ring.ID, "labels", "edges?vertex=007")
	status := s.decoded("status").(map[string]any)
	f.Steps[0].Answers["status"] = map[string]any{"skipped": status["skipped"], "partitions": status["partitions"]}
	// The first two are older than their removes.
	record(write(2, "ann bob 1000000650", "eve zoë 1000000650", "unseen zoë 1000000901", "unseen ann 1000000901"),
		"vertex?vertex=zoë", "vertex?vertex=unseen", "vertex?vertex=ann")
	record(write(4, fmt.Sprintf(`{"op":"tick","time":%d}`, end+7200)), "densest")

	f.Records = records
	text, err := json.Marshal(f)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(*newFixture, "answers.json"), append(text, '\n'), 0o600))
}

func fixtureTopic(t *testing.T) *kafkatest.Topic {
	topic := kafkatest.Fake(t).UnusedTopic(t)
	topic.Name = "fixture"
	topic.Create(1)
	return topic
}

// writeFixed writes records whose fingerprints are the same on every run.
func writeFixed(topic *kafkatest.Topic, values ...string) {
	for _, value := range values {
		topic.WriteRecords([]*kgo.Record{{Value: []byte(value), Timestamp: time.Unix(2*siteEpoch, 0)}})
	}
}

func (s *server) take(topic *kafkatest.Topic, step step) {
	writeFixed(topic, step.Records...)
	s.awaitSeq(step.Seq)
	s.settle()
	eventually(s.t, fmt.Sprint("there are ", step.Alerts, " alerts"), func() bool { return len(s.alerts()) == step.Alerts })
}

func (s *server) decoded(query string) (answer any) {
	must(s.t, json.Unmarshal(s.ask(query), &answer))
	return answer
}
