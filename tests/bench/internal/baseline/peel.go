// Package baseline holds what Thicket is measured against: the papers' own update
// algorithms, and a plain peel. They use flat slices and kept scratch space, as the engine does.
//
// An update algorithm reads a graph that its caller changes, and is told after each change.
package baseline

import "github.com/thicket-graph/thicket/internal/graph"

// Peeler finds core numbers with the bucket algorithm of Batagelj and Zaversnik, ignoring direction.
type Peeler struct {
	starts, near         []int32 // v's neighbours are near[starts[v]:starts[v+1]]
	degree, order, place []int32
	buckets              []int32
}

// NewPeeler packs g and allocates everything, so that a peel does neither.
func NewPeeler(g *graph.Graph) *Peeler {
	n, greatest := g.Len(), 0
	p := &Peeler{starts: make([]int32, 1, n+1), degree: make([]int32, n), order: make([]int32, n), place: make([]int32, n)}
	for v := range int32(n) {
		p.near = append(p.near, g.Near(v)...)
		p.starts = append(p.starts, int32(len(p.near)))
		greatest = max(greatest, len(g.Near(v)))
	}
	p.buckets = make([]int32, greatest+1)
	return p
}

// Peel returns each vertex's core number, in a slice that the next call reuses.
func (p *Peeler) Peel() []int32 {
	degree, order, place, buckets := p.degree, p.order, p.place, p.buckets
	clear(buckets)
	for v := range degree {
		degree[v] = p.starts[v+1] - p.starts[v]
		buckets[degree[v]]++
	}
	for d := 1; d < len(buckets); d++ {
		buckets[d] += buckets[d-1]
	}
	// Each bucket fills from its end, which leaves buckets[d] at its start.
	for v, d := range degree {
		buckets[d]--
		place[v], order[buckets[d]] = buckets[d], int32(v)
	}
	for _, v := range order {
		core := degree[v]
		for _, w := range p.near[p.starts[v]:p.starts[v+1]] {
			if d := degree[w]; d > core {
				first := order[buckets[d]]
				order[place[w]], order[buckets[d]] = first, w
				place[first], place[w] = place[w], buckets[d]
				buckets[d]++
				degree[w]--
			}
		}
	}
	return degree
}
