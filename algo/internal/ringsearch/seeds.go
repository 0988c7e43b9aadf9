package ringsearch

import (
	"math"
	"math/bits"
	"slices"

	"github.com/thicket-graph/thicket/internal/unionfind"
)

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
}

// component is a connected part of the nodes added back so far.
type component struct {
	tally
	first, last int32
	best        seed // since its volume last doubled
}

// seed is a component as it once was: the count nodes linked from first.
type seed struct {
	first, count int32
	score        float64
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

func (p *peeler) seeds(k int32) []block {
	p.shrink(k)
	copy(p.left, p.ties)
	p.order = p.order[:0]
	var steps []int
	for _, v := range p.core {
		if p.left[v] > 0 {
			steps = append(steps, len(p.order))
			p.remove(v, p.left, k)
		}
	}

	var seeds []seed
	keep := func(c *component) {
		if c.best.count > 0 {
			seeds = append(seeds, c.best)
		}
		c.best = seed{}
	}
	end := len(p.order)
	for _, begin := range slices.Backward(steps) {
		for _, v := range p.order[begin:end] {
			p.addBack(v, keep)
		}
		end = begin
		c := &p.components[p.sets.Find(p.order[begin])]
		count := c.size[sourceSide] + c.size[targetSide]
		if bits.Len(uint(count)) > bits.Len(uint(c.best.count)) {
			keep(c)
		}
		if score := p.g.score(c.tally); !math.IsInf(score, -1) && (c.best.count == 0 || score > c.best.score) {
			c.best = seed{c.first, int32(count), score}
		}
	}
	for _, v := range p.core {
		keep(&p.components[p.sets.Find(v)])
	}

	blocks := make([]block, len(seeds))
	for i, s := range seeds {
		blocks[i].score = s.score
		for v, n := s.first, s.count; n > 0; v, n = p.next[v], n-1 {
			side := p.g.side(v)
			blocks[i].members[side] = append(blocks[i].members[side], v)
		}
	}
	return blocks
}

// addBack joins v to the components of its neighbours that are back, which
// p.left marks.
func (p *peeler) addBack(v int32, keep func(*component)) {
	own := component{first: v, last: v}
	own.size[p.g.side(v)], own.volume[p.g.side(v)] = 1, int(p.g.degree[v])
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
		keep(small)
		large.add(small.tally)
		p.next[large.last], large.last = small.first, small.last
		root = merged
	}
	p.components[root].edges += edges
	p.left[v] = 1
}
