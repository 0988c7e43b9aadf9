package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/thicket-graph/thicket/algo"
)

const crowdSize = 200

// A crowd picks the sources that come to one target. It may give them a past, for which it has the window before they come.
type crowd struct {
	name string
	pick func(rng *rand.Rand, before graph) (sources []int32, past []algo.Edge)
}

var crowds = []crowd{
	{"new accounts", func(_ *rand.Rand, before graph) ([]int32, []algo.Edge) { return before.addVertices(crowdSize), nil }},
	{"aged accounts", func(rng *rand.Rand, before graph) (sources []int32, past []algo.Edge) {
		sources = before.addVertices(crowdSize)
		for _, v := range sources {
			// The edges are newest first, and these are older than most but will not expire.
			e := before.edges[len(before.edges)/4+rng.IntN(len(before.edges)/2)]
			past = append(past, algo.Edge{Src: v, Dst: e.Dst, Time: e.Time})
		}
		return sources, past
	}},
	{"ordinary accounts", func(rng *rand.Rand, before graph) ([]int32, []algo.Edge) {
		return before.someAccounts(rng, crowdSize), nil
	}},
}

// surges brings a crowd to a real target within a tenth of a window, and counts the cases that alert.
func (e *evaluation) surges() {
	names := []any{"stream", "window"}
	for _, c := range crowds {
		names = append(names, c.name)
	}
	e.header(names...)
	for _, d := range e.streams() {
		cells, moments := []any{d, days(d.window)}, d.busyMoments(10)
		for _, c := range crowds {
			alerted := slices.DeleteFunc(slices.Clone(moments), func(end int64) bool { return !e.surgeOpens(d, end, c) })
			cells = append(cells, fmt.Sprint(len(alerted), " of ", len(moments)))
		}
		e.row(cells...)
	}
}

func (e *evaluation) surgeOpens(d *dataset, end int64, c crowd) bool {
	rng, span := e.random(d.name, end, c.name), int64(d.window)/10
	before := d.at(end - span)
	target := before.edges[rng.IntN(len(before.edges))].Dst
	sources, planted := c.pick(rng, before)
	for _, v := range sources {
		planted = append(planted, algo.Edge{Src: v, Dst: target, Time: end - rng.Int64N(span)})
	}
	for _, a := range d.watch(end, planted).lookAt(end) {
		if a.Surge != nil && a.Surge.Target == id(target) {
			return true
		}
	}
	return false
}
