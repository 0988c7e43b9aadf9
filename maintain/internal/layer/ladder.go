package layer

import (
	"math"
	"slices"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// The two sides. A role is a vertex on one side, and has that side as its lowest bit.
const (
	Sources = iota
	Targets
)

// Source returns the role of v as a source.
func Source(v int32) int32 { return 2*v + Sources }

// Target returns the role of v as a target.
func Target(v int32) int32 { return 2*v + Targets }

// Ladder keeps each side's roles sorted by falling degree while degrees change by one.
//
// It is also the table of spans that all corners share, so that each takes memory only
// for its members. A role's depth there is its degree, up to maxBar. Its start is its
// place in the order, counting up from a corner's origin for a source and down for a target.
type Ladder struct {
	degree []int32     // by role
	spans  []rows.Span // by role
	order  [2][]int32
	// atLeast has for each degree, from 1 to the greatest, how many roles have that many edges or more.
	atLeast [2][]int32
}

const maxBar = math.MaxUint16

// mirror turns a role's place into its start, and back.
func mirror(role, place int32) int32 { return place ^ -(role & 1) }

// Grow adds the roles of the vertices below n, and reports whether there were any.
func (l *Ladder) Grow(n int) bool {
	from := len(l.degree)
	if from >= 2*n {
		return false
	}
	l.degree, l.spans = graph.Lengthen(l.degree, 2*n), graph.Lengthen(l.spans, 2*n)
	l.order = [2][]int32{graph.Lengthen(l.order[Sources], n), graph.Lengthen(l.order[Targets], n)}
	for role := int32(from); int(role) < 2*n; role++ {
		l.spans[role].Start, l.order[role&1][role/2] = uint32(mirror(role, role/2)), role
	}
	return true
}

// Load fills an empty ladder with the degrees of a graph.
func (l *Ladder) Load(g *graph.Graph) {
	l.Grow(g.Len())
	for v := range int32(g.Len()) {
		l.degree[Source(v)], l.degree[Target(v)] = int32(len(g.Out(v))), int32(len(g.In(v)))
	}
	for side := range int32(2) {
		var next []int32 // by degree: first how many have it, and then the next place for one
		for role := side; int(role) < len(l.degree); role += 2 {
			next = graph.Lengthen(next, int(l.degree[role])+1)
			next[l.degree[role]]++
		}
		above := int32(0)
		for degree, count := range slices.Backward(next) {
			next[degree], above = above, above+count
		}
		l.atLeast[side] = slices.Clone(next[:max(len(next)-1, 0)])
		for role := side; int(role) < len(l.degree); role += 2 {
			degree := l.degree[role]
			l.order[side][next[degree]] = role
			l.spans[role] = rows.Span{Start: uint32(mirror(role, next[degree])), Depth: uint16(min(degree, maxBar))}
			next[degree]++
		}
	}
}

// Degree returns a role's number of edges.
func (l *Ladder) Degree(role int32) int { return int(l.degree[role]) }

// Greatest returns the greatest degree on a side.
func (l *Ladder) Greatest(side int) int { return len(l.atLeast[side]) }

// From lists a side's roles whose degree is at least the given one, which is positive.
func (l *Ladder) From(side, degree int) []int32 {
	if degree > l.Greatest(side) {
		return nil
	}
	return l.order[side][:l.atLeast[side][degree-1]]
}

// Raise adds one to role's degree. It returns the peer whose place it took, and its old degree.
func (l *Ladder) Raise(role int32) (peer int32, from int) {
	d, atLeast := l.degree[role], &l.atLeast[role&1]
	if int(d) == len(*atLeast) {
		*atLeast = append(*atLeast, 0)
	}
	(*atLeast)[d]++
	return l.move(role, d+1, (*atLeast)[d]-1), int(d)
}

// Lower takes one from role's degree. It returns the peer whose place it took, and its new degree.
func (l *Ladder) Lower(role int32) (peer int32, to int) {
	d, atLeast := l.degree[role]-1, &l.atLeast[role&1]
	(*atLeast)[d]--
	place := (*atLeast)[d]
	if place == 0 {
		*atLeast = (*atLeast)[:d]
	}
	return l.move(role, d, place), int(d)
}

func (l *Ladder) move(role, degree, place int32) (peer int32) {
	order := l.order[role&1]
	peer = order[place]
	mine, theirs := &l.spans[role], &l.spans[peer]
	order[mirror(role, int32(mine.Start))], order[place] = peer, role
	mine.Start, theirs.Start = theirs.Start, mine.Start
	l.degree[role], mine.Depth = degree, uint16(min(degree, maxBar))
	return peer
}
