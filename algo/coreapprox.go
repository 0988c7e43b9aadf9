package algo

// CoreApprox returns [x*,y*]: of the pairs whose [x,y]-core is not empty, the one
// with the greatest product, and of equal products the greatest x. That core is
// at least half as dense as the densest subgraph. With no edges it returns zeros.
//
// It follows Ma, Fang, Cheng, Lakshmanan, Zhang and Lin, "On Directed Densest
// Subgraph Discovery", Algorithm 8. GetMaxY there forgets to start by peeling
// the sources to out-degree x, and does not look for equal products.
func CoreApprox(g Graph) (x, y int) {
	consider := func(a, b int) {
		if a > 0 && b > 0 && (a*b > x*y || a*b == x*y && a > x) {
			x, y = a, b
		}
	}
	for v := range int32(g.Len()) {
		consider(len(g.Out(v)), 1)
		consider(1, len(g.In(v)))
	}
	n := g.Len()
	sources := &side{near: g.Out, count: make([]int32, n), inside: make([]bool, n)}
	targets := &side{near: g.In, count: make([]int32, n), inside: make([]bool, n)}
	gamma := equalCores(sources, targets)
	consider(gamma, gamma)

	// Every other key pair has x or y at most γ, and so lies in that number's equal core.
	for least := gamma; least >= 2; least-- {
		atLeast := func() int { return (x*y + least - 1) / least }
		consider(least, greatestDegree(sources, targets, least, atLeast()))
		consider(greatestDegree(targets, sources, least, atLeast()), least)
	}
	return x, y
}

// side is the vertices in one role, as sources or as targets.
type side struct {
	near    func(v int32) []int32
	equal   Peeling // by the greatest c whose [c,c]-core has the vertex in this role
	members []int32
	count   []int32 // for a member: its edges to the other side's members
	inside  []bool
}

// equalCores fills in both sides' equal cores, and returns γ, the greatest.
func equalCores(sources, targets *side) int {
	n := int32(len(sources.count))
	p := newPeeler(2 * int(n))
	var roles []int32 // v as a source is v, and as a target n+v
	for i, s := range []*side{sources, targets} {
		for v := range n {
			if role, degree := int32(i)*n+v, len(s.near(v)); degree > 0 {
				roles = append(roles, role)
				p.degree[role], p.inside[role] = int32(degree), true
			}
		}
	}
	var shifted []int32
	gamma := 0
	p.run(roles, func(role int32) {
		gamma = int(p.level)
		if role >= n {
			targets.equal.add(role-n, p.level)
			p.weaken(targets.near(role - n))
			return
		}
		sources.equal.add(role, p.level)
		shifted = shifted[:0]
		for _, w := range sources.near(role) {
			shifted = append(shifted, n+w)
		}
		p.weaken(shifted)
	})
	return gamma
}

// greatestDegree is GetMaxY, or with the sides swapped GetMaxX. It returns the greatest
// degree that the free side can keep while the fixed side keeps need, or 0 if that is
// below atLeast. atLeast is no less than need.
func greatestDegree(fixed, free *side, need, atLeast int) int {
	fixed.admit(need, need)
	free.admit(need, atLeast)
	for _, v := range free.members {
		for _, w := range free.near(v) {
			if fixed.inside[w] {
				fixed.count[w]++
				free.count[v]++
			}
		}
	}
	starve := func(w int32, lose func([]int32)) {
		if fixed.inside[w] && fixed.count[w] < int32(need) {
			fixed.inside[w] = false
			lose(fixed.near(w))
		}
	}
	for _, w := range fixed.members {
		starve(w, func(near []int32) {
			for _, v := range near {
				free.count[v]--
			}
		})
	}
	p := peeler{degree: free.count, inside: free.inside}
	greatest := 0
	p.run(free.members, func(v int32) {
		greatest = int(p.level)
		for _, w := range free.near(v) {
			fixed.count[w]--
			starve(w, p.weaken)
		}
	})
	if greatest < atLeast {
		return 0
	}
	return greatest
}

// admit makes members of the vertices in the [c,c]-core that have at least the given degree.
func (s *side) admit(c, degree int) {
	s.members = s.members[:0]
	for i := len(s.equal.Order) - 1; i >= 0 && int(s.equal.Levels[i]) >= c; i-- {
		if v := s.equal.Order[i]; len(s.near(v)) >= degree {
			s.members = append(s.members, v)
			s.count[v], s.inside[v] = 0, true
		}
	}
}
