// Package rings finds the rings of a scene, and tells campaigns from standing groups.
//
// A search looks at a bounded part of the graph, and judges what it finds
// against the whole graph's degrees. Where a part may have cut a campaign short,
// a second search takes all the edges around it.
package rings

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/detect/internal/scene"
	"github.com/thicket-graph/thicket/internal/ringsearch"
)

const (
	// A whole search takes up to leastBudget edges, or one in budgetShare if that is more.
	leastBudget = 600_000
	budgetShare = 5
	// hubDegree is the degree from which a graph over that budget loses an account's edges.
	hubDegree = 2000
	// focusBudget bounds the edges of a second search.
	focusBudget = 250_000
)

// Lead is where a ring is thought to be.
type Lead struct{ Sources, Targets []int32 }

type pair struct{ src, dst int32 }

// Whole returns the rings of a whole scene.
func Whole(ctx context.Context, s *scene.Scene) ([]Ring, error) {
	return within(ctx, s, max(leastBudget, s.Edges/budgetShare))
}

func within(ctx context.Context, s *scene.Scene, budget int) ([]Ring, error) {
	if s.Edges <= budget {
		return search(ctx, s, collect(s.Newest(s.Edges), s.Edges))
	}
	found, err := search(ctx, s, denseCore(ctx, s, budget))
	if err != nil {
		return nil, err
	}
	campaigns, err := Around(ctx, s, leads(found))
	return Merge(campaigns, found), err
}

// Newest returns the campaigns that show in so many of the newest edges.
func Newest(ctx context.Context, s *scene.Scene, edges int) ([]Ring, error) {
	found, err := search(ctx, s, trim(collect(s.Newest(edges), edges)))
	if err != nil {
		return nil, err
	}
	found, err = Around(ctx, s, leads(found))
	return slices.DeleteFunc(found, func(r Ring) bool { return r.Standing }), err
}

// trim drops most of the edges that are the only one of their source or their target. In a short stretch nearly all are.
func trim(edges []pair) []pair {
	const rounds = 4
	out, in := scene.NewTally(len(edges)), scene.NewTally(len(edges))
	for range rounds {
		for _, e := range edges {
			out.Add(e.src)
			in.Add(e.dst)
		}
		edges = slices.DeleteFunc(edges, func(e pair) bool { return out.Count(e.src) < 2 || in.Count(e.dst) < 2 })
		out.Clear()
		in.Clear()
	}
	return edges
}

func leads(found []Ring) (all []Lead) {
	for _, r := range found {
		if !r.Standing {
			all = append(all, r.Lead)
		}
	}
	return all
}

// Around returns the rings among the edges of the leads' members.
func Around(ctx context.Context, s *scene.Scene, leads []Lead) (found []Ring, err error) {
	var edges []pair
	for i, lead := range leads {
		edges = appendAround(edges, s, lead)
		if len(edges) < focusBudget && i < len(leads)-1 {
			continue
		}
		slices.SortFunc(edges, func(a, b pair) int { return int(cmp.Or(a.src-b.src, a.dst-b.dst)) })
		more, err := search(ctx, s, slices.Compact(edges))
		if err != nil {
			return nil, err
		}
		found, edges = Merge(found, more), edges[:0]
	}
	return found, nil
}

// appendAround leaves out a hub's list: its edges in the ring are in the other side's lists too.
func appendAround(edges []pair, s *scene.Scene, lead Lead) []pair {
	most := max(hubDegree, 2*len(lead.Sources), 2*len(lead.Targets))
	take := func(degree int, list iter.Seq[algo.Edge]) {
		if degree <= most {
			for e := range list {
				edges = append(edges, pair{e.Src, e.Dst})
			}
		}
	}
	for _, v := range slices.Concat(lead.Sources, lead.Targets) {
		out, in := s.Degrees(v)
		take(out, s.Out(v))
		take(in, s.In(v))
	}
	return edges
}

// Merge returns first, and those of second that it does not cover.
func Merge(first, second []Ring) []Ring {
	covered := CoveredBy(first)
	return append(first, slices.DeleteFunc(second, func(r Ring) bool { return covered(r.Lead) })...)
}

// CoveredBy returns a test of whether half of a lead's members are in the rings, on the same side.
func CoveredBy(rings []Ring) func(Lead) bool {
	taken := [2]map[int32]bool{{}, {}}
	for _, r := range rings {
		for side, members := range r.sides() {
			for _, v := range members {
				taken[side][v] = true
			}
		}
	}
	return func(l Lead) bool {
		shared := 0
		for side, members := range l.sides() {
			for _, v := range members {
				if taken[side][v] {
					shared++
				}
			}
		}
		return 2*shared >= len(l.Sources)+len(l.Targets)
	}
}

func (l Lead) sides() [2][]int32 { return [2][]int32{l.Sources, l.Targets} }

func collect(edges iter.Seq[algo.Edge], count int) []pair {
	pairs := make([]pair, 0, count)
	for e := range edges {
		pairs = append(pairs, pair{e.Src, e.Dst})
	}
	return pairs
}

// search overwrites edges. Its answer depends on neither their order nor the vertices' numbers.
func search(ctx context.Context, s *scene.Scene, edges []pair) ([]Ring, error) {
	if len(edges) == 0 {
		return nil, ctx.Err()
	}
	vertices := renumber(s, edges)
	g := ringsearch.NewGraph(len(vertices), len(edges), func(i int) (src, dst int32) { return edges[i].src, edges[i].dst })
	g.Within(s.Edges, s.Sources, s.Targets, func(v int32) (out, in int) { return s.Degrees(vertices[v]) })
	blocks, err := ringsearch.Search(ctx, g, math.MaxInt)
	found := make([]Ring, len(blocks))
	for i, b := range blocks {
		for _, side := range [][]int32{b.Sources, b.Targets} {
			for j, v := range side {
				side[j] = vertices[v]
			}
		}
		found[i] = describe(s, Lead{b.Sources, b.Targets})
		found[i].Score, found[i].Expected = b.Score, b.Expected
	}
	judge(s, found)
	return found, err
}

// renumber gives the edges' ends the numbers from 0, in an order that only
// their IDs decide, and returns the old number of each.
func renumber(s *scene.Scene, edges []pair) []int32 {
	type entry struct {
		hash         uint32
		vertex, seen int32
	}
	var entries []entry
	seen, g := map[int32]int32{}, s.Graph()
	note := func(v int32) int32 {
		i, known := seen[v]
		if !known {
			i = int32(len(entries))
			seen[v], entries = i, append(entries, entry{scene.Hash(g.ID(v)), v, i})
		}
		return i
	}
	for i, e := range edges {
		edges[i] = pair{note(e.src), note(e.dst)}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.hash == b.hash {
			return strings.Compare(g.ID(a.vertex), g.ID(b.vertex))
		}
		return cmp.Compare(a.hash, b.hash)
	})
	vertices, rank := make([]int32, len(entries)), make([]int32, len(entries))
	for i, e := range entries {
		vertices[i], rank[e.seen] = e.vertex, int32(i)
	}
	for i, e := range edges {
		edges[i] = pair{rank[e.src], rank[e.dst]}
	}
	return vertices
}
