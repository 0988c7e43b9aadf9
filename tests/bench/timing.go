package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

var started = time.Now()

func stopwatch() time.Duration { return time.Since(started) }

func timed(work func()) time.Duration {
	start := stopwatch()
	work()
	return stopwatch() - start
}

// medianTime times work several times over.
func medianTime(runs int, work func()) time.Duration {
	times := make([]time.Duration, runs)
	for i := range times {
		times[i] = timed(work)
	}
	return summarize(times).P50
}

// summary describes many times.
type summary struct{ Mean, P50, P99, Worst time.Duration }

func summarize(times []time.Duration) summary {
	n := len(times)
	if n == 0 {
		return summary{}
	}
	sorted := slices.Sorted(slices.Values(times))
	var total time.Duration
	for _, t := range sorted {
		total += t
	}
	percentile := func(p int) time.Duration { return sorted[(n*p+99)/100-1] }
	return summary{total / time.Duration(n), percentile(50), percentile(99), sorted[n-1]}
}

const summaryLegend = "mean / p50 / p99 / worst"

func (s summary) String() string {
	return fmt.Sprintf("%s / %s / %s / %s", report.Micros(s.Mean), report.Micros(s.P50), report.Micros(s.P99), report.Micros(s.Worst))
}

// cost is the time of one change in each index, and in the whole of Apply.
type cost struct{ densest, icp, forest, whole time.Duration }

// applyTimed makes one change, in an engine whose configuration has the stopwatch.
func applyTimed(e *maintain.Engine, c stream.Change) (cost, error) {
	batch := []maintain.Update{c.Update()}
	before, start := e.Stats(), stopwatch()
	err := e.Apply(batch)
	whole, after := stopwatch()-start, e.Stats()
	if err == nil && after.Inserted+after.Deleted != before.Inserted+before.Deleted+1 {
		err = fmt.Errorf("%+v did not change exactly one edge", batch[0])
	}
	return cost{
		densest: after.Densest.Time - before.Densest.Time,
		icp:     after.ICP.Time - before.ICP.Time,
		forest:  after.Forest.Time - before.Forest.Time,
		whole:   whole,
	}, err
}

// load returns an engine that has taken the first updates and then the changes, as one batch.
func load(config maintain.Config, first []maintain.Update, changes []stream.Change) (*maintain.Engine, time.Duration, error) {
	e, err := maintain.New(config)
	if err != nil {
		return nil, 0, err
	}
	batch := slices.Grow(slices.Clone(first), len(changes))
	for _, c := range changes {
		batch = append(batch, c.Update())
	}
	took := timed(func() { err = e.Apply(batch) })
	return e, took, err
}

// influences returns the updates that give each vertex its value.
func influences(values []float64) []maintain.Update {
	updates := make([]maintain.Update, len(values))
	for v, value := range values {
		updates[v] = maintain.Update{Op: maintain.SetInfluence, Vertex: stream.ID(int32(v)), Value: value}
	}
	return updates
}
