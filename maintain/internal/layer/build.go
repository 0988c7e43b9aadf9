package layer

import (
	"slices"
	"sort"
)

// A build peels each layer once. Both counts come with that: the later neighbours are those left when
// a vertex goes, and its support is those left when its level starts. Trees are peeled side by side.

// Plan says how to build a family, and who must hear of its layers. The functions may be nil.
type Plan struct {
	Workers int
	// ByRank lists the vertices that have edges by rising rank. Only the ICP rule needs it.
	ByRank func() []int32
	// Shaped is called before any Tree, with the vertices that have edges and the number of trees that hold each.
	Shaped func(vertices []int32, depth func(i int) int)
	// Base and Tree may be called side by side. They must not keep the Peeled.
	Base func(*Peeled)
	Tree func(layer int, p *Peeled)
}

// Peeled is a layer that has just been built. Its members have the numbers below len(Vertices).
type Peeled struct {
	Vertices []int32 // by number: the vertex in the graph
	Order    []int32 // numbers
	Runs     []Run   // the levels along Order

	outline *outline
	ends    []uint32 // by number: where its list leaves the layer
}

// Run is a level, and the place in an order before which it ends.
type Run struct{ Level, End int32 }

// Near lists a member's neighbours in the layer. Each is four times a number, and then a little more.
func (p *Peeled) Near(v int32) []uint32 { return p.outline.near[p.outline.starts[v]:p.ends[v]] }

// Warm has the lists of the first few members fetched from memory.
func (p *Peeled) Warm(members []int32) { p.outline.warm(members) }

// Build fills an empty family.
func (f *Family[C]) Build(plan Plan) {
	f.grow()
	base := f.buildBase()
	o, levels := base.outline, base.Runs
	// size returns the number of vertices whose base level is at least k.
	size := func(k int) int {
		if i := sort.Search(len(levels), func(i int) bool { return int(levels[i].Level) >= k }); i > 0 {
			return len(o.vertices) - int(levels[i-1].End)
		}
		return len(o.vertices)
	}
	depths := make([]uint16, len(o.vertices))
	for _, run := range slices.Backward(levels) {
		depth := uint16(f.addTrees(run.Level))
		for i := len(o.vertices) - int(run.End); i < size(int(run.Level)); i++ {
			depths[i] = depth
		}
	}
	depth := func(i int) int { return int(depths[i]) }
	f.Trees.rows.Shape(o.vertices, depth)
	rows := make([]uint32, len(o.vertices))
	for i, v := range o.vertices {
		rows[i] = f.Trees.rows.Spans[v].Start
	}
	if plan.Shaped != nil {
		plan.Shaped(o.vertices, depth)
	}

	crew := newCrew(plan.Workers, peeler[C]{stack: f.Trees, rows: rows, Peeled: Peeled{outline: o}})
	defer crew.finish()
	if plan.Base != nil {
		crew.run(func(*peeler[C]) { plan.Base(base) })
	}
	var byRank []int32
	if plan.ByRank != nil {
		byRank = o.numbers(plan.ByRank(), f.Base.graph.Len())
	}
	for i := range f.Trees.layers {
		members := size(f.First + i*f.Step)
		byRank = below(byRank, members)
		keys := byRank
		crew.run(func(p *peeler[C]) {
			p.peelTree(i, members, keys)
			plan.Tree(i, &p.Peeled)
		})
	}
}

// buildBase fills the base layer, and returns it on the outline that it sorts.
func (f *Family[C]) buildBase() *Peeled {
	o := newOutline(f.Base.graph)
	f.Base.rows.Shape(o.vertices, func(int) int { return 1 })
	p := peeler[C]{stack: f.Base, rows: make([]uint32, f.Base.graph.Len()), Peeled: Peeled{outline: o, ends: o.starts[1:]}}
	p.counts = make([]C, f.Base.graph.Len())
	for i, v := range o.vertices {
		p.rows[v] = uint32(i)
		for _, n := range p.Near(v) {
			p.counts[v] += f.Base.rule.mine(way(n))
		}
	}
	p.begin(0, len(o.vertices))
	p.byMeasure(o.vertices)

	sorted := o.sorted(p.Order)
	for i := range p.Order {
		p.Order[i] = int32(len(p.Order) - 1 - i)
	}
	return &Peeled{Vertices: sorted.vertices, Order: p.Order, Runs: p.Runs, outline: sorted, ends: sorted.starts[1:]}
}

// numbers translates some of a graph's n vertices.
func (o *outline) numbers(vertices []int32, n int) []int32 {
	number, numbers := make([]int32, n), make([]int32, len(vertices))
	for i, v := range o.vertices {
		number[v] = int32(i)
	}
	for i, v := range vertices {
		numbers[i] = number[v]
	}
	return numbers
}

// below returns the numbers that are less than n, in their order.
func below(numbers []int32, n int) []int32 {
	if len(numbers) <= n {
		return numbers
	}
	kept, count := make([]int32, n+1), 0
	for _, v := range numbers {
		kept[count] = v
		count -= (int(v) - n) >> 63
	}
	return kept[:n]
}

// A peeler builds one layer after another, each no larger than its first.
type peeler[C count] struct {
	Peeled
	stack *Stack[C]
	rows  []uint32 // by number: the start of its cells

	k      int
	counts []C // by number: the neighbours that have not gone
	left   []int32
}

func (p *peeler[C]) cell(v int32) *cell[C] { return &p.stack.rows.Cells[p.rows[v]+uint32(p.k)] }

