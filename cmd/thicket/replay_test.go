package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/querysock"
)

// threeDays has two sources that share two targets on 1 January 2024, and one more edge two days later.
const threeDays = `from,to,date
a,x,2024-01-01 01:00
a,y,2024-01-01 02:00
b,x,2024-01-01 03:00
b,y,2024-01-01 04:00
c,z,2024-01-03 12:00
`

func replayed(t *testing.T, stdin string, args ...string) (snapshots []replay.Snapshot) {
	t.Helper()
	stdout, stderr, status := thicket(t, stdin, append([]string{"replay", "--json"}, args...)...)
	if status != exitDone {
		t.Fatalf("status %d: %s", status, stderr)
	}
	for line := range strings.Lines(stdout) {
		var s replay.Snapshot
		if err := json.Unmarshal([]byte(line), &s); err != nil {
			t.Fatal(err)
		}
		snapshots = append(snapshots, s)
	}
	return snapshots
}

func TestReplayAsCSVAtAnyBatchSize(t *testing.T) {
	const want = `time,seq,vertices,edges,x,y,density,upper_bound,core_sources,core_targets,core_edges,rings,ring_score,alerts
2024-01-02 00:00:00,4,4,4,2,2,2.000000,4.000000,2,2,4,0,,1
2024-01-03 00:00:00,4,0,0,0,0,0.000000,0.000000,0,0,0,0,,1
2024-01-03 12:00:00,5,2,1,1,1,1.000000,2.000000,1,1,1,0,,0
`
	for _, batch := range []string{"1", "3", "100"} {
		stdout, stderr, _ := thicket(t, threeDays, "replay", "-", "--every=1d", "--window=1d", "--format=csv", "--alert-density=1.5", "--batch", batch)
		if stdout != want || strings.Count(stderr, "\n") != 1 {
			t.Errorf("--batch %s:\n%s%s", batch, stdout, stderr)
		}
	}
}

func TestReplayTableKeepsIDsHarmless(t *testing.T) {
	stdout, _, _ := thicket(t, "src,dst\nann,\x1b[2Jbob\n", "replay", "-")
	if !strings.Contains(stdout, "[1,1]") || !strings.Contains(stdout, "bob") || strings.Contains(stdout, "\x1b") {
		t.Errorf("%q", stdout)
	}
}

func TestReplayWithoutTimes(t *testing.T) {
	const rows = "src,dst,op\na,b,add\nb,c,add\na,b,remove\nb,c,remove\nb,c,add\n"
	if s := replayed(t, rows, "-"); len(s) != 1 || s[0].Time != nil || s[0].Edges != 1 || s[0].Densest.Sources.IDs[0] != "b" {
		t.Errorf("%+v", s)
	}
	for _, flag := range []string{"--window=1d", "--every=1d", "--speed=2", "--from=5"} {
		if stdout, stderr, status := thicket(t, rows, "replay", "-", flag); status != exitFailed || stdout != "" || !strings.Contains(stderr, "no times") {
			t.Errorf("%s: status %d, %s%s", flag, status, stdout, stderr)
		}
	}
}

func TestReplayAlertsOnARingAndItsEnd(t *testing.T) {
	var rows strings.Builder
	for i := range 6000 {
		fmt.Fprintln(&rows, i*7919%1999, i*104729%2003, 1700000000+i*60)
	}
	for i := range 30 * 15 {
		fmt.Fprintf(&rows, "bot%d shop%d %d\n", i/15, i%15, 1700100000+i)
	}
	var kinds []querysock.AlertKind
	for _, s := range replayed(t, rows.String(), "-", "--every=12h", "--window=1d", "--limit=3") {
		for _, alert := range s.Alerts {
			kinds = append(kinds, alert.Kind)
			if alert.Kind == querysock.RingOpened {
				if ring := s.Rings[0]; ring.ID != alert.Ring.ID || ring.Sources.Size != 30 || len(ring.Sources.IDs) != 3 {
					t.Errorf("%+v", ring)
				}
			}
		}
	}
	if fmt.Sprint(kinds) != "[ring_opened ring_closed]" {
		t.Errorf("alerts: %v", kinds)
	}
}

