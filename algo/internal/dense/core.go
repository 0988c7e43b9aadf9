package dense

import (
	"context"
	"slices"

	"github.com/thicket-graph/thicket/algo/internal/fixed"
)

// Pair names the [X,Y]-core.
type Pair struct{ X, Y float64 }

// Core returns the members of the [x,y]-core. Where x or y is zero, some may have no edge in it.
func (g *Graph) Core(p Pair) Members { return g.members(g.peel(g.threshold(p)).list()) }

func (g *Graph) threshold(p Pair) degrees {
	return degrees{g.scale.Threshold(p.X), g.scale.Threshold(p.Y)}
}

// core is the largest part of a graph in which every node has the degree that its side needs.
type core struct {
	*Graph
	need  degrees
	inner []fixed.Sum // a member's degree among the members; Infinity or more for the rest
	gone  []bool
	size  [2]int
	queue []int32 // gone, but still counted by their neighbours
}

// peel returns a core of g, in linear time.
func (g *Graph) peel(need degrees) *core {
	c := &core{Graph: g, need: need, inner: slices.Clone(g.degree), gone: make([]bool, g.nodes()), queue: make([]int32, 0, g.nodes())}
	c.size = [2]int{int(g.firstTarget), int(g.nodes() - g.firstTarget)}
	lostArcs := c.removeWeak()
	if lostArcs > len(g.head)/2 {
		// Most of the graph went at once, so it is cheaper for the rest to count their losses.
		c.queue = c.queue[:0]
		c.recount()
		c.removeWeak()
	}
	c.cascade()
	return c
}

// removeWeak removes the members that lack their degree, and returns how many arcs they have.
func (c *core) removeWeak() (arcs int) {
	for v := range c.nodes() {
		if c.inner[v].Less(c.need[c.sideOf(v)]) {
			c.remove(v)
			arcs += c.arcs(v)
		}
	}
	return arcs
}

func (c *core) recount() {
	for v := range c.nodes() {
		if c.gone[v] {
			continue
		}
		inner := c.degree[v]
		for arc := c.first[v]; arc < c.first[v+1]; arc++ {
			if c.gone[c.head[arc]] {
				inner = inner.Sub(c.weight(arc))
			}
		}
		c.inner[v] = inner
	}
}

func (c *core) remove(v int32) {
	c.drop(v)
	c.queue = append(c.queue, v)
}

// drop takes v out and leaves its neighbours' degrees as they are.
func (c *core) drop(v int32) {
	c.gone[v], c.inner[v] = true, fixed.Greatest
	c.size[c.sideOf(v)]--
}

// cachedArcs is the size past which reading arcs in their order in memory repays a sort.
const cachedArcs = 1 << 18

// cascade passes on each removal in the queue, and those that follow from it.
// It returns them all, in a list that the next removal overwrites.
func (c *core) cascade() []int32 {
	for done := 0; done < len(c.queue) && !c.empty(); {
		wave := c.queue[done:]
		done = len(c.queue)
		if len(c.head) > cachedArcs {
			slices.Sort(wave)
		}
		for _, v := range wave {
			c.weakenNeighbours(v)
		}
	}
	removed := c.queue
	c.queue = c.queue[:0]
	return removed
}

// weakenNeighbours need not ask who is a member, since the rest have an inner degree that no loss can use up.
func (c *core) weakenNeighbours(v int32) {
	need, inner, start := c.need[c.sideOf(v).other()], c.inner, c.first[v]
	for i, w := range c.head[start:c.first[v+1]] {
		left := inner[w].Sub(c.weight(start + int32(i)))
		inner[w] = left
		if left.Less(need) {
			c.remove(w)
		}
	}
}

func (c *core) empty() bool { return c.size[sources]+c.size[targets] == 0 }

// list returns the members in rising order.
func (c *core) list() []int32 {
	nodes := make([]int32, 0, c.size[sources]+c.size[targets])
	for v, gone := range c.gone {
		if !gone {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

// climb is GetMaxXw or GetMaxYw: it uses up the core, and returns the greatest
// degree that one side can keep while the other keeps what it needs.
func (c *core) climb(ctx context.Context, s side) (fixed.Sum, error) {
	// A node is pushed again whenever a cascade has weakened it, so its first entry to surface is current.
	weakest := make(heap, 0, c.size[s])
	for v := range c.nodes() {
		if !c.gone[v] && c.sideOf(v) == s {
			weakest = append(weakest, entry{c.inner[v], v})
		}
	}
	weakest.init()
	pushedIn := make([]int32, c.nodes())
	var level fixed.Sum
	for round := int32(1); c.size[s] > 0; round++ {
		if err := ctx.Err(); err != nil {
			return level, err
		}
		v := weakest.pop()
		if c.gone[v] {
			continue
		}
		level = c.inner[v]
		c.need[s] = level.Add(fixed.Unit)
		c.remove(v)
		for len(weakest) > 0 && weakest[0].degree.Less(c.need[s]) {
			if v := weakest.pop(); !c.gone[v] {
				c.remove(v)
			}
		}
		for _, v := range c.cascade() {
			if c.sideOf(v) == s || c.size[s] == 0 {
				continue
			}
			for _, w := range c.head[c.first[v]:c.first[v+1]] {
				if !c.gone[w] && pushedIn[w] != round {
					pushedIn[w] = round
					weakest.push(entry{c.inner[w], w})
				}
			}
		}
	}
	return level, nil
}

// greatest returns each side's greatest inner degree.
func (c *core) greatest() degrees {
	var d degrees
	for v := range c.nodes() {
		if s := c.sideOf(v); !c.gone[v] {
			d[s] = fixed.Max(d[s], c.inner[v])
		}
	}
	return d
}

// copy returns the core as a graph of its own.
func (c *core) copy() *Graph {
	nodes := c.list()
	number := make([]int32, c.nodes())
	arcs := 0
	for i, v := range nodes {
		number[v] = int32(i)
		arcs += c.arcs(v)
	}
	g := &Graph{
		scale:       c.scale,
		firstTarget: int32(c.size[sources]),
		vertex:      make([]int32, len(nodes)),
		degree:      make([]fixed.Sum, len(nodes)),
		first:       make([]int32, len(nodes)+1),
		head:        make([]int32, 0, arcs),
	}
	if c.weights != nil {
		g.weights = make([]fixed.Sum, 0, arcs)
	}
	for i, v := range nodes {
		for arc := c.first[v]; arc < c.first[v+1]; arc++ {
			if w := c.head[arc]; !c.gone[w] {
				g.head = append(g.head, number[w])
				if c.weights != nil {
					g.weights = append(g.weights, c.weights[arc])
				}
			}
		}
		g.vertex[i], g.degree[i], g.first[i+1] = c.vertex[v], c.inner[v], int32(len(g.head))
	}
	return g
}

// container returns a graph that holds the core: a copy of it if that saves a
// good part of the arcs, so that a chain of containers takes linear memory.
func (c *core) container() *Graph {
	arcs := 0
	for v := range c.nodes() {
		if !c.gone[v] {
			arcs += c.arcs(v)
		}
	}
	if arcs > len(c.head)*3/4 {
		return c.Graph
	}
	return c.copy()
}
