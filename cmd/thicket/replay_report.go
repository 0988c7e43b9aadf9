package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/cmd/thicket/internal/ui"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/querysock"
)

// checkReportPath finds out before the replay, not after it, that the report cannot or must not go there.
func checkReportPath(path string, inputs []string) error {
	if report, err := os.Stat(path); err == nil {
		if report.IsDir() {
			return usagef("--report: %s is a folder", path)
		}
		for _, input := range inputs {
			if file, err := os.Stat(input); err == nil && os.SameFile(file, report) {
				return usagef("--report would overwrite %s", input)
			}
		}
		if !report.Mode().IsRegular() {
			return nil
		}
	}
	probe, err := os.CreateTemp(filepath.Dir(path), ".thicket-")
	if err != nil {
		return fmt.Errorf("--report: cannot write in %s: %w", filepath.Dir(path), errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// reportStep is a round step that gives a report's chart at most a few hundred points, or 0 if there are no times.
func reportStep(data *ingest.Dataset) time.Duration {
	const most = 300
	first, last := data.Span()
	if first == last {
		return 0
	}
	least := time.Duration(last/most - first/most)
	for _, step := range []time.Duration{time.Second, 10 * time.Second, time.Minute, 10 * time.Minute, time.Hour, 6 * time.Hour} {
		if step >= least {
			return step
		}
	}
	return least.Truncate(day) + day
}

type reportSink struct {
	report *ui.Report
	path   string
}

func newReportSink(path string, inputs []string) reportSink {
	names := make([]string, len(inputs))
	for i, input := range inputs {
		names[i] = filepath.Base(input)
		if input == "-" {
			names[i] = "standard input"
		}
	}
	return reportSink{ui.NewReport(strings.Join(names, ", ")), path}
}

func (r reportSink) Add(s *replay.Snapshot) error {
	var core querysock.Core
	if s.Densest != nil && s.Time != nil {
		core = querysock.Core{Moment: s.Moment, Block: *s.Densest}
	}
	r.report.Add(core, s.Alerts)
	if !s.Last {
		return nil
	}
	if err := r.report.WriteFile(context.Background(), r.path, s.Graph); err != nil { // also after Ctrl-C
		return fmt.Errorf("--report: %w", err)
	}
	return nil
}

// onlyLast passes on the last snapshot, with the alerts of them all.
type onlyLast struct {
	to     replay.Sink
	alerts []querysock.Alert
}

func (o *onlyLast) Add(s *replay.Snapshot) error {
	if !s.Last {
		o.alerts = append(o.alerts, s.Alerts...)
		return nil
	}
	last := *s
	last.Alerts = slices.Insert(slices.Clip(s.Alerts), 0, o.alerts...)
	return o.to.Add(&last)
}
