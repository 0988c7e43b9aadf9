package icp

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tidwall/btree"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
)

// Standing orders vertices by influence, and of equal influence by ID.
type Standing struct {
	Influence float64
	ID        string
}

func (a Standing) compare(b Standing) int {
	if c := cmp.Compare(a.Influence, b.Influence); c != 0 {
		return c
	}
	return strings.Compare(a.ID, b.ID)
}

// ranking gives each vertex that has edges an integer rank in the order of standing.
// Ranks have gaps, so that a new vertex seldom disturbs the others.
type ranking struct {
	standings []Standing
	ranks     []int64
	order     *btree.BTreeG[int32]
	hint      btree.PathHint
	latest    int32 // the vertex added last
	spread    []layer.Move
}

const (
	rankBits = 62
	// streakStep is the most room that a vertex takes when the next is likely to come right after it.
	streakStep = 1 << 30
)

// byStanding lists the vertices that have edges, least influential first.
func byStanding(g *graph.Graph, standings []Standing) []int32 {
	var order []int32
	for v := range int32(g.Len()) {
		if len(g.Near(v)) > 0 {
			order = append(order, v)
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return standings[a].compare(standings[b]) })
	return order
}

func newRanking(g *graph.Graph, standing func(v int32) Standing) (*ranking, []int32) {
	r := &ranking{latest: -1}
	r.grow(g.Len())
	r.order = btree.NewBTreeGOptions(func(a, b int32) bool {
		return r.standings[a].compare(r.standings[b]) < 0
	}, btree.Options{NoLocks: true})
	for v := range int32(g.Len()) {
		if len(g.Near(v)) > 0 {
			r.standings[v] = standing(v)
		}
	}
	order := byStanding(g, r.standings)
	// A quarter of the range is left at each end, where most newcomers go.
	step := int64(1<<(rankBits-1)) / int64(len(order)+1)
	for i, v := range order {
		r.ranks[v] = 1<<(rankBits-2) + int64(i)*step
		r.order.Load(v)
	}
	return r, order
}

func (r *ranking) grow(n int) {
	if more := n - len(r.ranks); more > 0 {
		r.ranks = append(r.ranks, make([]int64, more)...)
		r.standings = append(r.standings, make([]Standing, more)...)
	}
}

func (r *ranking) remove(v int32) {
	r.order.Delete(v)
	r.standings[v] = Standing{}
}

// add ranks v. It returns the other vertices whose ranks had to change to make room.
func (r *ranking) add(v int32, s Standing) []layer.Move {
	r.standings[v] = s
	low, high := int64(0), int64(1<<rankBits)
	ascending, descending := false, false
	r.order.DescendHint(v, func(w int32) bool { low, ascending = r.ranks[w], w == r.latest; return false }, &r.hint)
	r.order.AscendHint(v, func(w int32) bool { high, descending = r.ranks[w], w == r.latest; return false }, &r.hint)
	r.order.SetHint(v, &r.hint)
	r.latest, r.spread = v, r.spread[:0]

	// Halving a gap would use it up in 60 steps when IDs or times come in order.
	gap := high - low
	step := min(gap>>10+1, streakStep)
	switch first, last := low == 0, high == 1<<rankBits; {
	case gap < 2:
		r.makeRoom(v, low)
	case first && last:
		r.ranks[v] = gap / 2
	case last || ascending && !first:
		r.ranks[v] = low + step
	case first || descending:
		r.ranks[v] = high - step
	default:
		r.ranks[v] = low + gap/2
	}
	return r.spread
}

// makeRoom spreads out the ranks in the smallest aligned range around v that is sparse
// enough, as in Bender, Cole, Demaine, Farach-Colton and Zito, "Two Simplified
// Algorithms for Maintaining Order in a List".
func (r *ranking) makeRoom(v int32, at int64) {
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
		r.order.Descend(v, collect)
		slices.Reverse(r.spread)
		r.spread = r.spread[:len(r.spread)-1] // both passes start with v
		r.order.Ascend(v, collect)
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
