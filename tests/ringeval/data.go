package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"sort"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

const day = 24 * time.Hour

// dataset is a public graph.
type dataset struct {
	name, file string
	tuning     bool            // the detector's constants were chosen on it
	window     time.Duration   // that rings are planted in; 0 if it has no times
	windows    []time.Duration // that it is watched in, untouched

	vertices int
	rows     []algo.Edge // by time, with repeats
}

var datasets = []*dataset{
	{name: "CollegeMsg", file: "CollegeMsg.txt.gz", tuning: true, window: 30 * day, windows: []time.Duration{7 * day, 30 * day}},
	{name: "bitcoinotc", file: "soc-sign-bitcoinotc.csv", tuning: true, window: 180 * day, windows: []time.Duration{7 * day, 30 * day, 180 * day}},
	{name: "advogato", file: "out.advogato", tuning: true},
	{name: "wiki-Vote", file: "wiki-Vote.txt", tuning: true},
	{name: "Epinions", file: "soc-Epinions1.tensor.gz", tuning: true},
	{name: "email-Enron", file: "email-Enron.txt.gz", tuning: true},
	{name: "maayan-faa", file: "out.maayan-faa", tuning: true},
	{name: "digg", file: "out.munmun_digg_reply", window: 3 * day, windows: []time.Duration{day, 3 * day, 7 * day}},
	{name: "sx-mathoverflow", file: "sx-mathoverflow.txt.gz", window: 90 * day, windows: []time.Duration{7 * day, 30 * day, 90 * day}},
	{name: "email-Eu-core", file: "email-Eu-core-temporal.txt.gz", window: 30 * day, windows: []time.Duration{7 * day, 30 * day}},
	{name: "moreno_oz", file: "out.moreno_oz_oz"},
	{name: "openflights", file: "inf-openflights.edges"},
}

func (d *dataset) String() string {
	if d.tuning {
		return d.name + " (tuning)"
	}
	return d.name
}

func (d *dataset) load(ctx context.Context, folder string) error {
	read, err := ingest.ReadFiles(ctx, []string{filepath.Join(folder, d.file)}, ingest.FileOptions{})
	if err != nil {
		return fmt.Errorf("%s: %w", d.name, err)
	}
	defer read.Close()
	numbers := map[string]int32{}
	number := func(id string) int32 {
		if _, known := numbers[id]; !known {
			numbers[id] = int32(len(numbers))
		}
		return numbers[id]
	}
	for u, err := range read.Updates() {
		if err != nil {
			return err
		}
		if u.Op == maintain.Add && u.Src != u.Dst {
			d.rows = append(d.rows, algo.Edge{Src: number(u.Src), Dst: number(u.Dst), Time: u.Time, Weight: 1})
		}
	}
	d.vertices = len(numbers)
	return nil
}

func (d *dataset) whole() graph { return d.graphOf(d.rows) }

// at returns the window that ends at a time.
func (d *dataset) at(clock int64) graph {
	after := func(t int64) int {
		return sort.Search(len(d.rows), func(i int) bool { return d.rows[i].Time > t })
	}
	return d.graphOf(d.rows[after(clock-int64(d.window)):after(clock)])
}

// graphOf keeps the last row of each pair.
func (d *dataset) graphOf(rows []algo.Edge) graph {
	g, seen := graph{n: d.vertices}, make(map[[2]int32]bool, len(rows))
	for _, e := range slices.Backward(rows) {
		if pair := [2]int32{e.Src, e.Dst}; !seen[pair] {
			seen[pair], g.edges = true, append(g.edges, e)
		}
	}
	return g
}

// moments returns count times, evenly spaced from the end of the first window to the last row.
func (d *dataset) moments(count int) []int64 {
	first, last := d.rows[0].Time+int64(d.window), d.rows[len(d.rows)-1].Time
	times := make([]int64, count)
	for i := range times {
		times[i] = first + (last-first)/int64(count)*int64(i+1)
	}
	return times
}

// busyMoments is moments without those whose window is too empty to draw cover from.
func (d *dataset) busyMoments(count int) []int64 {
	const leastEdges = 300
	return slices.DeleteFunc(d.moments(count), func(t int64) bool { return len(d.at(t).edges) < leastEdges })
}
