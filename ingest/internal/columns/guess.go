package columns

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// maxGuessed is how many columns are looked at for a role that no name settles.
const maxGuessed = 32

// ErrUnknownEnds is for a table in which neither names nor places tell the ends.
var ErrUnknownEnds = errors.New("cannot tell the source and the target")

// Convention is what a file's format says of the columns after the two ends.
type Convention int

// The conventions.
const (
	NoConvention Convention = iota
	Weighted                // a weight, then a time
	Counted                 // as Weighted, but no weight is negative, so with -1 it is Dynamic
	Dynamic                 // 1 to add or -1 to remove, then a time
)

// Survey finishes a layout from the cells of the whole table.
type Survey struct {
	Layout
	Names    []string
	Watched  []int      // the columns that Add looks at
	Profiles []*Profile // by column; nil unless watched

	// KindOp says that the op column holds kinds of event, and was not named as ops.
	KindOp bool

	headings  []heading
	timeGiven bool
}

// NewSurvey starts from the roles that names have settled.
func NewSurvey(l Layout, names []string, spec Spec) *Survey {
	s := &Survey{Layout: l, Names: names, Profiles: make([]*Profile, len(names)), headings: headings(names), timeGiven: spec.Gives(Time)}
	guessing := l[Src] == open || l[Dst] == open || l[Time] == open
	for column, h := range s.headings {
		watch := guessing && column < maxGuessed || slices.ContainsFunc(watchedNames, func(name *regexp.Regexp) bool { return name.MatchString(h.plain) })
		if role := Role(slices.Index(l[:], column)); role >= 0 {
			watch = role == Time || role == Weight || role == Value
		}
		if watch {
			s.Watched = append(s.Watched, column)
			s.Profiles[column] = &Profile{watchRemoves: maybeOp.MatchString(h.plain), sample: sample{cells: map[string]bool{}}}
		}
	}
	return s
}

var watchedNames = []*regexp.Regexp{maybeWeight, maybeOp, maybeTime, yearName, regexp.MustCompile(`^(attr|attrs|attributes|data|properties)$`)}

// Add takes the table's next row.
func (s *Survey) Add(cells []string, line int) {
	for _, column := range s.Watched {
		if column < len(cells) {
			s.Profiles[column].Add(cells[column], line)
		}
	}
}

// free lists the watched columns without a role that pass the test.
func (s *Survey) free(test func(name string, p *Profile) bool) (found []int) {
	for _, column := range s.Watched {
		if p := s.Profiles[column]; !s.uses(column) && p.filled > 0 && test(s.headings[column].plain, p) {
			found = append(found, column)
		}
	}
	return found
}

func (s *Survey) claimIf(role Role, test func(name string, p *Profile) bool) error {
	if s.Layout[role] != open {
		return nil
	}
	return s.claimOnly(s.Names, role, s.free(test))
}

// Finish gives out the roles that are still open. needTimes settles a column that could be times or weights.
func (s *Survey) Finish(convention Convention, needTimes bool) error {
	l := &s.Layout
	s.KindOp = !l.Has(Op)
	err := errors.Join(
		s.claimIf(Op, func(name string, p *Profile) bool { return p.removes > 0 || name == "" && p.ops == p.filled }),
		s.claimIf(Direction, func(name string, p *Profile) bool { return name == "type" && p.directions == p.filled }),
		s.claimIf(Weight, func(name string, p *Profile) bool {
			return maybeWeight.MatchString(name) && p.numeric() || p.attributes > 0
		}),
		s.settleTime(),
	)
	if err != nil {
		return err
	}
	if l.Has(Op) && s.Names[l[Op]] == "op" && !l.Has(Src) && !l.Has(Dst) && (l.Has(Vertex) || len(s.unclaimed(s.Names)) == 0) {
		return nil // Thicket's own updates, and none of them about an edge
	}
	if l.Has(Src) && l.Has(Dst) && hasHeader(s.Names) {
		// Under an unknown name, large numbers are as likely IDs as times, unless they are in order.
		return s.claimIf(Time, func(name string, p *Profile) bool {
			return !neverTime.MatchString(name) && (p.SurelyTimes() && (needTimes || p.inOrder()) || needTimes && yearName.MatchString(name))
		})
	}
	return s.byPosition(convention, needTimes)
}

func holdsClocks(_ string, p *Profile) bool { return p.most(p.clocks) }

func holdsNumbers(_ string, p *Profile) bool { return p.numeric() }

func holdsText(_ string, p *Profile) bool { return !p.numeric() }

