package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/maintain"
)

// watch does with a stream what a replay does.
type watch struct {
	engine  *maintain.Engine
	monitor *detect.Monitor
	rows    []algo.Edge // still to come
}

// watch adds planted edges to the stream. It skips the rows that are too old to matter at a first look.
func (d *dataset) watch(first int64, planted []algo.Edge) *watch {
	rows := slices.DeleteFunc(slices.Concat(d.rows, planted), func(e algo.Edge) bool { return e.Time < first-2*int64(d.window) })
	slices.SortStableFunc(rows, func(a, b algo.Edge) int { return cmp.Compare(a.Time, b.Time) })
	engine := must(maintain.New(maintain.Config{Window: d.window, Influence: maintain.Newest}))
	return &watch{engine, detect.NewMonitor(detect.Settings{Window: d.window}), rows}
}

func (w *watch) lookAt(clock int64) []detect.Alert {
	var updates []maintain.Update
	for ; len(w.rows) > 0 && w.rows[0].Time <= clock; w.rows = w.rows[1:] {
		e := w.rows[0]
		updates = append(updates, maintain.Update{Src: id(e.Src), Dst: id(e.Dst), Time: e.Time, Weight: 1})
	}
	must(0, w.engine.Apply(updates))
	w.engine.Advance(clock)
	return w.monitor.Observe(must(w.monitor.Search(context.Background(), w.engine.Freeze())))
}
