package ringsearch

import (
	"math"
	"math/bits"
)

const (
	// maxSweeps and minGain end a climb that only creeps.
	maxSweeps = 12
	minGain   = 0.005
	// settleSweeps is enough for membership to stop changing much.
	settleSweeps = 4
	// memberShape is the negative binomial shape of members' edge counts: more
	// spread than a Poisson count, as customers buy different amounts.
	memberShape = 5
)

// refiner measures and improves blocks, at a cost of their members' edges.
type refiner struct {
	g       *Graph
	marked  []bool  // all false between uses
	inside  []int32 // each node's edges to the nodes last given to reach
	reached []int32 // the nodes that have some
}

func newRefiner(g *Graph) *refiner {
	return &refiner{g: g, marked: make([]bool, g.nodes()), inside: make([]int32, g.nodes())}
}

func (r *refiner) mark(b block, to bool) {
	for _, members := range b.members {
		for _, v := range members {
			r.marked[v] = to
		}
	}
}

// unmarked returns the rest of b, not measured.
func (r *refiner) unmarked(b block) block {
	var rest block
	for _, members := range b.members {
		for _, v := range members {
			if !r.marked[v] {
				rest.include(v)
			}
		}
	}
	return rest
}

func (r *refiner) reach(from []int32) {
	inside := r.inside
	for _, v := range r.reached {
		inside[v] = 0
	}
	reached := r.reached[:0]
	for _, v := range from {
		for _, w := range r.g.neighbours(v) {
			if inside[w] == 0 {
				reached = append(reached, w)
			}
			inside[w]++
		}
	}
	r.reached = reached
}

// retally brings b's tally up to date, once side has been reached from the other.
func (r *refiner) retally(b *block, side int) {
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
}

func (r *refiner) measure(b block) block {
	r.reach(b.members[sourceSide])
	r.retally(&b, targetSide)
	return b
}

// splits reports whether part lies mostly in b, and it and the rest of b fit
// better apart than b does.
func (r *refiner) splits(b, part block) bool {
	r.mark(part, true)
	rest := r.unmarked(b)
	r.mark(part, false)
	return 2*(b.count()-rest.count()) > part.count() &&
		r.g.fit(part.tally)+r.g.fit(r.measure(rest).tally) > r.g.fit(b.tally)
}

// rule tells from a node's edges inside and outside a block whether it belongs there.
type rule func(inside, outside int32) bool

// choose gives one side of b the members that a rule picks, the other side held still.
func (r *refiner) choose(b block, side int, ruleFor func(block, int) rule) block {
	r.reach(b.members[1-side])
	r.retally(&b, side)
	if math.IsInf(r.g.fit(b.tally), -1) {
		return b
	}
	belongs := ruleFor(b, side)
	chosen := make([]int32, 0, len(b.members[side]))
	for _, v := range r.reached {
		if belongs(r.inside[v], r.g.degree[v]-r.inside[v]) {
			chosen = append(chosen, v)
		}
	}
	b.members[side] = chosen
	r.retally(&b, side)
	return b
}

// climb chooses each side in turn while the fit improves. It gives up on a
// block that is dissolving into a broad region of the graph.
func (r *refiner) climb(b block) block {
	b = r.measure(b)
	for range maxSweeps {
		fit, odds := r.g.fit(b.tally), r.g.contrast(b.tally)
		for side := range b.members {
			if next := r.choose(b, side, r.improvesFit); r.g.fit(next.tally) > r.g.fit(b.tally) {
				b = next
			}
		}
		improving := r.g.fit(b.tally) > fit+minGain*math.Abs(fit)
		if dissolving := r.g.contrast(b.tally) < min(odds, minOdds); dissolving || !improving {
			break
		}
	}
	return b
}

// improvesFit follows the slope of fit at b.
func (r *refiner) improvesFit(b block, side int) rule {
	// The chance that an edge leads to the other side, from a member and from anyone else.
	member := float64(b.edges+1) / float64(b.volume[side]+2)
	other := float64(b.volume[1-side]-b.edges+1) / float64(r.g.edges-b.volume[side]+2)
	gain, loss := math.Log(member/other), math.Log((1-other)/(1-member))
	naming := math.Log(float64(r.g.size[side]) / float64(b.size[side]))
	// A fringe of barely attached nodes would be a bridge to the next ring.
	least := int32(max(2, b.edges/b.size[side]/fringe))
	return func(inside, outside int32) bool {
		return inside >= least && gain*float64(inside)-loss*float64(outside) > naming
	}
}

// settle decides who is in a block that has been found. Fit would rather lose a
// busy hijacked account, and gain a quiet stranger that cover happened to hit.
func (r *refiner) settle(b block) block {
	for range settleSweeps {
		b = r.choose(b, targetSide, r.isCustomer)
		b = r.choose(b, sourceSide, r.resemblesMembers)
	}
	return b
}

// resemblesMembers asks which explains a node's edges to the other side better:
// doing a member's usual work on top of its own life, or chance. The prior is
// how many of the nodes with about as many edges elsewhere are members.
func (r *refiner) resemblesMembers(b block, side int) rule {
	class := func(outside int32) int { return bits.Len32(uint32(outside)) }
	var reached, members [32]float64
	for _, v := range r.reached {
		reached[class(r.g.degree[v]-r.inside[v])]++
	}
	squares := 0.0
	for _, v := range b.members[side] {
		if inside := r.inside[v]; inside > 0 {
			members[class(r.g.degree[v]-inside)]++
			squares += float64(inside) * float64(inside)
		}
	}
	// This is the mean of Poisson counts, and strangers with few edges hardly move it.
	usual := squares/float64(b.edges) - 1
	stray := float64(b.volume[1-side] - b.edges + 1)
	perNode, perEdge := stray/float64(r.g.size[side]-b.size[side]+1), stray/float64(r.g.edges-b.volume[side]+1)

	return func(inside, outside int32) bool {
		c := class(outside)
		prior := math.Log((members[c] + 0.1) / (reached[c] - members[c] + 1))
		chance := max(perNode, perEdge*float64(outside))
		// Only nodes with an edge were reached, so chance need not explain the first.
		return prior+logNegativeBinomial(float64(inside), usual+chance, memberShape) >
			logNegativeBinomial(float64(inside-1), chance, 1)
	}
}

// isCustomer is resemblesMembers for targets. Anyone can point at a popular
// account, and fake ones do so to look real. So where a block has ordinary
// targets, a popular one that depends on it far less than they do is cover.
func (r *refiner) isCustomer(b block, side int) rule {
	resembles := r.resemblesMembers(b, side)
	popular := int32(2 * r.g.edges / r.g.size[side])
	edges, volume := 0, 0 // of the ordinary targets
	for _, v := range b.members[side] {
		if r.g.degree[v]-r.inside[v] <= popular {
			edges += int(r.inside[v])
			volume += int(r.g.degree[v])
		}
	}
	if 4*edges < b.edges {
		return resembles
	}
	leastShare := float64(edges) / float64(volume) / 2
	return func(inside, outside int32) bool {
		cover := outside > popular && float64(inside) < leastShare*float64(inside+outside)
		return !cover && resembles(inside, outside)
	}
}

// logNegativeBinomial is the log-probability of a count.
func logNegativeBinomial(count, mean, shape float64) float64 {
	ways := logGamma(count+shape) - logGamma(shape) - logGamma(count+1)
	return ways + shape*math.Log(shape/(shape+mean)) + count*math.Log(mean/(shape+mean))
}

func logGamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}
