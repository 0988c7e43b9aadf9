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
	ranks  []int32
	order  ordered.List
	latest int32 // the vertex added last
	spread []layer.Move
}

const (
	rankBits = 31
	topRank  = 1<<rankBits - 2 // no rank is as high as this, or as low as 0
	// streakStep is the most room that a vertex takes when the next is likely to come right after it.
	streakStep = 256
)

// load ranks the vertices of an empty ranking, which are given in order.
func (r *ranking) load(order []int32) {
	r.order, r.latest = ordered.Of(order), -1
	// A quarter of the range is left at each end, where most newcomers go.
	step := int32(1 << (rankBits - 1) / (len(order) + 1))
	for i, v := range order {
		r.ranks[v] = 1<<(rankBits-2) + int32(i)*step
	}
}

func (r *ranking) grow(n int) { r.ranks = graph.Lengthen(r.ranks, n) }

// find returns the place of a rank in a list of vertices by rank.
func (r *ranking) find(list *ordered.List, rank int32) ordered.Place {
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
	low, high := int32(0), int32(topRank)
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

	// Halving a gap would use it up in 30 steps when IDs or times come in order.
	gap := high - low
	step := min(gap>>10+1, streakStep)
	switch first, last := low == 0, high == topRank; {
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
func (r *ranking) makeRoom(v int32, place ordered.Place, at int32) {
	r.ranks[v] = at
	// A range of 2^bits ranks may hold growth^bits vertices, so that the whole holds them all with room to spare.
	growth := max(math.Pow(float64(4*r.order.Len()), 1.0/rankBits), 1.3)
	for bits := 7; ; bits += 3 {
		start := at >> bits << bits
		size := int32(min(1<<bits, topRank-int(start)))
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
		if bits < rankBits && float64(len(r.spread)) > min(math.Pow(growth, float64(bits)), float64(size/2)) {
			continue
		}
		step := size / int32(len(r.spread)+1)
		for i := range r.spread {
			m := &r.spread[i]
			m.To = start + int32(i+1)*step
			r.ranks[m.Vertex] = m.To
		}
		return
	}
}
