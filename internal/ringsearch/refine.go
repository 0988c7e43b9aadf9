package ringsearch

import "math"

const (
	// maxSweeps and minGain end a climb that only creeps.
	maxSweeps = 12
	minGain   = 0.005
	// fringe is how many times fewer edges inside a member may have than the mean.
	fringe = 3
)

// refiner measures and improves blocks, at a cost of their members' edges.
type refiner struct {
	g       *Graph
	marked  []bool  // all false between uses
	label   []int32 // all 0 between uses
	inside  []int32 // each node's edges to the nodes last given to reach
	reached []int32 // the nodes that have some
}

func newRefiner(g *Graph) *refiner {
	return &refiner{g: g, marked: make([]bool, g.nodes()), label: make([]int32, g.nodes()), inside: make([]int32, g.nodes())}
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
		b.size[s], b.volume[s] = len(members), r.g.volume(members)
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

func (r *refiner) returns(b block) returns {
	counts := returns{back: r.measure(b.mirror()).edges}
	r.mark(b, true)
	for _, v := range b.members[sourceSide] {
		for _, w := range r.g.neighbours(twin(v)) {
			if r.marked[twin(w)] && r.g.joined(v, twin(w)) {
				counts.answered++
			}
		}
	}
	r.mark(b, false)
	return counts
}

// splits reports whether part and the rest of b fit better apart than b does.
func (r *refiner) splits(b, part block) bool {
	r.mark(part, true)
	rest := r.unmarked(b)
	r.mark(part, false)
	return r.g.fit(part.tally)+r.g.fit(r.measure(rest).tally) > r.g.fit(b.tally)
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
		fit, contrast := r.g.fit(b.tally), r.g.contrast(b.tally)
		for side := range b.members {
			if next := r.choose(b, side, r.improvesFit); r.g.fit(next.tally) > r.g.fit(b.tally) {
				b = next
			}
		}
		improving := r.g.fit(b.tally) > fit+minGain*math.Abs(fit)
		if dissolving := r.g.contrast(b.tally) < min(contrast, minContrast); dissolving || !improving {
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