func (p *peeler[C]) begin(k, size int) {
	l := &p.stack.layers[k]
	p.k, l.size, l.labels = k, size, newLabels(size)
	p.Order, p.Runs = slices.Grow(p.Order[:0], size+1), p.Runs[:0]
}

func (p *peeler[C]) peelTree(k, size int, byRank []int32) {
	o, rule := p.outline, &p.stack.rule
	p.Vertices = o.vertices[:size]
	p.counts, p.ends = slices.Grow(p.counts[:0], size)[:size], slices.Grow(p.ends[:0], size)[:size]
	for v := range size {
		var count C
		at := o.starts[v]
		for end, outside := o.starts[v+1], tag(int32(size), 0); at < end && o.near[at] < outside; at++ {
			count += rule.mine(way(o.near[at]))
		}
		p.counts[v], p.ends[v] = count, at
	}
	p.begin(k, size)
	if byRank != nil {
		p.byRank(byRank)
		return
	}
	p.left = slices.Grow(p.left[:0], size)[:size]
	for v := range p.left {
		p.left[v] = int32(v)
	}
	p.byMeasure(p.left)
}

// A bar tests both halves of a count at once: adding it sets the top bit of each half that is high enough.
type bar[C count] struct{ offset, tops C }

func newBar[C count](leastGate, leastMeasure uint32) bar[C] {
	tops := gate<<31 | measure<<31
	return bar[C]{C(tops - Wide(leastGate)*gate - Wide(leastMeasure)), C(tops)}
}

// fails returns 1 if the count does not reach the bar, and otherwise 0.
func (b bar[C]) fails(c C) int {
	if (c+b.offset)&b.tops != b.tops {
		return 1
	}
	return 0
}

// byMeasure peels a layer whose caps are its measures. It finds each level's first vertices by a pass over those
// left, which sums to linear time: a vertex's level is at most its degree. It overwrites the list.
func (p *peeler[C]) byMeasure(left []int32) {
	need := p.stack.layers[p.k].need[0]
	for stays := newBar[C](need, 0); ; {
		kept, level := 0, ^uint32(0)
		for _, v := range left {
			if stays.fails(p.counts[v]) == 0 {
				left[kept], level = v, min(level, Narrow(p.counts[v]))
				kept++
			}
		}
		if kept == 0 {
			return
		}
		left, stays = left[:kept], newBar[C](need, level+1)
		first := len(p.Order)
		for _, v := range left {
			p.cell(v).support = p.counts[v]
			p.Order = append(p.Order, v)[:len(p.Order)+stays.fails(p.counts[v])]
		}
		p.drain(first, int32(level), stays)
	}
}

// byRank peels a layer whose caps are ranks. Each vertex that is left in its turn starts a level.
func (p *peeler[C]) byRank(members []int32) {
	need, ranks := p.stack.layers[p.k].need[0], *p.stack.ranks
	stays := newBar[C](0, need)
	p.Runs = slices.Grow(p.Runs, len(members))
	for i, key := range members {
		if i%lookAhead == 0 {
			p.warmKeys(members[i:min(i+lookAhead, len(members))])
		}
		if stays.fails(p.counts[key]) == 1 {
			continue
		}
		first, support := len(p.Order), p.counts[key]
		p.Order, p.counts[key] = append(p.Order, key), 0 // a count that falls below 0 still fails
		p.drain(first, ranks[p.Vertices[key]], stays)
		p.countSupport(p.Order[first+1:], key)
		c := p.cell(key)
		c.later, c.support = support, support
	}
}

//go:noinline
func (p *peeler[C]) warmKeys(keys []int32) (unused int32) {
	p.Warm(keys)
	for _, v := range keys {
		unused += (*p.stack.ranks)[p.Vertices[v]] + int32(p.ends[v]) + int32(p.cell(v).place)
	}
	return unused
}

// countSupport follows the level that a key and the rest have made up. What is left of a count is its higher neighbours.
func (p *peeler[C]) countSupport(rest []int32, key int32) {
	if len(rest) == 0 {
		return
	}
	const inLevel = 1 << 30
	for _, v := range rest {
		p.cell(v).support, p.counts[v] = p.counts[v], inLevel
	}
	p.counts[key] = inLevel
	for _, v := range rest {
		var peers C
		for _, n := range p.Near(v) {
			if p.counts[n>>2] == inLevel {
				peers++
			}
		}
		p.cell(v).support += peers
	}
	p.counts[key] = 0
	for _, v := range rest {
		p.counts[v] = 0
	}
}

// drain removes the vertices of the order from the first on, and those that then fall short of the bar, as one level.
func (p *peeler[C]) drain(first int, level int32, stays bar[C]) {
	l, counts, rule := &p.stack.layers[p.k], p.counts, &p.stack.rule
	order, end := p.Order[:cap(p.Order)], len(p.Order)
	for done, warm := first, first+1; done < end; done++ {
		if done == warm {
			warm = min(end, done+lookAhead)
			p.Warm(order[done:warm])
		}
		v := order[done]
		c := p.cell(v)
		c.place, c.later = placeAt(level, l.nth(done-first)), counts[v]
		for _, n := range p.Near(v) {
			had := counts[n>>2]
			has := had - rule.theirs(way(n&3))
			counts[n>>2], order[end] = has, int32(n>>2)
			end += stays.fails(has) - stays.fails(had)
		}
	}
	p.Order, p.Runs = order[:end], append(p.Runs, Run{level, int32(end)})
}
