package main

import (
	"context"

	"github.com/thicket-graph/thicket/algo"
)

// method returns up to top blocks of a graph, best first.
type method struct {
	name string
	find func(g graph, top int) []block
}

var (
	ringsMethod = method{"rings", findRings}
	methods     = []method{
		ringsMethod,
		{"[x\\*,y\\*]-core", densest(algo.DensestOptions{})},
		{"exact, column weights", densest(algo.DensestOptions{Exact: true, Weights: algo.ColumnWeights})},
		{"Fraudar", fraudar},
	}
)

func findRings(g graph, top int) []block {
	var blocks []block
	for _, r := range must(algo.Rings(context.Background(), g.n, g.edges, id, top)) {
		blocks = append(blocks, block{r.Sources, r.Targets})
	}
	return blocks
}

func densest(o algo.DensestOptions) func(graph, int) []block {
	return func(g graph, top int) []block {
		var blocks []block
		for _, b := range must(algo.Blocks(context.Background(), g.edges, top, o)) {
			blocks = append(blocks, block{b.Sources, b.Targets})
		}
		return blocks
	}
}

// must is for what fails only when it is cancelled, or a file is missing.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
