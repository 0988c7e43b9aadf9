package icp

import (
	"math"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/radix"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
	"github.com/thicket-graph/thicket/maintain/internal/ordered"
)

// Order ranks the vertices that have edges by influence, and those of equal influence by ID.
type Order struct {
	Influence func(v int32) float64
	ID        func(v int32) string
}

// sorted lists the vertices that have edges, least influential first.
func (o Order) sorted(g *graph.Graph) []int32 {
	vertices := make([]int32, 0, g.Len())
	for v := range int32(g.Len()) {
		if len(g.Near(v)) > 0 {
			vertices = append(vertices, v)
		}
	}
	radix.Sort(vertices, func(v int32) uint64 { return radix.Float(o.Influence(v)) }, func(run []int32) { radix.SortByText(run, o.ID) })
	return vertices
}

// ranking gives each vertex that has edges an integer rank in an Order.
// Ranks have gaps, so that a new vertex seldom disturbs the others.
type ranking struct {
	ranks  []int64
	order  ordered.List
	latest int32 // the vertex added last
	spread []layer.Move
}

const (
	rankBits = 62
	// streakStep is the most room that a vertex takes when the next is likely to come right after it.
	streakStep = 1 << 30
)

func newRanking(g *graph.Graph, by Order) (*ranking, []int32) {
	order := by.sorted(g)
	r := &ranking{latest: -1, order: ordered.Of(order)}
	r.grow(g.Len())
	// A quarter of the range is left at each end, where most newcomers go.
	step := int64(1<<(rankBits-1)) / int64(len(order)+1)
	for i, v := range order {
		r.ranks[v] = 1<<(rankBits-2) + int64(i)*step
	}
	return r, order
}

func (r *ranking) grow(n int) {
	if more := n - len(r.ranks); more > 0 {
		r.ranks = append(r.ranks, make([]int64, more)...)
	}
}

// find returns the place of a rank in a list of vertices by rank.
func (r *ranking) find(list *ordered.List, rank int64) ordered.Place {
	return list.Search(func(v int32) bool { return r.ranks[v] >= rank })
}

func (r *ranking) remove(v int32) { r.order.Delete(r.find(&r.order, r.ranks[v])) }

// add ranks v. It returns the other vertices whose ranks had to change to make room.
func (r *ranking) add(v int32, by Order) []layer.Move {
	influence, id := by.Influence(v), by.ID(v)
	place := r.order.Search(func(w int32) bool {
		theirs := by.Influence(w)
		return theirs > influence || theirs == influence && by.ID(w) > id
	})
	low, high := int64(0), int64(1<<rankBits)
	ascending, descending := false, false
	for w := range r.order.Before(place) {
		low, ascending = r.ranks[w], w == r.latest
		break
	}
	for w := range r.order.From(place) {
		high, descending = r.ranks[w], w == r.latest
		break
	}
	r.latest, r.spread = v, r.spread[:0]

	// Halving a gap would use it up in 60 steps when IDs or times come in order.
	gap := high - low
	step := min(gap>>10+1, streakStep)
	switch first, last := low == 0, high == 1<<rankBits; {
	case gap < 2:
		r.makeRoom(v, place, low)
	case first && last:
		r.ranks[v] = gap / 2
	case last || ascending && !first:
		r.ranks[v] = low + step
	case first || descending:
		r.ranks[v] = high - step
	default:
		r.ranks[v] = low + gap/2
	}
	r.order.Insert(place, v)
	return r.spread
}

// makeRoom spreads out the ranks in the smallest aligned range around v that is sparse
// enough, as in Bender, Cole, Demaine, Farach-Colton and Zito, "Two Simplified
// Algorithms for Maintaining Order in a List".
func (r *ranking) makeRoom(v int32, place ordered.Place, at int64) {
	r.ranks[v] = at
	for bits := 8; ; bits += 3 {
		start, size := at>>bits<<bits, int64(1)<<bits
		r.spread = r.spread[:0]
		collect := func(w int32) bool {
			inside := start <= r.ranks[w] && r.ranks[w] < start+size
			if inside {
				r.spread = append(r.spread, layer.Move{Vertex: w, From: r.ranks[w]})
			}
			return inside
		}
		r.order.Before(place)(collect)
		slices.Reverse(r.spread)
		collect(v)
		r.order.From(place)(collect)
		if bits < rankBits && float64(len(r.spread)) > math.Pow(1.45, float64(bits)) {
			continue
		}
		step := size / int64(len(r.spread)+1)
		for i := range r.spread {
			m := &r.spread[i]
			m.To = start + int64(i+1)*step
			r.ranks[m.Vertex] = m.To
		}
		return
	}
}
