package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

const (
	// sampleSize is how many changes of one kind stand for a stream that is not timed whole.
	sampleSize = 10_000
	// verifyUpTo spares the largest graph a check that takes as long as loading it.
	verifyUpTo = 1_000_000
)

var everyIndex = maintain.Config{Indexes: maintain.AllIndexes, Influence: maintain.Newest, Stopwatch: stopwatch}

func (b *bench) changes(ctx context.Context) error {
	t := report.NewTable("changes", "stream", "inserts", "a whole insert", "densest, ICP, forest", "deletes", "a whole delete", "densest, ICP, forest")
	measure := func(title string, e *maintain.Engine, changes []stream.Change) error {
		in, out, err := timeChanges(ctx, e, changes)
		if err == nil && e.State().Edges <= verifyUpTo {
			err = e.Verify(ctx)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", title, err)
		}
		t.Add(slices.Concat([]string{title}, in.cells(), out.cells())...)
		return nil
	}

	for _, d := range datasets {
		for _, window := range []time.Duration{0, d.window} {
			if b.data == "" || !b.begin(d.title(window)) {
				continue
			}
			changes, err := b.fileChanges(ctx, d, window)
			if err != nil {
				return err
			}
			e, err := maintain.New(everyIndex)
			if err != nil {
				return err
			}
			if err := measure(d.title(window), e, changes); err != nil {
				return err
			}
		}
	}
	if b.data == "" {
		if b.docs != "" {
			return errNoData
		}
		b.say("  real streams: skipped: %v", errNoData)
	}

	for _, size := range powerLawSizes {
		size = b.scaled(size)
		if !b.begin(powerLawTitle(size)) {
			continue
		}
		runtime.GC() // so that the last graph and this one never fill memory together
		edges, sample := stream.PowerLaw(size), min(sampleSize, size/10)
		e, err := maintain.Restore(everyIndex, stream.Pages(edges[:size-sample]))
		if err != nil {
			return err
		}
		changes := append(stream.Inserts(edges[size-sample:], size-sample), stream.Deletes(stream.Sample(edges, sample), stream.At(size))...)
		if err := measure(powerLawTitle(size), e, changes); err != nil {
			return err
		}
	}
	return b.publish(t)
}

// fileChanges returns a file's changes. With no window nothing expires, so random deletes follow.
func (b *bench) fileChanges(ctx context.Context, d dataset, window time.Duration) ([]stream.Change, error) {
	rows, err := b.rows(ctx, d)
	if err != nil {
		return nil, err
	}
	changes := stream.Changes(rows, window)
	if window == 0 {
		sample := stream.Sample(stream.Edges(changes), min(sampleSize, len(changes)/10))
		changes = append(changes, stream.Deletes(sample, rows[len(rows)-1].Time)...)
	}
	return changes, nil
}

// costs holds the cost of each change of one kind.
type costs struct{ densest, icp, forest, whole []time.Duration }

func (all *costs) add(c cost) {
	all.densest, all.icp = append(all.densest, c.densest), append(all.icp, c.icp)
	all.forest, all.whole = append(all.forest, c.forest), append(all.whole, c.whole)
}

func (all *costs) cells() []string {
	var means []string
	for _, times := range [][]time.Duration{all.densest, all.icp, all.forest} {
		means = append(means, report.Micros(summarize(times).Mean))
	}
	return []string{report.Count(len(all.whole)), summarize(all.whole).String(), strings.Join(means, ", ")}
}

func timeChanges(ctx context.Context, e *maintain.Engine, changes []stream.Change) (inserts, deletes costs, err error) {
	runtime.GC()
	for _, change := range changes {
		c, err := applyTimed(e, change)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return inserts, deletes, err
		}
		if change.Delete {
			deletes.add(c)
		} else {
			inserts.add(c)
		}
	}
	return inserts, deletes, nil
}
