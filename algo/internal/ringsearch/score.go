package ringsearch

import "math"

// tally is all that the score of a block depends on.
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

func (g *Graph) expected(t tally) float64 {
	return float64(t.volume[sourceSide]) * float64(t.volume[targetSide]) / float64(g.edges)
}

func (g *Graph) score(t tally) float64 {
	if min(t.size[sourceSide], t.size[targetSide]) < minSide || float64(t.edges) <= g.expected(t) {
		return math.Inf(-1)
	}
	return g.surprise(t) - g.naming(t)
}

func (g *Graph) surprise(t tally) float64 {
	m, e, out, in := g.edges, t.edges, t.volume[sourceSide], t.volume[targetSide]
	cells := xLogX(e) + xLogX(out-e) + xLogX(in-e) + xLogX(m-out-in+e)
	margins := xLogX(out) + xLogX(m-out) + xLogX(in) + xLogX(m-in)
	return cells - margins + xLogX(m)
}

func (g *Graph) naming(t tally) float64 {
	cost := 0.0
	for side, size := range t.size {
		cost += float64(size) * (1 + math.Log(float64(g.size[side])/float64(size)))
	}
	return cost
}

func xLogX(x int) float64 {
	if x == 0 {
		return 0
	}
	return float64(x) * math.Log(float64(x))
}

func (g *Graph) isRing(t tally) bool {
	e, mu := float64(t.edges), g.expected(t)
	return g.score(t) > 0 && (Lax || e*math.Log(e/mu)-e+mu > g.naming(t))
}

var Lax bool
