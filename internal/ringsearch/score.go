package ringsearch

import (
	"math"
)

const (
	// minSide is the fewest sources, and targets, of a ring.
	minSide = 3
	// minContrast is the least contrast of a ring.
	minContrast = 12
	// mutualDiscount is the part of its score that a block loses if as many
	// edges run back as forth, as they do among friends and colleagues.
	mutualDiscount = 0.8
)

// tally is what the statistics of a block are computed from.
type tally struct {
	edges  int
	size   [2]int
	volume [2]int // degrees, summed
}

func (t *tally) add(u tally) {
	t.edges += u.edges
	for side := range t.size {
		t.size[side] += u.size[side]
		t.volume[side] += u.volume[side]
	}
}

func (t *tally) count() int { return t.size[sourceSide] + t.size[targetSide] }

// returns counts the edges that run against a block, from its targets to its sources.
type returns struct {
	back     int // all of them
	answered int // those that are the reverse of one of its edges
}

// expected is the block's edges in a random graph of the same degrees.
func (g *Graph) expected(t tally) float64 {
	return float64(t.volume[sourceSide]) * float64(t.volume[targetSide]) / float64(g.edges)
}

// table sorts the graph's edges by whether they start and end in the block.
func (g *Graph) table(t tally) (both, start, end, neither float64) {
	out, in := t.volume[sourceSide], t.volume[targetSide]
	return float64(t.edges), float64(out - t.edges), float64(in - t.edges), float64(g.edges - out - in + t.edges)
}

// contrast says how sharply the block stands out, whatever its size. It is the
// geometric mean of lift, which is low for any large part of a graph, and the
// table's odds ratio, which stays high if that part keeps to itself.
func (g *Graph) contrast(t tally) float64 {
	both, start, end, neither := g.table(t)
	odds := (both + 0.5) * (neither + 0.5) / ((start + 0.5) * (end + 0.5))
	return math.Sqrt(odds * both / g.expected(t))
}

// surprise is the table's log-likelihood ratio against independent ends.
func (g *Graph) surprise(t tally) float64 {
	both, start, end, neither := g.table(t)
	cells := xLogX(both) + xLogX(start) + xLogX(end) + xLogX(neither)
	margins := xLogX(both+start) + xLogX(end+neither) + xLogX(both+end) + xLogX(start+neither)
	return cells - margins + xLogX(float64(g.edges))
}

// naming bounds the logarithm of the number of blocks of this size, any of
// which a search could have come up with.
func (g *Graph) naming(t tally) float64 {
	cost := 0.0
	for side, size := range t.size {
		cost += float64(size) * (1 + math.Log(float64(g.size[side])/float64(size)))
	}
	return cost
}

// fit is what the search maximises. It is -Inf for what cannot be a ring.
func (g *Graph) fit(t tally) float64 {
	if min(t.size[sourceSide], t.size[targetSide]) < minSide || float64(t.edges) <= g.expected(t) {
		return math.Inf(-1)
	}
	return g.surprise(t) - g.naming(t)
}

// score is positive for a ring. It is fit, held to a higher standard: real
// graphs are not random, and their ordinary groups fit well too.
func (g *Graph) score(t tally, r returns) float64 {
	if g.fit(t) <= 0 || g.contrast(t) < minContrast {
		return 0
	}
	edges, expected := float64(t.edges), g.expected(t)
	// The block's own edges always count. The edges missing around it count
	// only as far as one side does nothing else.
	excess := edges*math.Log(edges/expected) - edges + expected
	devotion := edges / float64(min(t.volume[sourceSide], t.volume[targetSide]))
	evidence := max(excess, devotion*g.surprise(t))
	// An edge and its answer are one observation, not two.
	evidence *= 1 - min(1, float64(r.answered)/edges)/2
	// The sizes of the two sides have to be named too.
	naming := g.naming(t) + math.Log(float64(g.size[sourceSide])*float64(g.size[targetSide]))
	return (evidence - naming) * (1 - mutualDiscount*min(1, float64(r.back)/edges))
}

func xLogX(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x)
}
