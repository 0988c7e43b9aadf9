package densest

// ladder keeps the vertices sorted by falling degree while degrees change by one.
type ladder struct {
	degree, place []int32 // by vertex
	order         []int32
	atLeast       []int32 // by degree, from 1: how many vertices have that many edges or more; it ends at the greatest
}

func (l *ladder) grow(n int) {
	for v := int32(len(l.order)); int(v) < n; v++ {
		l.degree, l.place, l.order = append(l.degree, 0), append(l.place, v), append(l.order, v)
	}
}

func (l *ladder) greatest() int { return len(l.atLeast) }

// from lists the vertices whose degree is at least the given one, which is positive.
func (l *ladder) from(degree int) []int32 {
	if degree > len(l.atLeast) {
		return nil
	}
	return l.order[:l.atLeast[degree-1]]
}

// raise adds one to v's degree, and returns the result.
func (l *ladder) raise(v int32) int {
	d := l.degree[v]
	if int(d) == len(l.atLeast) {
		l.atLeast = append(l.atLeast, 0)
	}
	l.swap(v, l.atLeast[d])
	l.atLeast[d]++
	l.degree[v]++
	return int(d) + 1
}

// lower takes one from v's degree, and returns what it was.
func (l *ladder) lower(v int32) int {
	l.degree[v]--
	d := l.degree[v]
	l.atLeast[d]--
	l.swap(v, l.atLeast[d])
	if l.atLeast[d] == 0 {
		l.atLeast = l.atLeast[:d]
	}
	return int(d) + 1
}

func (l *ladder) swap(v, to int32) {
	from, other := l.place[v], l.order[to]
	l.order[from], l.order[to] = other, v
	l.place[other], l.place[v] = from, to
}
