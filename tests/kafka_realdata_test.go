package tests

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

// dataFile returns the path of a real graph, or skips the test.
func dataFile(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("THICKET_TEST_DATA")
	if folder == "" {
		t.Skipf("needs THICKET_TEST_DATA, a folder with SNAP's %s", name)
	}
	return filepath.Join(folder, name)
}

func gzippedRows(t testing.TB, path string) []string {
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	expanded, err := gzip.NewReader(file)
	must(t, err)
	text, err := io.ReadAll(expanded)
	must(t, err)
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

func TestCollegeMsgThroughApacheKafkaEqualsReplay(t *testing.T) {
	t.Parallel()
	broker, file, curl := kafkatest.Apache(t), dataFile(t, "CollegeMsg.txt.gz"), tool(t, "curl")
	rows := gzippedRows(t, file)

	for name, produce := range map[string]func(*testing.T, *kafkatest.Topic, []string){
		"send": func(t *testing.T, topic *kafkatest.Topic, rows []string) {
			mustRun(t, strings.Join(rows, "\n"), binary(t), append([]string{"send", "-"}, reading(topic)...)...)
		},
		"kcat": func(t *testing.T, topic *kafkatest.Topic, rows []string) {
			var keyed strings.Builder
			for _, row := range rows {
				fmt.Fprintf(&keyed, "%s:%s\n", strings.Fields(row)[0], row)
			}
			mustRun(t, keyed.String(), tool(t, "kcat"), "-P", "-b", topic.Address, "-t", topic.Name, "-K", ":", "-z", "lz4")
		},
	} {
		t.Run(name, func(t *testing.T) {
			topic := broker.NewTopic(t, 3)
			s := serve(t, reading(topic, "--window", "30d")...)
			// The file's last month is quiet, so answers are also compared in its busiest.
			for _, stretch := range [][2]int{{0, 40_000}, {40_000, len(rows)}} {
				from, middle, to := stretch[0], (stretch[0]+stretch[1])/2, stretch[1]
				produce(t, topic, rows[from:middle])
				s.await("it has a checkpoint of those rows", func(status querysock.Status) bool { return int(status.CheckpointSeq) > from })
				produce(t, topic, rows[middle:to-1000])
				s.kill()
				produce(t, topic, rows[to-1000:to])
				s.start()
				s.awaitPageRank(to)
				checkVerifies(t, "--socket", s.socket)

				get := func(route string) map[string]any {
					return jsonObject(t, mustRun(t, "", curl, "--silent", "--fail", "--unix-socket", s.socket, "http://localhost/v1/"+route))
				}
				offline := func(args ...string) map[string]any {
					output := mustRun(t, strings.Join(rows[:to], "\n"), binary(t), append(args, "--window", "30d", "--json")...)
					lines := strings.Split(strings.TrimSpace(output), "\n")
					return jsonObject(t, lines[len(lines)-1])
				}
				replayed := offline("replay", "-")
				checkFields(t, get("status"), replayed, "seq", "time", "vertices", "edges")
				checkFields(t, get("densest"), replayed["densest"].(map[string]any), "x", "y", "edges", "density", "sources", "targets")
				checkFields(t, get("influential?k=2"), offline("query", "influential", "--k", "2", "--file", "-"), "communities")
				checkFields(t, get("forest?k=1"), offline("query", "forest", "--k", "1", "--file", "-"), "nodes")
			}
			s.stop()
			checkVerifies(t, "--data", s.data)
		})
	}
}

func jsonObject(t testing.TB, text string) (object map[string]any) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &object))
	return object
}

func checkFields(t testing.TB, got, want map[string]any, fields ...string) {
	t.Helper()
	for _, field := range fields {
		if want[field] == nil || !reflect.DeepEqual(got[field], want[field]) {
			t.Errorf("%s:\n got %.300s\nwant %.300s", field, fmt.Sprint(got[field]), fmt.Sprint(want[field]))
		}
	}
}
