package main

import (
	"container/heap"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/algo"
)

// fraudar is the algorithm of Hooi et al., "FRAUDAR: Bounding Graph Fraud in the Face of Camouflage".
// Each block after the first is found without the edges of those before it.
func fraudar(g graph, top int) []block {
	var blocks []block
	for edges := slices.Clone(g.edges); len(blocks) < top && len(edges) > 0; {
		kept := peelGreedily(g.n, edges)
		var b block
		for v := range int32(g.n) {
			if kept[v] {
				b.sources = append(b.sources, v)
			}
			if kept[g.n+int(v)] {
				b.targets = append(b.targets, v)
			}
		}
		blocks = append(blocks, b)
		edges = slices.DeleteFunc(edges, func(e algo.Edge) bool { return kept[e.Src] && kept[g.n+int(e.Dst)] })
	}
	return blocks
}

// peelGreedily removes the row (v) or column (n+v) of least weight again and again, and marks those
// left when the weight per node was greatest. An edge weighs 1/ln(its column's degree + 5).
func peelGreedily(n int, edges []algo.Edge) []bool {
	matrix := make([]algo.Edge, len(edges))
	for i, e := range edges {
		matrix[i] = algo.Edge{Src: e.Src, Dst: int32(n) + e.Dst}
	}
	g := algo.NewGraph(2*n, matrix)
	q := &lightest{weight: make([]float64, 2*n), place: make([]int, 2*n)}
	columnWeight, total := make([]float64, 2*n), 0.0
	for _, e := range matrix {
		w := 1 / math.Log(float64(len(g.In(e.Dst))+5))
		columnWeight[e.Dst] = w
		q.weight[e.Src] += w
		q.weight[e.Dst] += w
		total += w
	}
	left := make([]bool, 2*n)
	for v, w := range q.weight {
		left[v] = w > 0
		if left[v] {
			heap.Push(q, int32(v))
		}
	}

	var removed []int32
	best, bestAt := 0.0, 0
	for q.Len() > 0 {
		if density := total / float64(q.Len()); density > best {
			best, bestAt = density, len(removed)
		}
		v := heap.Pop(q).(int32)
		total -= q.weight[v]
		left[v], removed = false, append(removed, v)
		for _, w := range g.Near(v) {
			if left[w] {
				q.weight[w] -= columnWeight[max(v, w)]
				heap.Fix(q, q.place[w])
			}
		}
	}
	for _, v := range removed[bestAt:] {
		left[v] = true
	}
	return left
}

// lightest is a heap of nodes by weight.
type lightest struct {
	nodes  []int32
	weight []float64
	place  []int
}

func (q *lightest) Len() int           { return len(q.nodes) }
func (q *lightest) Less(i, j int) bool { return q.weight[q.nodes[i]] < q.weight[q.nodes[j]] }

func (q *lightest) Swap(i, j int) {
	q.nodes[i], q.nodes[j] = q.nodes[j], q.nodes[i]
	q.place[q.nodes[i]], q.place[q.nodes[j]] = i, j
}

func (q *lightest) Push(v any) {
	q.place[v.(int32)], q.nodes = len(q.nodes), append(q.nodes, v.(int32))
}

func (q *lightest) Pop() any {
	v := q.nodes[len(q.nodes)-1]
	q.nodes = q.nodes[:len(q.nodes)-1]
	return v
}
