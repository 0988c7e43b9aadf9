package querysock

import (
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/maintain"
)

// Limit is the most items that an answer lists. In a query, 0 asks for the default.
type Limit int

// All is the Limit that cuts nothing.
const All Limit = -1

// Unlimited reports whether l cuts nothing.
func (l Limit) Unlimited() bool { return l < 0 }

// cut returns the first items, up to the limit.
func cut[T any](items []T, limit Limit) []T {
	if limit.Unlimited() || len(items) <= int(limit) {
		return items
	}
	return items[:limit]
}

// Set is a set of vertices.
type Set struct {
	Size int      `json:"size"` // never cut
	IDs  []string `json:"ids"`  // sorted bytewise, and cut at the query's limit
}

// NewSet lists the least of ids, up to the limit: all for [All], and none for 0. It leaves ids as they are.
func NewSet(ids []string, limit Limit) Set {
	if limit.Unlimited() || len(ids) <= 2*int(limit) {
		sorted := append([]string{}, ids...)
		slices.Sort(sorted)
		return Set{len(ids), cut(sorted, limit)}
	}
	return Set{len(ids), least(ids, int(limit))}
}

// least returns the n least of ids, sorted. It keeps them in a max-heap, so most IDs cost one comparison.
func least(ids []string, n int) []string {
	heap := slices.Clone(ids[:n])
	if n == 0 {
		return heap
	}
	slices.Sort(heap)
	slices.Reverse(heap)
	for _, id := range ids[n:] {
		if id >= heap[0] {
			continue
		}
		hole := 0
		for child := 1; child < n; hole, child = child, 2*child+1 {
			if child+1 < n && heap[child+1] > heap[child] {
				child++
			}
			if heap[child] <= id {
				break
			}
			heap[hole] = heap[child]
		}
		heap[hole] = id
	}
	slices.Sort(heap)
	return heap
}

// cut shortens a set that is already sorted.
func (s Set) cut(limit Limit) Set {
	if s.IDs == nil {
		s.IDs = []string{}
	}
	return Set{s.Size, cut(s.IDs, limit)}
}

// nestedSets is NewSet for each of some communities, in time that follows what is listed and not the sum of their sizes.
// Each comes after those that it holds, and has their members after its own.
func nestedSets(communities []maintain.Community, limit Limit) []Set {
	type member struct {
		id   string
		home int // the smallest community that holds it
	}
	var members []member
	sets, parents := make([]Set, len(communities)), make([]int, len(communities))
	byKey := make(map[string]int, len(communities))
	for i, c := range communities {
		sets[i], parents[i], byKey[c.Key] = Set{len(c.Members), make([]string, 0, len(cut(c.Members, limit)))}, -1, i
		for at := 0; at < len(c.Members); {
			if child, starts := byKey[c.Members[at]]; starts && child != i {
				parents[child] = i
				at += sets[child].Size
				continue
			}
			members = append(members, member{c.Members[at], i})
			at++
		}
	}
	slices.SortFunc(members, func(a, b member) int { return strings.Compare(a.id, b.id) })
	// A list that is full at the limit has only full ones above it.
	for _, m := range members {
		for i := m.home; i >= 0 && len(sets[i].IDs) < cap(sets[i].IDs); i = parents[i] {
			sets[i].IDs = append(sets[i].IDs, m.id)
		}
	}
	return sets
}
