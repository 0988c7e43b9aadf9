package algo

import "math"

// Peeling lists vertices in an order in which a decomposition removes them, and
// beside each one the level at which it goes. Each level is one run.
type Peeling struct {
	Order, Levels []int32
}

func (p *Peeling) add(v, level int32) {
	p.Order, p.Levels = append(p.Order, v), append(p.Levels, level)
}

// byVertex returns the level of each of n vertices, and 0 for those not listed.
func (p *Peeling) byVertex(n int) []int32 {
	levels := make([]int32, n)
	for i, v := range p.Order {
		levels[v] = p.Levels[i]
	}
	return levels
}

// CoreNumbers returns each vertex's core number, ignoring direction.
func CoreNumbers(g Graph) []int32 {
	p := PeelCores(g)
	return p.byVertex(g.Len())
}

// PeelCores decomposes g, ignoring direction. The levels are core numbers.
// Like every Peeling here, it leaves out the vertices with no edges.
func PeelCores(g Graph) Peeling { return peelBy(g, g.Near, g.Near) }

// PeelInCores decomposes g by in-degree. A vertex's level is the greatest k whose (k,0)-core holds it.
func PeelInCores(g Graph) Peeling { return peelBy(g, g.In, g.Out) }

// peelBy removes vertices by least degree, where v's degree is len(counted(v))
// and v is counted by each of countedBy(v).
func peelBy(g Graph, counted, countedBy func(int32) []int32) Peeling {
	p := newPeeler(g.Len())
	var members []int32
	for v := range int32(g.Len()) {
		if len(g.Near(v)) > 0 {
			members = append(members, v)
			p.degree[v], p.inside[v] = int32(len(counted(v))), true
		}
	}
	return p.run(members, func(v int32) { p.weaken(countedBy(v)) })
}

// peeler removes vertices level by level. It finds each level's first vertices
// by a pass over those left, which sums to linear time: a vertex's level is at
// most its degree.
type peeler struct {
	degree []int32
	inside []bool
	level  int32
	result Peeling
}

func newPeeler(n int) *peeler {
	return &peeler{degree: make([]int32, n), inside: make([]bool, n)}
}

// run peels until no ranked vertex is inside, and overwrites ranked. It calls
// leave for each removed vertex, in order, to pass the loss on to its neighbours.
func (p *peeler) run(ranked []int32, leave func(v int32)) Peeling {
	p.result = Peeling{make([]int32, 0, len(ranked)), make([]int32, 0, len(ranked))}
	for done := 0; ; {
		left := ranked[:0]
		p.level = math.MaxInt32
		for _, v := range ranked {
			if p.inside[v] {
				left = append(left, v)
				p.level = min(p.level, p.degree[v])
			}
		}
		ranked = left
		if len(ranked) == 0 {
			return p.result
		}
		for _, v := range ranked {
			if p.degree[v] == p.level {
				p.remove(v)
			}
		}
		for ; done < len(p.result.Order); done++ {
			leave(p.result.Order[done])
		}
	}
}

func (p *peeler) remove(v int32) {
	p.inside[v] = false
	p.result.add(v, p.level)
}

// weaken takes one from the degree of each vertex, and removes those that reach the level.
func (p *peeler) weaken(vertices []int32) {
	for _, w := range vertices {
		p.degree[w]--
		if p.degree[w] == p.level && p.inside[w] {
			p.remove(w)
		}
	}
}

// starve takes one from the count of each vertex, and removes those that fall below need.
func (p *peeler) starve(vertices, count []int32, need int32) {
	for _, w := range vertices {
		count[w]--
		if count[w] < need && p.inside[w] {
			p.remove(w)
		}
	}
}
