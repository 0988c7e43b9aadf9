package ringsearch

import (
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/thicket-graph/thicket/internal/unionfind"
)

var (
	bothSides   = [2]bool{true, true}
	sourcesOnly = [2]bool{sourceSide: true}
	targetsOnly = [2]bool{targetSide: true}
)

// peels lists the k-cores to peel, by rising k, and whose hubs go first. Sparing
// one side finds rings whose members on that side are busy, real accounts.
var peels = []struct {
	k     int32
	sides [2]bool
}{
	{2, bothSides},
	{3, bothSides}, {3, sourcesOnly}, {3, targetsOnly},
	{4, bothSides},
	{6, bothSides}, {6, sourcesOnly}, {6, targetsOnly},
	{9, bothSides},
	{14, bothSides},
	{20, bothSides},
}

// seeds yields blocks worth improving, until ctx ends. They are influential
// communities (Li et al., "Influential Community Search in Large Networks") of
// the split graph, with a node's influence the opposite of its degree: groups
// that hold together without the hubs.
func seeds(ctx context.Context, g *Graph) iter.Seq[block] {
	return func(yield func(block) bool) {
		p := newPeeler(g)
		for _, next := range peels {
			if ctx.Err() != nil {
				return
			}
			p.shrink(next.k)
			p.rewind(p.peel(next.k, next.sides))
			for _, s := range p.stages {
				if ctx.Err() != nil || !yield(p.block(s)) {
					return
				}
			}
		}
	}
}

// peeler holds a k-core, and the scratch space to peel it.
type peeler struct {
	g     *Graph
	core  []int32 // its nodes, by falling degree
	ties  []int32 // each node's neighbours in the core; 0 outside it
	left  []int32 // ties, during a peel
	order []int32

	sets       unionfind.Sets
	components []component // by root
	next       []int32     // links each component's nodes
	stages     []stage
}

// component is a connected part of the nodes added back so far.
type component struct {
	tally
	first, last int32
	best        stage
}

// stage is a component as it once was: the count nodes linked from first.
type stage struct {
	first, count int32
	fit          float64
}

func newPeeler(g *Graph) *peeler {
	n := g.nodes()
	return &peeler{
		g:          g,
		core:       byFallingDegree(g),
		ties:       slices.Clone(g.degree),
		left:       make([]int32, n),
		sets:       unionfind.New(n),
		components: make([]component, n),
		next:       make([]int32, n),
	}
}

func byFallingDegree(g *Graph) []int32 {
	before := make([]int32, slices.Max(g.degree)+1)
	for _, d := range g.degree {
		before[d]++
	}
	total := int32(0)
	for d, count := range slices.Backward(before) {
		before[d] = total
		total += count
	}
	nodes := make([]int32, total)
	for v, d := range g.degree {
		nodes[before[d]] = int32(v)
		before[d]++
	}
	return nodes
}

// remove takes out v, and then every node left with fewer than k ties. It
// appends them to p.order.
func (p *peeler) remove(v int32, ties []int32, k int32) {
	at := len(p.order)
	ties[v] = 0
	for p.order = append(p.order, v); at < len(p.order); at++ {
		for _, w := range p.g.neighbours(p.order[at]) {
			if ties[w] > k {
				ties[w]--
			} else if ties[w] > 0 {
				ties[w] = 0
				p.order = append(p.order, w)
			}
		}
	}
}

// shrink reduces the core to the k-core.
func (p *peeler) shrink(k int32) {
	p.order = p.order[:0]
	for _, v := range p.core {
		if 0 < p.ties[v] && p.ties[v] < k {
			p.remove(v, p.ties, k)
		}
	}
	p.core = slices.DeleteFunc(p.core, func(v int32) bool { return p.ties[v] == 0 })
}

// peel empties the k-core, hubs first, and returns where each step starts in
// p.order. A step removes one hub of the given sides, and all that falls with it.
func (p *peeler) peel(k int32, sides [2]bool) (steps []int) {
	copy(p.left, p.ties)
	p.order = p.order[:0]
	for _, v := range p.core {
		if p.left[v] > 0 && sides[sideOf(v)] {
			steps = append(steps, len(p.order))
			p.remove(v, p.left, k)
		}
	}
	return steps
}

// rewind undoes a peel step by step. Each time a component has doubled, or ends
// in a larger one, it leaves in p.stages its best stage since the last time.
func (p *peeler) rewind(steps []int) {
	p.stages = p.stages[:0]
	end := len(p.order)
	for _, begin := range slices.Backward(steps) {
		for _, v := range p.order[begin:end] {
			p.addBack(v)
		}
		end = begin
		c := &p.components[p.sets.Find(p.order[begin])]
		if bits.Len(uint(c.count())) > bits.Len(uint(c.best.count)) {
			p.keepBest(c)
		}
		if p.g.contrast(c.tally) < seedOdds {
			continue
		}
		if fit := p.g.fit(c.tally); !math.IsInf(fit, -1) && (c.best.count == 0 || fit > c.best.fit) {
			c.best = stage{c.first, int32(c.count()), fit}
		}
	}
	for _, v := range p.core {
		p.keepBest(&p.components[p.sets.Find(v)])
	}
}

func (p *peeler) keepBest(c *component) {
	if c.best.count > 0 {
		p.stages = append(p.stages, c.best)
		c.best = stage{}
	}
}

func (p *peeler) block(s stage) block {
	var b block
	for v := s.first; b.count() < int(s.count); v = p.next[v] {
		b.include(v)
	}
	return b
}

// addBack joins v to the components of its neighbours that are back, which
// p.left marks.
func (p *peeler) addBack(v int32) {
	own := component{first: v, last: v}
	own.size[sideOf(v)], own.volume[sideOf(v)] = 1, int(p.g.degree[v])
	p.sets.Reset(v)
	p.components[v] = own
	root, edges := v, 0
	for _, w := range p.g.neighbours(v) {
		if p.left[w] == 0 {
			continue
		}
		edges++
		other := p.sets.Find(w)
		if other == root {
			continue
		}
		merged := p.sets.Union(root, other)
		large, small := &p.components[merged], &p.components[root+other-merged]
		p.keepBest(small)
		large.add(small.tally)
		p.next[large.last], large.last = small.first, small.last
		root = merged
	}
	p.components[root].edges += edges
	p.left[v] = 1
}
