package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/tests/bench/internal/baseline"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

func (b *bench) replay(ctx context.Context) error {
	const runs = 51
	d := mathOverflow
	rows, err := b.rows(ctx, d)
	if err != nil {
		return err
	}
	whole, recent := finalGraph(rows, 0), finalGraph(rows, d.window)
	binary, err := b.buildThicket(ctx)
	if err != nil {
		return err
	}
	t := report.NewTable("replay", "stream", "Thicket: whole replay", "Thicket: a row", "recomputed by", "once", "ratio")
	var took time.Duration
	add := func(window time.Duration, name string, once time.Duration) {
		row := took / time.Duration(len(rows))
		t.Add(d.title(window), report.Time(took), report.Time(row), name, report.Time(once), report.Ratio(once, row))
	}

	peeler := baseline.NewPeeler(whole)
	if !slices.Equal(peeler.Peel(), algo.CoreNumbers(whole)) {
		return errors.New("the bucket peel and the engine's disagree")
	}
	peers, err := b.askPeers(ctx, rows, d.window, whole, recent)
	if errors.As(err, new(skipped)) && b.docs == "" {
		b.say("  NetworKit and Raphtory: skipped: %v", err)
	} else if err != nil {
		return err
	}

	if b.begin(d.title(0)) {
		if took, err = timeReplay(ctx, binary, whole, b.path(d)); err != nil {
			return err
		}
		add(0, "a bucket peel", medianTime(runs, func() { peeler.Peel() }))
		if peers != nil {
			add(0, "NetworKit "+peers.NetworKit.Version, peers.NetworKit.time())
		}
	}
	if peers != nil && b.begin(d.title(d.window)) {
		if took, err = timeReplay(ctx, binary, recent, b.path(d), "--window", days(d.window)); err != nil {
			return err
		}
		add(d.window, "Raphtory "+peers.Raphtory.Version, peers.Raphtory.time())
	}
	return b.publish(t)
}

func finalGraph(rows []stream.Row, window time.Duration) *graph.Graph {
	changes := stream.Changes(rows, window)
	g := stream.Graph(stream.Order(stream.Edges(changes)), nil)
	for _, c := range changes {
		edit(g, c)
	}
	return g
}

// timeReplay runs the binary from start to exit, and checks that it ends with the expected graph.
func timeReplay(ctx context.Context, binary string, want *graph.Graph, args ...string) (took time.Duration, err error) {
	cmd := thicket(ctx, binary, append([]string{"replay", "--batch", "1", "--influence", "newest", "--indexes", "densest,icp,forest", "--json"}, args...)...)
	var line []byte
	took = timed(func() { line, err = output(cmd) })
	if err != nil {
		return 0, err
	}
	var got struct {
		Edges   int
		Densest struct{ X, Y int }
	}
	if err := json.Unmarshal(line, &got); err != nil {
		return 0, fmt.Errorf("replay's answer: %w", err)
	}
	if x, y := algo.CoreApprox(want); got.Edges != want.Edges() || got.Densest.X != x || got.Densest.Y != y {
		return 0, fmt.Errorf("replay ends with %+v, not %d edges and [%d,%d]", got, want.Edges(), x, y)
	}
	return took, nil
}
