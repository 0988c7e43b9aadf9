package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

// shape is a history that is hard on an incremental algorithm.
type shape struct {
	name string
	plan func(scale float64) plan
}

// plan is a graph, and what happens to it in steps that are applied one at a time.
type plan struct {
	edges   []graph.Edge
	arrives bool // the steps start from an empty graph, not from the edges
	window  time.Duration
	steps   int
	step    func(i int) maintain.Update
	left    int // the edges after the last step
	// check, if set, confirms that a step had the effect that the shape is named for.
	check func(i int, v *maintain.View) error
}

var shapes = []shape{
	{"star arrives", func(scale float64) plan { return arrive(star(scale)) }},
	{"star leaves", func(scale float64) plan { return expire(star(scale), 1, 1) }},
	{"star leaves backwards", func(scale float64) plan { return unfollow(star(scale)) }},
	{"bots arrive", func(scale float64) plan { return arrive(bots(scale)) }},
	{"bots leave", func(scale float64) plan { return expire(bots(scale), 1, 1) }},
	{"path is cut and mended", func(scale float64) plan { return cutAndMend(path(scale)) }},
	{"cycle is cut and mended", func(scale float64) plan { return cutAndMend(cycle(scale)) }},
	{"clique arrives", func(scale float64) plan { return arrive(clique(scale)) }},
	{"clique expires", func(scale float64) plan { return expire(clique(scale), 1, 1) }},
	{"clique expires by tenths", func(scale float64) plan { edges := clique(scale); return expire(edges, len(edges)/10, 1) }},
	{"best pair flips", flip},
	{"window expires at once", func(scale float64) plan { edges := crowd(scale); return expire(edges, len(edges), 1) }},
	{"fortieth of a window expires", func(scale float64) plan { edges := crowd(scale); return expire(edges, len(edges)/40, 0.025) }},
}

func star(scale float64) []graph.Edge {
	edges := make([]graph.Edge, int(1e6*scale))
	for i := range edges {
		edges[i] = graph.Edge{Src: int32(i + 1), Dst: 0}
	}
	return edges
}

// bots all follow the same three accounts, so the best pair moves with each of them.
func bots(scale float64) []graph.Edge {
	edges := make([]graph.Edge, 3*int(2e5*scale))
	for i := range edges {
		edges[i] = graph.Edge{Src: int32(3 + i/3), Dst: int32(i % 3)}
	}
	return edges
}

func path(scale float64) []graph.Edge {
	edges := make([]graph.Edge, int(1e6*scale))
	for i := range edges {
		edges[i] = graph.Edge{Src: int32(i), Dst: int32(i + 1)}
	}
	return edges
}

func cycle(scale float64) []graph.Edge {
	edges := path(scale)
	edges[len(edges)-1].Dst = 0
	return edges
}

// clique has each new member link both ways with all those before it.
func clique(scale float64) []graph.Edge {
	var edges []graph.Edge
	for v := range int32(500 * math.Sqrt(scale)) {
		for w := range v {
			edges = append(edges, graph.Edge{Src: v, Dst: w}, graph.Edge{Src: w, Dst: v})
		}
	}
	return edges
}

func crowd(scale float64) []graph.Edge { return stream.PowerLaw(int(1e6 * scale)) }

func arrive(edges []graph.Edge) plan {
	return plan{edges: edges, arrives: true, steps: len(edges), left: len(edges), step: func(i int) maintain.Update {
		return stream.Change{Edge: edges[i], Time: stream.At(i)}.Update()
	}}
}

// expire lets a share of the edges leave the window, the oldest first, so many at a tick.
func expire(edges []graph.Edge, perTick int, share float64) plan {
	const window = 30 * day
	steps := int(math.Round(share * float64(len(edges)) / float64(perTick)))
	return plan{edges: edges, window: window, steps: steps, left: max(0, len(edges)-steps*perTick), step: func(i int) maintain.Update {
		return maintain.Update{Op: maintain.Tick, Time: stream.At((i+1)*perTick-1) + int64(window)}
	}}
}

// unfollow deletes the edges, the newest first.
func unfollow(edges []graph.Edge) plan {
	return plan{edges: edges, steps: len(edges), step: func(i int) maintain.Update {
		return stream.Change{Edge: edges[len(edges)-1-i], Time: stream.At(len(edges)), Delete: true}.Update()
	}}
}

// toggle deletes and inserts one of the edges in turn.
func toggle(edges []graph.Edge, e graph.Edge, rounds int) plan {
	return plan{edges: edges, steps: 2 * rounds, left: len(edges), step: func(i int) maintain.Update {
		return stream.Change{Edge: e, Time: stream.At(len(edges) + i), Delete: i%2 == 0}.Update()
	}}
}

func cutAndMend(edges []graph.Edge) plan { return toggle(edges, edges[len(edges)/2], 3) }

// flip sets two complete blocks beside a crowd. The [n,n] block is the best only while it has every edge.
func flip(scale float64) plan {
	edges, n := crowd(scale/10), 2*int(50*math.Sqrt(scale)+15)
	block := func(x, y int) {
		first := stream.Order(edges)
		for src := range y {
			for dst := range x {
				edges = append(edges, graph.Edge{Src: int32(first + src), Dst: int32(first + y + dst)})
			}
		}
	}
	pairs := [2][2]int{{2*n - 1, n / 2}, {n, n}}
	for _, pair := range pairs {
		block(pair[0], pair[1])
	}
	p := toggle(slices.Clip(edges), edges[len(edges)-1], 50)
	p.check = func(i int, v *maintain.View) error {
		x, y, err := v.BestPair()
		if err == nil && [2]int{x, y} != pairs[i%2] {
			err = fmt.Errorf("the best pair is [%d,%d], not %v", x, y, pairs[i%2])
		}
		return err
	}
	return p
}
