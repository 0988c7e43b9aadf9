// Package unionfind keeps disjoint sets of small integers.
package unionfind

// Sets holds, for each element, its parent, or for a root its set's size negated.
type Sets []int32

// New returns n sets of one element each.
func New(n int) Sets {
	s := make(Sets, n)
	for i := range s {
		s[i] = -1
	}
	return s
}

// Reset makes x a set of its own. The rest of its old set must be reset before it is used again.
func (s Sets) Reset(x int32) { s[x] = -1 }

// Find returns the root of x's set.
func (s Sets) Find(x int32) int32 {
	for s[x] >= 0 {
		if grandparent := s[s[x]]; grandparent >= 0 {
			s[x] = grandparent
		}
		x = s[x]
	}
	return x
}

// Union joins the sets of x and y, and returns the root of the result.
func (s Sets) Union(x, y int32) int32 {
	x, y = s.Find(x), s.Find(y)
	if x == y {
		return x
	}
	if s[x] > s[y] {
		x, y = y, x
	}
	s[x] += s[y]
	s[y] = x
	return x
}

// Size returns the number of elements in x's set.
func (s Sets) Size(x int32) int { return int(-s[s.Find(x)]) }
