package main

import (
	"context"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

func (b *bench) rebuild(ctx context.Context) error {
	const runs = 21
	rows, err := b.rows(ctx, collegeMsg)
	if err != nil {
		return err
	}
	edges := stream.Edges(stream.Changes(rows, 0))
	g := stream.Graph(stream.Order(edges), edges)
	// Vertices are numbered as they appear, so this is the ranking of "newest".
	ranking := slices.Sorted(slices.Values(algo.PeelCores(g).Order))

	e, err := maintain.New(everyIndex)
	if err != nil {
		return err
	}
	inserts, deletes, err := timeChanges(ctx, e, stream.Changes(rows, collegeMsg.window))
	if err != nil {
		return err
	}
	t := report.NewTable("rebuild", "index", "one static build", "one change", "ratio")
	add := func(name string, build func(), changes []time.Duration) {
		whole, one := medianTime(runs, build), summarize(changes).Mean
		t.Add(name, report.Time(whole), report.Time(one), report.Ratio(whole, one))
	}
	add("ICP-Index", func() { algo.ICPTrees(g, ranking) }, slices.Concat(inserts.icp, deletes.icp))
	add("D-Forest", func() { buildForest(g) }, slices.Concat(inserts.forest, deletes.forest))
	return b.publish(t)
}
