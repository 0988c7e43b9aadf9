package algo

import (
	"math"

	"github.com/thicket-graph/thicket/algo/internal/dense"
	"github.com/thicket-graph/thicket/algo/internal/fixed"
)

// Weights says what an edge counts for, in a degree and in a density.
//
// Weights are added up exactly, and a sum is then read to 15 significant digits:
// edges of 0.1 and 0.7 make a degree of 0.8. No answer depends on the order of
// the edges or the numbering of the vertices.
type Weights uint8

// The ways to weigh an edge.
const (
	Unweighted    Weights = iota // 1
	EdgeWeights                  // its Weight
	ColumnWeights                // 1/√(in-degree of its target + 5), which discounts popular targets
)

// Subgraph is a set of sources, a set of targets, which may overlap, and every
// edge from the one to the other. Its lists are in no particular order.
type Subgraph struct {
	Pair             // if it was found as a core
	Sources, Targets []int32
	Edges            []Edge
	Weight           float64 // what the edges count for, in all
	UpperBound       float64 // from Densest and Blocks: no subgraph of the graph searched is denser
	Optimal          bool    // an exact search ran to its end
}

// Density returns Weight/√(|Sources|·|Targets|), or 0 if there are no edges.
func (s Subgraph) Density() float64 {
	if len(s.Edges) == 0 {
		return 0
	}
	return s.Weight / math.Sqrt(float64(len(s.Sources))*float64(len(s.Targets)))
}

// weighted is a list of edges with what each counts for.
type weighted struct {
	edges    []Edge
	weights  []float64 // nil if each counts for 1
	vertices int32
}

func weigh(edges []Edge, by Weights) weighted {
	g := weighted{edges: edges}
	for _, e := range edges {
		g.vertices = max(g.vertices, e.Src+1, e.Dst+1)
	}
	switch by {
	case EdgeWeights:
		g.weights = make([]float64, len(edges))
		for i, e := range edges {
			g.weights[i] = e.Weight
		}
	case ColumnWeights:
		inDegree := make([]int32, g.vertices)
		for _, e := range edges {
			inDegree[e.Dst]++
		}
		g.weights = make([]float64, len(edges))
		for i, e := range edges {
			g.weights[i] = 1 / math.Sqrt(float64(inDegree[e.Dst]+5))
		}
	}
	return g
}

func (g weighted) dense() *dense.Graph {
	return dense.New(g.vertices, len(g.edges), func(i int) (int32, int32) { return g.edges[i].Src, g.edges[i].Dst }, g.weights)
}

// between returns a test for the edges from the sources to the targets.
func (g weighted) between(sources, targets []int32) func(Edge) bool {
	isSource, isTarget := make([]bool, g.vertices), make([]bool, g.vertices)
	for _, v := range sources {
		isSource[v] = true
	}
	for _, v := range targets {
		isTarget[v] = true
	}
	return func(e Edge) bool { return isSource[e.Src] && isTarget[e.Dst] }
}

// subgraph returns the edges among the members, and those members that have one.
func (g weighted) subgraph(members dense.Members) Subgraph {
	var s Subgraph
	var weights []float64
	inside := g.between(members.Sources, members.Targets)
	sent, received := make([]bool, g.vertices), make([]bool, g.vertices)
	for i, e := range g.edges {
		if !inside(e) {
			continue
		}
		s.Edges = append(s.Edges, e)
		if g.weights != nil {
			weights = append(weights, g.weights[i])
		}
		if !sent[e.Src] {
			sent[e.Src], s.Sources = true, append(s.Sources, e.Src)
		}
		if !received[e.Dst] {
			received[e.Dst], s.Targets = true, append(s.Targets, e.Dst)
		}
	}
	s.Weight = float64(len(s.Edges))
	if g.weights != nil {
		s.Weight = fixed.Total(weights)
	}
	return s
}

// core returns the members' subgraph under the name p, or zeros if it has no edges.
func (g weighted) core(members dense.Members, p Pair) Subgraph {
	s := g.subgraph(members)
	if len(s.Edges) > 0 {
		s.Pair = p
	}
	return s
}
