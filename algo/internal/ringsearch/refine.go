package ringsearch

import (
	"math"
	"math/bits"
	"slices"
)

// block is a set of sources and targets.
type block struct {
	members [2][]int32
	tally
	score float64
}

func (b *block) nodes() []int32 { return slices.Concat(b.members[sourceSide], b.members[targetSide]) }
func (b *block) count() int     { return len(b.members[sourceSide]) + len(b.members[targetSide]) }

// refiner measures and improves blocks, at a cost of their members' edges.
type refiner struct {
	g       *Graph
	marked  []bool  // all false between calls
	inside  []int32 // each reached node's edges to the side last given to reach
	reached []int32
}

func newRefiner(g *Graph) *refiner {
	return &refiner{g: g, marked: make([]bool, g.nodes()), inside: make([]int32, g.nodes())}
}

func (r *refiner) mark(nodes []int32, to bool) {
	for _, v := range nodes {
		r.marked[v] = to
	}
}

var Work int

// reach counts every node's edges to the nodes of one side.
func (r *refiner) reach(from []int32) {
	for _, v := range r.reached {
		r.inside[v] = 0
	}
	r.reached = r.reached[:0]
	for _, v := range from {
		Work += int(r.g.degree[v])
		for _, w := range r.g.neighbours(v) {
			if r.inside[w] == 0 {
				r.reached = append(r.reached, w)
			}
			r.inside[w]++
		}
	}
}

// rescore brings b's tally and score up to date. The other side must have been reached from.
func (r *refiner) rescore(b *block, side int) {
	b.tally = tally{}
	for s, members := range b.members {
		b.size[s] = len(members)
		for _, v := range members {
			b.volume[s] += int(r.g.degree[v])
		}
	}
	for _, v := range b.members[side] {
		b.edges += int(r.inside[v])
	}
	b.score = r.g.score(b.tally)
}

func (r *refiner) measure(b block) block {
	r.reach(b.members[targetSide])
	r.rescore(&b, sourceSide)
	return b
}

// rule tells from a node's edges inside and outside a block whether it belongs there.
type rule func(inside, outside int32) bool

// choose gives one side of b the members that a rule picks, the other side held still.
func (r *refiner) choose(b block, side int, makeRule func(block, int) rule) block {
	r.reach(b.members[1-side])
	r.rescore(&b, side)
	if math.IsInf(b.score, -1) {
		return b
	}
	belongs := makeRule(b, side)
	chosen := make([]int32, 0, len(b.members[side]))
	for _, v := range r.reached {
		if belongs(r.inside[v], r.g.degree[v]-r.inside[v]) {
			chosen = append(chosen, v)
		}
	}
	b.members[side] = chosen
	r.rescore(&b, side)
	return b
}

func (r *refiner) climb(b block) block {
	b = r.measure(b)
	for range 12 {
		before := b.score
		for side := range b.members {
			if next := r.choose(b, side, r.raisesScore); next.score > b.score {
				b = next
			}
		}
		if !(b.score > before+0.002*math.Abs(before)) {
			break
		}
	}
	return b
}

func (r *refiner) raisesScore(b block, side int) rule {
	member := (float64(b.edges) + 1) / (float64(b.volume[side]) + 2)
	other := (float64(b.volume[1-side]-b.edges) + 1) / (float64(r.g.edges-b.volume[side]) + 2)
	gain, loss := math.Log(member/other), math.Log((1-other)/(1-member))
	cost := math.Log(float64(r.g.size[side]) / float64(b.size[side]))
	return func(inside, outside int32) bool {
		return inside >= 2 && gain*float64(inside)-loss*float64(outside) > cost
	}
}

func (r *refiner) settle(b block) block {
	for range 4 {
		for side := range b.members {
			b = r.choose(b, side, r.resemblesMembers)
		}
	}
	return b
}

func (r *refiner) resemblesMembers(b block, side int) rule {
	class := func(outside int32) int { return bits.Len32(uint32(outside)) }
	var all, members [33]float64
	for _, v := range r.reached {
		all[class(r.g.degree[v]-r.inside[v])]++
	}
	squares := 0.0
	for _, v := range b.members[side] {
		if e := r.inside[v]; e > 0 {
			members[class(r.g.degree[v]-e)]++
			squares += float64(e) * float64(e)
		}
	}
	usual := squares/float64(b.edges) - 1
	stray := float64(b.volume[1-side]-b.edges) + 1
	perNode, perEdge := stray/float64(r.g.size[side]-b.size[side]+1), stray/float64(r.g.edges-b.volume[side]+1)
	const shape = 5
	return func(inside, outside int32) bool {
		c := class(outside)
		odds := math.Log((members[c] + 0.1) / (all[c] - members[c] + 1))
		chance := max(perNode, perEdge*float64(outside))
		e := float64(inside)
		return odds+logNegativeBinomial(e, usual+chance, shape) > logNegativeBinomial(e-1, chance, 1)
	}
}

func logNegativeBinomial(x, mean, shape float64) float64 {
	lg := func(x float64) float64 { y, _ := math.Lgamma(x); return y }
	return lg(x+shape) - lg(shape) - lg(x+1) + shape*math.Log(shape/(shape+mean)) + x*math.Log(mean/(shape+mean))
}
