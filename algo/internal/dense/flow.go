package dense

import (
	"context"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/algo/internal/fixed"
)

// price is what a source and a target cost, in units of weight. A subgraph's
// profit is its weight less the cost of its members.
type price [2]float64

// network finds the most profitable subgraph by a minimum cut.
//
// It is the paper's flow network with the source and the sink left implicit.
// Each edge's weight is shared between its two ends, and a node has room for as
// much as it costs. Push-relabel moves weight from overfull nodes toward those
// with room. The nodes that can reach no room are then the largest subgraph of
// greatest profit. Raising the price keeps the flow and only shrinks that subgraph.
type network struct {
	*Graph
	factor float64  // the flow is in whole numbers: this many to a unit
	cost   [2]int64 // the price so far
	held   []int64  // by arc: the share of its edge that its tail holds
	mate   []int32  // by arc: the same edge the other way
	excess []int64  // by node: what it holds less what it costs
	label  []int32  // by node: at most its distance to room
	next   []int32  // by node: its first arc that may still lead downhill
	inside []int32  // the subgraph so far
	queue  []int32
	spare  []int32
}

const unreached = math.MaxInt32

func newNetwork(g *Graph, p price) *network {
	n := &network{
		Graph: g, held: make([]int64, len(g.head)), mate: make([]int32, len(g.head)),
		excess: make([]int64, g.nodes()), label: make([]int32, g.nodes()), next: slices.Clone(g.first),
	}
	// A node never holds more than its degree. The less of that it has room for, the less it starts with.
	var greatest fixed.Sum
	appetite := make([]float64, g.nodes())
	for v, degree := range g.degree {
		greatest = fixed.Max(greatest, degree)
		appetite[v] = p[g.sideOf(int32(v))] / degree.Units()
		n.inside = append(n.inside, int32(v))
	}
	_, exponent := math.Frexp(greatest.Units())
	n.factor = math.Ldexp(1, 61-exponent)
	for v := range g.firstTarget {
		for arc := g.first[v]; arc < g.first[v+1]; arc++ {
			w, weight := g.head[arc], int64(g.weight(arc).Units()*n.factor)
			back := n.next[w]
			n.next[w]++
			n.mate[arc], n.mate[back] = back, arc
			n.held[arc] = min(weight, int64(float64(weight)*appetite[v]/(appetite[v]+appetite[w])))
			n.held[back] = weight - n.held[arc]
			n.excess[v] += n.held[arc]
			n.excess[w] += n.held[back]
		}
	}
	return n
}

// cut shrinks inside to the most profitable subgraph at p, which is no less than any earlier price.
func (n *network) cut(ctx context.Context, p price) error {
	cost := [2]int64{int64(math.Ceil(p[sources] * n.factor)), int64(math.Ceil(p[targets] * n.factor))}
	arcs := 0
	for _, v := range n.inside {
		s := n.sideOf(v)
		n.excess[v] -= cost[s] - n.cost[s]
		arcs += n.arcs(v)
	}
	n.cost = cost
	for phase := 1; n.measure(); phase++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Most cuts take three or four phases. One that takes more has long paths, where labels go stale sooner.
		n.push(arcs/min(phase, 16) + 1)
	}
	n.inside = slices.DeleteFunc(n.inside, func(v int32) bool { return n.label[v] != unreached })
	return nil
}

// measure sets each label to the node's distance to room. It queues the overfull
// nodes that can reach some, farthest first, and reports whether there are any.
func (n *network) measure() bool {
	order := n.queue[:0]
	for _, v := range n.inside {
		n.label[v], n.next[v] = unreached, n.first[v]
		if n.excess[v] < 0 {
			n.label[v], order = 0, append(order, v)
		}
	}
	for i := 0; i < len(order) && len(order) < len(n.inside); i++ {
		w := order[i]
		for arc, end := n.first[w], n.first[w+1]; arc < end; arc++ {
			if v := n.head[arc]; n.label[v] == unreached && n.held[n.mate[arc]] > 0 {
				n.label[v], order = n.label[w]+1, append(order, v)
			}
		}
	}
	n.queue = slices.DeleteFunc(order, func(v int32) bool { return n.excess[v] <= 0 })
	slices.Reverse(n.queue)
	return len(n.queue) > 0
}

// push discharges overfull nodes in turn, until there are none or relabelling has read budget arcs.
func (n *network) push(budget int) {
	for len(n.queue) > 0 && budget > 0 {
		turn := n.queue
		n.queue = n.spare[:0]
		for _, v := range turn {
			budget -= n.discharge(v)
		}
		n.spare = turn
	}
}

// discharge moves v's excess downhill, raising v when it must. It returns the work done.
func (n *network) discharge(v int32) (work int) {
	for {
		downhill := n.label[v] - 1
		for arc, end := n.next[v], n.first[v+1]; arc < end; arc++ {
			w := n.head[arc]
			if n.label[w] != downhill || n.held[arc] == 0 {
				continue
			}
			amount := min(n.excess[v], n.held[arc])
			n.held[arc] -= amount
			n.held[n.mate[arc]] += amount
			if n.excess[w] <= 0 && n.excess[w]+amount > 0 {
				n.queue = append(n.queue, w)
			}
			n.excess[w] += amount
			n.excess[v] -= amount
			if n.excess[v] == 0 {
				n.next[v] = arc
				return work + 1
			}
		}
		lowest := int32(unreached)
		for arc, end := n.first[v], n.first[v+1]; arc < end; arc++ {
			if label := n.label[n.head[arc]]; label < lowest && n.held[arc] > 0 {
				lowest, n.next[v] = label, arc
			}
		}
		work += n.arcs(v)
		if lowest >= int32(len(n.inside)) {
			n.label[v] = unreached
			return work
		}
		n.label[v] = lowest + 1
	}
}