func TestReplayAnswersMeanwhileAndReportsWhenInterrupted(t *testing.T) {
	folder, err := os.MkdirTemp("", "replay") // short enough for a socket
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(folder)
	socket := filepath.Join(folder, "s")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	output, stdout := io.Pipe()
	var stderr strings.Builder
	go func() {
		defer stdout.Close()
		// The first row falls on a mark, and the second is a year away.
		run(ctx, []string{"replay", "-", "--json", "--speed=1", "--every=1d", "--listen", socket},
			strings.NewReader("a,b,2024-01-01\nb,c,2025-01-01\n"), stdout, &stderr)
	}()
	lines := bufio.NewScanner(output)
	lines.Scan()

	client := querysock.NewClient(socket)
	defer client.Close()
	if vertex, err := client.Vertex(ctx, querysock.VertexQuery{Vertex: "a"}); err != nil || vertex.OutDegree != 1 {
		t.Errorf("%+v, %v", vertex, err)
	}
	if history, err := client.History(ctx, querysock.HistoryQuery{}); err != nil || len(history.Snapshots) != 1 {
		t.Errorf("%+v, %v", history, err)
	}
	interrupt()
	if !lines.Scan() || !strings.HasPrefix(lines.Text(), `{"seq":1,`) || lines.Scan() || !strings.Contains(stderr.String(), "interrupted after 1 of 2") {
		t.Errorf("%s\n%s", lines.Text(), stderr.String())
	}
	if _, err := os.Stat(socket); err == nil {
		t.Error("the socket is left")
	}
}

func TestReplayWritesAReport(t *testing.T) {
	folder := t.TempDir()
	report := filepath.Join(folder, "report.html")
	s := replayed(t, threeDays, "-", "--window=1d", "--alert-density=1.5", "--report", report)
	page, _ := os.ReadFile(report)
	if len(s) != 1 || len(s[0].Alerts) != 2 || !strings.Contains(string(page), s[0].Alerts[0].ID) {
		t.Errorf("%d bytes, and %+v", len(page), s)
	}
	for _, path := range []string{report, folder, filepath.Join(folder, "no", "report.html")} {
		if _, stderr, status := thicket(t, "", "replay", report, "--report", path); status == exitDone || !strings.Contains(stderr, "--report") {
			t.Errorf("--report %s: %s", path, stderr)
		}
	}
}

func TestAnInfluenceFileRanksButIsNoPartOfTheStream(t *testing.T) {
	path := filepath.Join(t.TempDir(), "influence.csv")
	if err := os.WriteFile(path, []byte("id;score\na;2,5\nx;7\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	stdout, stderr, _ := thicket(t, threeDays, "query", "vertex", "a", "--file", "-", "--influence-file", path, "--json")
	var vertex querysock.Vertex
	if err := json.Unmarshal([]byte(stdout), &vertex); err != nil || vertex.Influence != 2.5 || vertex.Seq != 5 {
		t.Errorf("%s%s", stdout, stderr)
	}
}

func TestWrongUsageOfReplayAndSend(t *testing.T) {
	for _, line := range []string{
		"replay", "replay - --batch 0", "replay - --speed -1", "replay - --json --format csv", "replay - --stay", "replay - --timezone Mars",
		"replay - --columns src", "replay - --from 9 --until 5", "replay - --time-format soon", "send", "send - --topic t", "send - --decimal dot",
	} {
		if _, stderr, status := thicket(t, threeDays, strings.Fields(line)...); status != exitUsage {
			t.Errorf("thicket %s: status %d, %s", line, status, stderr)
		}
	}
}

func TestReplayReadsRealFilesWithNoFlags(t *testing.T) {
	folder := os.Getenv("THICKET_TEST_DATA")
	if folder == "" {
		t.Skip("THICKET_TEST_DATA does not name a folder of real graphs")
	}
	for name, want := range map[string]string{
		"out.moreno_oz_oz": "2672 [8,9]", "out.maayan-faa": "2613 [24,1]", "inf-openflights.edges": "30501 [28,27]",
		"out.advogato": "47135 [785,1]", "CollegeMsg.txt.gz": "20296 [70,4]", "ml_uci.csv": "20296 [70,4]",
		"soc-sign-bitcoinotc.csv": "35592 [763,1]", "email-Eu-core-temporal.txt.gz": "24929 [31,25]",
		"out.munmun_digg_reply": "85247 [241,1]", "wiki-Vote.txt": "103689 [141,13]", "sx-mathoverflow.txt.gz": "227991 [65,49]",
		"soc-Epinions1.tensor.gz": "508837 [1,3035]", "email-Enron.txt.gz": "367662 ", "soc-dolphins.mtx": "318 ",
		"foodweb-baydry.konect": "2137 ", "out.opsahl-usairport": "28236 ",
	} {
		s := replayed(t, "", filepath.Join(folder, name), "--indexes=densest")[0]
		if got := fmt.Sprintf("%d [%v,%v]", s.Edges, s.Densest.X, s.Densest.Y); !strings.HasPrefix(got, want) {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
}
