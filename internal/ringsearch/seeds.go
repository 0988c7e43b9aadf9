package ringsearch

import (
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/thicket-graph/thicket/internal/unionfind"
)

const (
	// seedContrast is the least contrast of a stage that is worth a climb.
	seedContrast = 4
	// deepCore is the least k whose whole core is a seed.
	deepCore = 6
)

// peels lists the k-cores to peel, by rising k, and the order to remove their nodes in.
var peels = []struct {
	k     int32
	order func(*peeler) []int32
}{
	{2, hubsFirst},
	{3, hubsFirst}, {3, hubsOf(sourceSide)}, {3, hubsOf(targetSide)},
	{3, wellConnectedOf(sourceSide)}, {3, wellConnectedOf(targetSide)},
	{4, hubsFirst},
	{6, hubsFirst}, {6, hubsOf(sourceSide)}, {6, hubsOf(targetSide)},
	{9, hubsFirst},
	{14, hubsFirst},
	{20, hubsFirst},
}

func hubsFirst(p *peeler) []int32 { return p.core }

// hubsOf spares the other side, where a ring may have busy, real accounts.
func hubsOf(side int) func(*peeler) []int32 {
	return func(p *peeler) []int32 {
		return slices.DeleteFunc(slices.Clone(p.core), func(v int32) bool { return sideOf(v) != side })
	}
}

// wellConnectedOf goes by the mean degree of a node's neighbours. A ring of
// thousands makes hubs of its customers, but no hub follows them.
func wellConnectedOf(side int) func(*peeler) []int32 {
	return func(p *peeler) []int32 {
		nodes, company := hubsOf(side)(p), make([]int32, p.g.nodes())
		for _, v := range nodes {
			company[v] = int32(p.g.volume(p.g.neighbours(v)) / int(p.g.listed[v]))
		}
		return byFalling(company)
	}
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
			// A ring that is much of the graph is most of a deep core, and stands out from nothing else.
			if p.shrink(next.k) && next.k >= deepCore && !yield(blockOf(p.core)) {
				return
			}
			p.rewind(p.peel(next.k, next.order(p)))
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
		core:       byFalling(g.degree),
		ties:       slices.Clone(g.listed),
		left:       make([]int32, n),
		sets:       unionfind.New(n),
		components: make([]component, n),
		next:       make([]int32, n),
	}
}

// byFalling lists the nodes whose key is positive, greatest first.
func byFalling(keys []int32) []int32 {
	before := make([]int32, slices.Max(keys)+1)
	for _, key := range keys {
		before[key]++
	}
	total := int32(0)
	for key, count := range slices.Backward(before) {
		before[key] = total
		total += count
	}
	nodes, positive := make([]int32, total), before[0]
	for v, key := range keys {
		nodes[before[key]] = int32(v)
		before[key]++
	}
	return nodes[:positive]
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

// shrink reduces the core to the k-core, and reports whether that changed it.
func (p *peeler) shrink(k int32) bool {
	p.order = p.order[:0]
	for _, v := range p.core {
		if 0 < p.ties[v] && p.ties[v] < k {
			p.remove(v, p.ties, k)
		}
	}
	p.core = slices.DeleteFunc(p.core, func(v int32) bool { return p.ties[v] == 0 })
	return len(p.order) > 0
}

// peel empties the k-core, and returns where each step starts in p.order. A step
// removes the next of the nodes, and all that falls with it.
func (p *peeler) peel(k int32, nodes []int32) (steps []int) {
	copy(p.left, p.ties)
	p.order = p.order[:0]
	for _, v := range nodes {
		if p.left[v] > 0 {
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
		if p.g.contrast(c.tally) < seedContrast {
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
