package baseline

import (
	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
)

// coreNumbers keeps core numbers by traversal. One change moves them by at most 1, and only
// among the vertices that share the number of the edge's lower end and are connected to it.
type coreNumbers struct {
	g  *graph.Graph
	of []int32
	// support counts the neighbours whose number is at least the vertex's own.
	support []int32

	slack          []int32 // in an insert: 0 if unvisited, or 1 more than the neighbours that may rise too
	evicted        []bool
	visited, stack []int32
}

func newCoreNumbers(g *graph.Graph) *coreNumbers {
	n := g.Len()
	c := &coreNumbers{g: g, of: algo.CoreNumbers(g), support: make([]int32, n), slack: make([]int32, n), evicted: make([]bool, n)}
	for v := range int32(n) {
		c.recount(v)
	}
	return c
}

func (c *coreNumbers) recount(v int32) {
	c.support[v] = 0
	for _, w := range c.g.Near(v) {
		if c.of[w] >= c.of[v] {
			c.support[v]++
		}
	}
}

func (c *coreNumbers) addSupport(u, v, amount int32) {
	if c.of[v] >= c.of[u] {
		c.support[u] += amount
	}
	if c.of[u] >= c.of[v] {
		c.support[v] += amount
	}
}

// insert follows u and v becoming neighbours, and reports whether any number rose.
func (c *coreNumbers) insert(u, v int32) (rose bool) {
	c.addSupport(u, v, 1)
	if c.of[v] < c.of[u] {
		u = v
	}
	k := c.of[u]
	if c.support[u] <= k {
		return false
	}
	const queued = -1
	c.visited, c.slack[u] = append(c.visited[:0], u), queued
	mayRise := func(w int32) bool { return c.of[w] == k && c.support[w] > k && !c.evicted[w] }
	for i := 0; i < len(c.visited) && !c.evicted[u]; i++ {
		v, count := c.visited[i], int32(0)
		for _, w := range c.g.Near(v) {
			if c.of[w] > k || mayRise(w) {
				count++
			}
		}
		c.slack[v] = count + 1
		if count <= k {
			c.evict(v, k)
			continue
		}
		for _, w := range c.g.Near(v) {
			if c.slack[w] == 0 && mayRise(w) {
				c.visited, c.slack[w] = append(c.visited, w), queued
			}
		}
	}

	rose = !c.evicted[u]
	for _, v := range c.visited {
		if rose && !c.evicted[v] {
			c.raise(v)
		}
		c.slack[v], c.evicted[v] = 0, false
	}
	return rose
}

func (c *coreNumbers) evict(v, k int32) {
	c.stack, c.evicted[v] = append(c.stack[:0], v), true
	for i := 0; i < len(c.stack); i++ {
		for _, w := range c.g.Near(c.stack[i]) {
			if c.slack[w] > 0 && !c.evicted[w] {
				c.slack[w]--
				if c.slack[w] <= k+1 {
					c.stack, c.evicted[w] = append(c.stack, w), true
				}
			}
		}
	}
}

func (c *coreNumbers) raise(v int32) {
	c.of[v]++
	c.recount(v)
	for _, w := range c.g.Near(v) {
		if c.of[w] == c.of[v] {
			c.support[w]++
		}
	}
}

// delete follows u and v ceasing to be neighbours.
func (c *coreNumbers) delete(u, v int32) {
	c.addSupport(u, v, -1)
	c.stack = append(c.stack[:0], u, v)
	for i := 0; i < len(c.stack); i++ {
		v := c.stack[i]
		k := c.of[v]
		if c.support[v] >= k {
			continue
		}
		c.of[v]--
		c.recount(v)
		for _, w := range c.g.Near(v) {
			if c.of[w] == k {
				c.support[w]--
				if c.support[w] == k-1 {
					c.stack = append(c.stack, w)
				}
			}
		}
	}
}