// byPosition takes the first two columns that are left as the ends, and judges the others by their cells.
func (s *Survey) byPosition(convention Convention, needTimes bool) error {
	l := &s.Layout
	rest := slices.DeleteFunc(s.unclaimed(s.Names), func(column int) bool {
		return s.Profiles[column] != nil && s.Profiles[column].filled == 0
	})
	if len(rest) >= 3 && l[Src] == open && l[Dst] == open && convention == NoConvention {
		var err error
		if rest, err = s.dropLeader(rest); err != nil {
			return err
		}
	}
	knewOneEnd, knewBoth := l.Has(Src) != l.Has(Dst), l.Has(Src) && l.Has(Dst)
	for _, end := range []Role{Src, Dst} {
		if l[end] == open && len(rest) > 0 {
			l[end], rest = rest[0], rest[1:]
		}
	}
	if !l.Has(Src) || !l.Has(Dst) {
		return fmt.Errorf("an edge needs a source and a target, but the columns are %s", Labels(s.Names))
	}
	if !knewBoth && !knewOneEnd && namesVertexOnly.MatchString(s.headings[l[Src]].plain) && namesAttribute.MatchString(s.headings[l[Dst]].plain) {
		return fmt.Errorf("the columns %s look like a table of nodes, not of edges: give the file of edges, or name the ends with --columns src=NAME,dst=NAME", Labels(s.Names))
	}
	if len(rest) == 0 {
		return nil
	}
	if convention != NoConvention {
		s.followConvention(convention, rest)
		return nil
	}
	if knewBoth {
		return s.timeAndWeight(needTimes)
	}
	// Text in third place may be the target, as in "ann follows bob". After two columns of numbers, it is a label.
	third, src, dst := s.Profiles[rest[0]], s.Profiles[l[Src]], s.Profiles[l[Dst]]
	labelled := src.numeric() && dst.numeric()
	// A header that names a time or a weight, and leaves three columns or more, may have the ends anywhere.
	standOut := !src.numeric() && !dst.numeric() && len(s.free(holdsText)) == 0
	doubtful := knewOneEnd || third == nil || !third.numeric() && !labelled || hasHeader(s.Names) && (l.Has(Time) || l.Has(Weight)) && !standOut
	if doubtful && twins(s.Names[l[Src]], s.Names[l[Dst]]) {
		return nil
	} else if doubtful {
		return fmt.Errorf("%w among the columns %s: give their names or numbers, with --columns src=NAME,dst=NAME", ErrUnknownEnds, Labels(s.Names))
	}
	return s.timeAndWeight(needTimes)
}

// dropLeader sets aside a first column that is not the source: a time, or the rows' numbers.
func (s *Survey) dropLeader(rest []int) ([]int, error) {
	first, second, third := s.Profiles[rest[0]], s.Profiles[rest[1]], s.Profiles[rest[2]]
	if first == nil || second == nil || third == nil || !first.numeric() {
		return rest, nil
	}
	if first.SurelyTimes() && s.Layout[Time] == open && second.greatest < first.least && !third.SurelyTimes() {
		lopsided := third.greatest < second.greatest/10
		if third.numeric() && (lopsided || !first.inOrder()) {
			return nil, errors.New("the first column could hold times or sources: choose --columns time,src,dst or --columns src,dst,weight")
		}
		s.Layout[Time] = rest[0]
		return rest[1:], nil
	}
	counts := first.rises == first.filled-1 && first.least <= 1 && first.greatest-first.least == float64(first.rises)
	if counts && (!third.numeric() && !second.numeric() || len(rest) > 3 && second.alike(third)) {
		s.Profiles[rest[0]].filled = 0 // no role may take it
		return rest[1:], nil
	}
	if first.inOrder() && second.alike(third) && (counts || !first.alike(second)) && !third.SurelyTimes() || first.leadsContacts(second, third) {
		if hasHeader(s.Names) {
			return nil, fmt.Errorf("the second and third of the columns %s look like the IDs: name the ends with --columns src=NAME,dst=NAME", Labels(s.Names))
		}
		return nil, errors.New("the second and third columns look like the IDs, and the first like times or row numbers: " +
			"choose --columns time,src,dst or --columns=-,src,dst or --columns src,dst,weight")
	}
	return rest, nil
}

func (s *Survey) followConvention(convention Convention, rest []int) {
	const thirdColumn = 2
	roles := []Role{Weight, Time}
	switch third := s.Profiles[thirdColumn]; {
	case convention == Dynamic, convention == Counted && third != nil && third.OnlySigns():
		roles[0] = Op
	case len(s.Names) == 3 && third != nil && third.SurelyTimes():
		roles = roles[1:]
	}
	for i, role := range roles {
		if s.Layout[role] == open && slices.Contains(rest, thirdColumn+i) {
			s.Layout[role] = thirdColumn + i
		}
	}
}

func (s *Survey) timeAndWeight(needTimes bool) error {
	l := &s.Layout
	s.claimUnnamedDate()
	for _, test := range []func(*Profile) bool{(*Profile).SurelyTimes, (*Profile).countsUp} {
		if err := s.claimIf(Time, func(name string, p *Profile) bool { return test(p) && !neverTime.MatchString(name) }); err != nil {
			return err
		}
	}
	// Converters from KONECT keep its column of ones before the times.
	if left := s.free(holdsNumbers); l[Time] == open && len(left) == 2 && s.Profiles[left[0]].least == 1 && s.Profiles[left[0]].greatest == 1 && !hasHeader(s.Names) {
		l[Time] = left[1]
	}
	doubtful := s.free(func(_ string, p *Profile) bool { return p.perhapsTimes() })
	if l[Time] == open && len(doubtful) > 0 {
		if !needTimes || len(doubtful) > 1 {
			return fmt.Errorf("column %s could hold times or weights: choose --columns time=%[1]s or --columns weight=%[1]s", label(s.Names, doubtful[0]))
		}
		l[Time] = doubtful[0]
	}
	return s.claimIf(Weight, holdsNumbers)
}
