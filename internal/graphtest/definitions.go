// Package graphtest computes the indexes' answers slowly, from their definitions,
// and makes the graphs that tests compare them on.
package graphtest

import (
	"maps"
	"slices"
)

// Pair is a directed edge between IDs.
type Pair struct{ Src, Dst string }

// Graph is a set of edges.
type Graph map[Pair]bool

// Set is a set of IDs.
type Set map[string]bool

// Sorted lists the IDs in order.
func (s Set) Sorted() []string { return slices.Sorted(maps.Keys(s)) }

func (s Set) without(other Set) Set {
	rest := maps.Clone(s)
	maps.DeleteFunc(rest, func(v string, _ bool) bool { return other[v] })
	return rest
}

// Vertices returns the ends of the edges.
func (g Graph) Vertices() Set {
	all := Set{}
	for e := range g {
		all[e.Src], all[e.Dst] = true, true
	}
	return all
}

// Undirected returns g with every edge both ways.
func (g Graph) Undirected() Graph {
	both := Graph{}
	for e := range g {
		both[e], both[Pair{e.Dst, e.Src}] = true, true
	}
	return both
}

// KLCore returns the largest subset of inside in which everyone has k edges in and l edges out.
// On an undirected graph, the (k,0)-core is the k-core.
func (g Graph) KLCore(k, l int, inside Set) Set {
	for {
		in, out, kept := map[string]int{}, map[string]int{}, Set{}
		for e := range g {
			if inside[e.Src] && inside[e.Dst] {
				out[e.Src]++
				in[e.Dst]++
			}
		}
		for v := range inside {
			if in[v] >= k && out[v] >= l {
				kept[v] = true
			}
		}
		if len(kept) == len(inside) {
			return kept
		}
		inside = kept
	}
}

// Components splits inside into its weakly connected parts.
func (g Graph) Components(inside Set) []Set {
	near := map[string][]string{}
	for e := range g {
		if inside[e.Src] && inside[e.Dst] {
			near[e.Src], near[e.Dst] = append(near[e.Src], e.Dst), append(near[e.Dst], e.Src)
		}
	}
	var parts []Set
	seen := Set{}
	for start := range inside {
		part := Set{}
		for todo := []string{start}; len(todo) > 0; todo = todo[1:] {
			if v := todo[0]; !seen[v] {
				seen[v], part[v] = true, true
				todo = append(todo, near[v]...)
			}
		}
		if len(part) > 0 {
			parts = append(parts, part)
		}
	}
	return parts
}

// XYCore returns the edges of the [x,y]-core.
func (g Graph) XYCore(x, y int) Graph {
	for {
		in, out, kept := map[string]int{}, map[string]int{}, Graph{}
		for e := range g {
			out[e.Src]++
			in[e.Dst]++
		}
		for e := range g {
			if out[e.Src] >= x && in[e.Dst] >= y {
				kept[e] = true
			}
		}
		if len(kept) == len(g) {
			return kept
		}
		g = kept
	}
}

// BestPair returns [x*,y*].
func (g Graph) BestPair() (x, y int) {
	for a := 1; ; a++ {
		g = g.XYCore(a, 1)
		if len(g) == 0 {
			return x, y
		}
		for b, core := max(x*y/a, 1), g; ; b++ {
			core = core.XYCore(a, b)
			if len(core) == 0 {
				break
			}
			if a*b >= x*y {
				x, y = a, b
			}
		}
	}
}

// ICPNode is a tree vertex with its whole community.
type ICPNode struct {
	Key, Parent    string
	Own, Community []string
}

// ICPTree returns tree k, the most influential node first. compare orders IDs by rising influence.
func (g Graph) ICPTree(k int, compare func(a, b string) int) []ICPNode {
	g = g.Undirected()
	var nodes []ICPNode
	var descend func(core Set, parent string)
	descend = func(core Set, parent string) {
		for _, community := range g.Components(core) {
			key := slices.MinFunc(community.Sorted(), compare)
			rest := g.KLCore(k, 0, community.without(Set{key: true}))
			nodes = append(nodes, ICPNode{key, parent, community.without(rest).Sorted(), community.Sorted()})
			descend(rest, key)
		}
	}
	descend(g.KLCore(k, 0, g.Vertices()), "")
	slices.SortFunc(nodes, func(a, b ICPNode) int { return compare(b.Key, a.Key) })
	return nodes
}

// ForestNode is a node of a k-tree. Parent is the least of the parent's own members, or "".
type ForestNode struct {
	L      int
	Parent string
	Own    []string
}

// KTree returns the D-Forest's k-tree, by rising l and then by least member.
func (g Graph) KTree(k int) []ForestNode {
	var nodes []ForestNode
	var descend func(core Set, l int, parent string)
	descend = func(core Set, l int, parent string) {
		for _, part := range g.Components(core) {
			rest, above := g.KLCore(k, l+1, part), parent
			if own := part.without(rest).Sorted(); len(own) > 0 {
				nodes, above = append(nodes, ForestNode{l, parent, own}), own[0]
			}
			descend(rest, l+1, above)
		}
	}
	descend(g.KLCore(k, 0, g.Vertices()), 0, "")
	slices.SortFunc(nodes, func(a, b ForestNode) int {
		if a.L != b.L {
			return a.L - b.L
		}
		return slices.Compare(a.Own, b.Own)
	})
	return nodes
}
