package densest

import (
	"github.com/thicket-graph/thicket/maintain/internal/layer"
	"github.com/thicket-graph/thicket/maintain/internal/rows"
)

// The two sides. A role's is its lowest bit.
const (
	sources = iota
	targets
)

// ladder keeps each side's roles sorted by falling degree while degrees change by one.
type ladder struct {
	degree []int32     // by role
	spans  []rows.Span // by role, for the corners; a start tells the place in order
	order  [2][]int32
	// atLeast has for each degree, from 1 to the greatest, how many roles have that many edges or more.
	atLeast [2][]int32
}

func (l *ladder) grow(vertices int) {
	for role := int32(len(l.degree)); int(role) < 2*vertices; role++ {
		l.degree, l.spans = append(l.degree, 0), append(l.spans, rows.Span{Start: layer.Start(role, role/2)})
		l.order[role&1] = append(l.order[role&1], role)
	}
}

func (l *ladder) greatest(side int) int { return len(l.atLeast[side]) }

// from lists a side's roles whose degree is at least the given one, which is positive.
func (l *ladder) from(side, degree int) []int32 {
	if degree > l.greatest(side) {
		return nil
	}
	return l.order[side][:l.atLeast[side][degree-1]]
}

// members lists each side's roles that have enough edges in the whole graph for the corner at p.
func (l *ladder) members(p pair) (asSources, asTargets []int32) {
	return l.from(sources, layer.Bar(p.x)), l.from(targets, layer.Bar(p.y))
}

// raise adds one to role's degree. It returns the peer whose place it took, and its old degree.
func (l *ladder) raise(role int32) (peer int32, from int) {
	d, atLeast := l.degree[role], &l.atLeast[role&1]
	if int(d) == len(*atLeast) {
		*atLeast = append(*atLeast, 0)
	}
	(*atLeast)[d]++
	return l.move(role, d+1, (*atLeast)[d]-1), int(d)
}

// lower takes one from role's degree. It returns the peer whose place it took, and its new degree.
func (l *ladder) lower(role int32) (peer int32, to int) {
	d, atLeast := l.degree[role]-1, &l.atLeast[role&1]
	(*atLeast)[d]--
	place := (*atLeast)[d]
	if place == 0 {
		*atLeast = (*atLeast)[:d]
	}
	return l.move(role, d, place), int(d)
}

func (l *ladder) move(role, degree, place int32) (peer int32) {
	order := l.order[role&1]
	peer = order[place]
	mine, theirs := &l.spans[role], &l.spans[peer]
	order[layer.Place(role, mine.Start)], order[place] = peer, role
	mine.Start, theirs.Start = theirs.Start, mine.Start
	l.degree[role], mine.Depth = degree, uint16(layer.Bar(int(degree)))
	return peer
}
