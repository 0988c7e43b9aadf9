package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

func command(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = run(t.Context(), append([]string{"-data", "", "-broker", ""}, args...), &out, &errs)
	return status, out.String(), errs.String()
}

func TestSummarize(t *testing.T) {
	var times []time.Duration
	for i := range time.Duration(200) {
		times = append(times, 2*(200-i))
	}
	if got, want := summarize(times), (summary{Mean: 201, P50: 200, P99: 396, Worst: 400}); got != want {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func TestContestsCompareAnswers(t *testing.T) {
	history := stream.Inserts(stream.PowerLaw(1500), 0)
	for _, c := range contests {
		t.Run(c.name, func(t *testing.T) {
			if _, _, err := c.run(t.Context(), history, 2*checkEvery); err != nil {
				t.Error(err)
			}
			paper := c.paper
			c.paper = func(g *graph.Graph, ranking []int32) contender {
				idle := paper(g, ranking)
				idle.apply = func(stream.Change) (time.Duration, error) { return 0, nil }
				return idle
			}
			if _, _, err := c.run(t.Context(), history, 2*checkEvery); err == nil || !strings.Contains(err.Error(), "disagree") {
				t.Errorf("a baseline that ignores the changes gives %v", err)
			}
		})
	}
}

func TestMadeUpGraphsNeedNoData(t *testing.T) {
	status, stdout, stderr := command(t, "-scale", "0.001", "-limit", "1h", "papers", "changes", "shapes")
	if status != 0 || !strings.Contains(stderr, "papers: skipped: -data") {
		t.Fatalf("status %d: %s", status, stderr)
	}
	for _, s := range shapes {
		if n := strings.Count(stdout, "| "+s.name+" |"); n != 1 {
			t.Errorf("%d rows of %q", n, s.name)
		}
	}
	if strings.Contains(stdout, "stopped") || strings.Count(stdout, "| power law, 0.01M | 1,000 |") != 1 {
		t.Errorf("got %s", stdout)
	}
}

func TestADaemonCatchesUpStaysLiveAndRestarts(t *testing.T) {
	status, stdout, stderr := command(t, "-broker", kafkatest.Fake(t).Address, "-millions", "1", "-scale", "0.02", "daemon")
	if strings.Contains(stderr, "skipped") {
		t.Skip(stderr)
	}
	if status != 0 || !strings.Contains(stdout, "| restart after") || !strings.Contains(stdout, "## capacity") {
		t.Errorf("status %d: %s%s", status, stdout, stderr)
	}
}

func TestLimitStopsAShape(t *testing.T) {
	_, stdout, stderr := command(t, "-scale", "0.001", "-limit", "1ns", "-only", "star arrives, given", "shapes")
	if strings.Count(stdout, "**stopped at") != 1 {
		t.Errorf("got %s%s", stdout, stderr)
	}
}

func TestWriteRewritesThePage(t *testing.T) {
	page, err := os.ReadFile("../../docs/performance.md")
	if err != nil {
		t.Fatal(err)
	}
	docs, data := t.TempDir(), t.TempDir()
	var rows strings.Builder
	for i, e := range stream.PowerLaw(lastEdges + 200) {
		rows.WriteString(stream.ID(e.Src) + " " + stream.ID(e.Dst) + " " + stream.ID(int32(1e9+i*3600)) + "\n")
	}
	for path, content := range map[string]string{
		filepath.Join(docs, "performance.md"):  string(page),
		filepath.Join(data, collegeMsg.file):   rows.String(),
		filepath.Join(data, mathOverflow.file): rows.String(),
	} {
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	status, stdout, stderr := command(t, "-data", data, "-write", docs, "papers", "rebuild")
	written, err := os.ReadFile(filepath.Join(docs, "performance.md"))
	if status != 0 || err != nil {
		t.Fatalf("status %d, %v: %s", status, err, stderr)
	}
	if !strings.Contains(stdout, "## papers") || !strings.Contains(stdout, "## rebuild") {
		t.Errorf("got %s", stdout)
	}
	for line := range strings.Lines(stdout) {
		if strings.HasPrefix(line, "|") && !strings.Contains(string(written), line) {
			t.Errorf("the page lacks %s", line)
		}
	}
	if _, err := os.Stat(filepath.Join(docs, "performance.svg")); err != nil {
		t.Error(err)
	}
}

func TestWrongUsage(t *testing.T) {
	for args, want := range map[string]string{
		"shape":                   `"shape" is no section`,
		"shapes -scale 0.1":       "flags go first",
		"-scale 0":                "-scale must be",
		"-limit -1s":              "-limit must be",
		"-millions 1,x":           "no number",
		"-only (":                 "-only",
		"-write nowhere":          "performance.md",
		"-write docs -only star":  "whole tables",
		"-write docs -scale 0.01": "whole tables",
	} {
		if status, _, stderr := command(t, strings.Fields(args)...); status != 2 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, %s", args, status, stderr)
		}
	}
}
