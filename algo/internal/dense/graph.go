// Package dense finds the dense (S,T)-subgraphs of a weighted directed graph,
// after Ma, Fang, Cheng, Lakshmanan, Zhang and Lin, "On Directed Densest Subgraph Discovery".
//
// Every decision rests on exact sums and on sets that are unique, such as a core
// or the largest side of a minimum cut. So no answer depends on how the vertices
// are numbered or the edges ordered.
package dense

import "github.com/thicket-graph/thicket/algo/internal/fixed"

// side is a role that a vertex can have.
type side int

const (
	sources side = iota
	targets
)

func (s side) other() side { return 1 - s }

// degrees holds a weighted degree for each side: [x,y].
type degrees [2]fixed.Sum

// Graph has a node for each role of each vertex, sources first, and an arc each
// way for each edge. A target's arcs are in the order of their sources' arcs.
type Graph struct {
	scale       fixed.Scale
	firstTarget int32
	vertex      []int32     // by node
	degree      []fixed.Sum // by node; includes the leaves folded into it
	first       []int32     // v's arcs are first[v] to first[v+1]
	head        []int32     // by arc
	weights     []fixed.Sum // by arc; nil if each is one unit
}

// Members are the vertices of a subgraph, in no order.
type Members struct{ Sources, Targets []int32 }

// New returns the graph of m edges on n vertices. If weights is nil, each edge weighs 1.
func New(n int32, m int, edge func(i int) (src, dst int32), weights []float64) *Graph {
	// Role v is v as a source, and role n+v is v as a target. Each entry is a count of arcs and then a node.
	roles := make([]int32, 2*n)
	for i := range m {
		src, dst := edge(i)
		roles[src]++
		roles[n+dst]++
	}
	g := &Graph{first: []int32{0}, head: make([]int32, 2*m)}
	for role, arcs := range roles {
		if arcs == 0 {
			continue
		}
		if int32(role) < n {
			g.firstTarget++
		}
		roles[role] = g.nodes()
		g.first = append(g.first, g.first[g.nodes()]+arcs)
		g.vertex = append(g.vertex, int32(role)%n)
	}
	if weights != nil {
		g.scale, g.weights = fixed.ScaleFor(weights), make([]fixed.Sum, 2*m)
	}
	next := append([]int32(nil), g.first...)
	for i := range m {
		src, dst := edge(i)
		arc := next[roles[src]]
		next[roles[src]]++
		g.head[arc] = roles[n+dst]
		if weights != nil {
			g.weights[arc] = g.scale.Sum(weights[i])
		}
	}
	g.degree = make([]fixed.Sum, g.nodes())
	for v := range g.firstTarget {
		for arc := g.first[v]; arc < g.first[v+1]; arc++ {
			w, weight := g.head[arc], g.weight(arc)
			g.head[next[w]] = v
			if weights != nil {
				g.weights[next[w]] = weight
			}
			next[w]++
			g.degree[v], g.degree[w] = g.degree[v].Add(weight), g.degree[w].Add(weight)
		}
	}
	return g
}

func (g *Graph) nodes() int32 { return int32(len(g.vertex)) }

func (g *Graph) arcs(v int32) int { return int(g.first[v+1] - g.first[v]) }

func (g *Graph) weight(arc int32) fixed.Sum {
	if g.weights == nil {
		return fixed.Unit
	}
	return g.weights[arc]
}

func (g *Graph) sideOf(v int32) side {
	if v < g.firstTarget {
		return sources
	}
	return targets
}

func (g *Graph) members(nodes []int32) Members {
	var m Members
	for _, v := range nodes {
		if v < g.firstTarget {
			m.Sources = append(m.Sources, g.vertex[v])
		} else {
			m.Targets = append(m.Targets, g.vertex[v])
		}
	}
	return m
}
