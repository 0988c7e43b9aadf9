package dense

import (
	"context"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/algo/internal/fixed"
)

// Around a few hubs, real weights make a step of the skyline for each neighbour, and
// every step's core is nearly the whole graph. These shortcuts spare a peel for each.

// foldLeaves drops each node that has one edge, of at least the weight safe for
// its side, and leaves that weight with its neighbour. In a box below safe such a
// leaf stays exactly as long as its neighbour.
func (c *core) foldLeaves(safe degrees) {
	for v := range c.nodes() {
		if c.gone[v] || c.inner[v].Less(safe[c.sideOf(v)]) {
			continue
		}
		arc := c.first[v]
		for arc < c.first[v+1] && c.gone[c.head[arc]] {
			arc++
		}
		if arc < c.first[v+1] && c.weight(arc) == c.inner[v] {
			c.drop(v)
		}
	}
}

func (c *core) smallerSide() side {
	if c.size[targets] < c.size[sources] {
		return targets
	}
	return sources
}

// worthTesting reports whether searching the box is likely to take more peels than one for each hub.
func (s *staircase) worthTesting(c *core, hubs side, b box) bool {
	steps := 0.0
	for v := range c.nodes() {
		if c.sideOf(v) != hubs && c.inner[v].Less(b.high[hubs.other()]) {
			steps++
		}
	}
	if s.keep > 0 {
		steps = math.Sqrt(steps) // the rest fall below the floor
	}
	return c.weights != nil && steps > float64(c.size[hubs])
}

// needsAll reports whether the loss of any one member on that side would empty the core.
func (c *core) needsAll(ctx context.Context, s side) bool {
	trial := core{Graph: c.Graph, need: c.need}
	for _, v := range c.weakestFirst(s) {
		trial.inner, trial.gone, trial.size = append(trial.inner[:0], c.inner...), append(trial.gone[:0], c.gone...), c.size
		trial.remove(v)
		trial.cascade()
		if !trial.empty() || ctx.Err() != nil {
			return false
		}
	}
	return true
}

// walk adds every step of a core that needs all its hubs. Each is what is left without the other side's weakest.
func (s *staircase) walk(c *core, hubs side) {
	var step degrees
	step[hubs] = c.inner[c.weakestFirst(hubs)[0]]
	others := c.weakestFirst(hubs.other())
	for i := 0; i < len(others) && !step[hubs].Less(c.need[hubs]); {
		least := step[hubs]
		for step[hubs.other()] = c.inner[others[i]]; i < len(others) && c.inner[others[i]] == step[hubs.other()]; i++ {
			for arc := c.first[others[i]]; arc < c.first[others[i]+1]; arc++ {
				hub := c.head[arc]
				c.inner[hub] = c.inner[hub].Sub(c.weight(arc))
				least = fixed.Min(least, c.inner[hub])
			}
		}
		if least != step[hubs] && product(step) >= s.floor {
			s.add(step)
		}
		step[hubs] = least
	}
}

func (c *core) weakestFirst(s side) []int32 {
	nodes := slices.DeleteFunc(c.list(), func(v int32) bool { return c.sideOf(v) != s })
	slices.SortFunc(nodes, func(v, w int32) int { return compare(c.inner[v], c.inner[w]) })
	return nodes
}
