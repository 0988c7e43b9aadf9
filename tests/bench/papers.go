package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

const (
	lastEdges  = 1000
	checkEvery = 100 // changes between comparisons of the answers
)

// A contest sets one of the engine's indexes against its paper.
type contest struct {
	index          maintain.Index
	name           string
	insert, delete string // the paper's algorithms
	paper          func(g *graph.Graph, ranking []int32) contender
}

var contests = []contest{
	{maintain.Densest, "densest core", "Approx-Ins", "Approx-Del", paperDensest},
	{maintain.ICP, "ICP-Index", "EdgeInsertion", "EdgeDeletion", paperICP},
	{maintain.Forest, "D-Forest", "BottomUp", "BottomUp", bottomUp},
}

func (b *bench) papers(ctx context.Context) error {
	rows, err := b.rows(ctx, mathOverflow)
	if err != nil {
		return err
	}
	history := stream.Changes(rows, 0)
	t := report.NewTable("papers", "index", "change", "baseline", "its µs: "+summaryLegend, "Thicket's µs: "+summaryLegend, "ratio of means")
	plot := report.Plot{Title: "Time for one edge change on " + mathOverflow.name}
	for _, c := range contests {
		if !b.begin(c.name) {
			continue
		}
		ours, theirs, err := c.run(ctx, history, lastEdges)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		for _, part := range []struct {
			change, baseline string
			from, to         int
		}{{"insert", c.insert, 0, lastEdges}, {"delete", c.delete, lastEdges, 2 * lastEdges}} {
			us, them := ours.summary(part.from, part.to), theirs.summary(part.from, part.to)
			t.Add(c.name, part.change, part.baseline, them.String(), us.String(), report.Ratio(them.Mean, us.Mean))
			plot.Pairs = append(plot.Pairs, report.Pair{Name: c.name + ", " + part.change, Baseline: part.baseline, Ours: us.Mean, Theirs: them.Mean})
		}
	}
	return errors.Join(b.publish(t), b.draw(plot))
}

// run has both sides insert the last n edges of a history of inserts, and delete them again.
// They run one after the other, so that neither empties the other's caches.
func (c contest) run(ctx context.Context, history []stream.Change, n int) (ours, theirs record, err error) {
	if len(history) <= n {
		return ours, theirs, fmt.Errorf("the graph needs more than %d edges", n)
	}
	edges, before := stream.Edges(history), len(history)-n
	changes := slices.Concat(history[before:], stream.Deletes(edges[before:], history[len(history)-1].Time))
	ranking, err := rankByPageRank(ctx, stream.Graph(stream.Order(edges), edges))
	if err != nil {
		return ours, theirs, err
	}
	ranks := make([]float64, len(ranking))
	for rank, v := range ranking {
		ranks[v] = float64(rank)
	}

	e, _, err := load(maintain.Config{Indexes: c.index, Influence: maintain.Given, Stopwatch: stopwatch}, influences(ranks), history[:before])
	if err != nil {
		return ours, theirs, err
	}
	if ours, err = engineContender(e).race(ctx, changes); err != nil {
		return ours, theirs, err
	}
	if theirs, err = c.paper(stream.Graph(len(ranking), edges[:before]), ranking).race(ctx, changes); err != nil {
		return ours, theirs, err
	}
	for i := range ours.answers {
		if ours.answers[i] != theirs.answers[i] {
			return ours, theirs, fmt.Errorf("the engine and the baseline disagree after %d changes", (i+1)*checkEvery)
		}
	}
	return ours, theirs, nil
}

// rankByPageRank lists the vertices, the least influential first.
func rankByPageRank(ctx context.Context, g *graph.Graph) ([]int32, error) {
	values, err := algo.PageRank(ctx, g)
	ranking := make([]int32, len(values))
	for v := range ranking {
		ranking[v] = int32(v)
	}
	slices.SortStableFunc(ranking, func(v, w int32) int { return cmp.Compare(values[v], values[w]) })
	return ranking, err
}

// record is a contender's time for each change, and its answer at each check.
type record struct {
	times   []time.Duration
	answers []digest
}

func (r record) summary(from, to int) summary {
	return summarize(slices.DeleteFunc(slices.Clone(r.times[from:to]), func(t time.Duration) bool { return t == unmeasured }))
}

func (c contender) race(ctx context.Context, changes []stream.Change) (r record, err error) {
	for part := range slices.Chunk(changes, checkEvery) {
		runtime.GC() // the last check's garbage is nobody's cost
		for _, change := range part {
			took, err := c.apply(change)
			if err != nil {
				return r, err
			}
			r.times = append(r.times, took)
		}
		answer, err := c.answer()
		if err = errors.Join(err, ctx.Err()); err != nil {
			return r, err
		}
		r.answers = append(r.answers, answer)
	}
	return r, nil
}
