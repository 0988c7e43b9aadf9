package columns

import (
	"fmt"
	"slices"
)

// settleTime finds the column of times, and those that hold the rest of a time that is split.
func (s *Survey) settleTime() error {
	l := &s.Layout
	if l.Has(Time) && s.Profiles[l[Time]].filled == 0 {
		l[Time] = open
	} else if l.Has(Time) && holdsClocks("", s.Profiles[l[Time]]) && l[Clock] == open {
		l[Clock], l[Time] = l[Time], open
	} else if l.Has(Time) && !s.timeGiven && s.Profiles[l[Time]].wholeBetween(1, 31) && slices.ContainsFunc(s.headings, namesYear) && s.headings[l[Time]].plain == "date" {
		l[Time] = open // the day of the month
	}
	weak, err := s.claimTimeByName()
	if err == nil && l.Has(Time) && !s.timeGiven && !l.Has(Month) {
		err = s.checkRivals(weak)
	}
	for _, test := range []func(name string, p *Profile) bool{
		func(name string, p *Profile) bool { return maybeTime.MatchString(name) && p.SurelyTimes() },
		func(_ string, p *Profile) bool { return p.most(p.dates) },
	} {
		if err == nil && l[Time] == open {
			found := s.free(func(name string, p *Profile) bool { return test(name, p) && !neverTime.MatchString(name) })
			err = s.claimOnly(s.Names, Time, withoutSideTimes(s.headings, found))
		}
	}
	if next := l[Time] + 1; l.Has(Time) && l[Clock] == open && slices.Contains(s.free(holdsClocks), next) {
		l[Clock] = next
	}
	if l.Has(Hour) && !l.Has(Month) && !s.timeGiven && s.Profiles[l[Time]].hasTimesOfDay() {
		l[Hour], l[Minute], l[Second] = absent, absent, absent // they only repeat it
	}
	return err
}

func namesYear(h heading) bool { return yearName.MatchString(h.plain) }

func (p *Profile) hasTimesOfDay() bool {
	return !p.most(p.dates) && !p.most(p.compact) || p.sample.earliest%(secondsADay*1e9) != 0 || p.sample.latest%(secondsADay*1e9) != 0
}

// claimTimeByName tries the less sure names. A whole date is better than its parts.
func (s *Survey) claimTimeByName() (weak bool, err error) {
	l := &s.Layout
	hasWhole := len(s.free(func(name string, p *Profile) bool { return p.SurelyTimes() && isMainTime(name) })) > 0
	if l.Has(Time) || !hasWhole {
		l.claimDateParts(s.headings)
	}
	weak, err = l.claimWeakTime(s.Names, s.headings)
	if weak && err == nil {
		p := s.Profiles[l[Time]]
		if p == nil || p.filled == 0 || hasWhole && (namesYear(s.headings[l[Time]]) || !isMainTime(s.headings[l[Time]].plain)) {
			l[Time] = open
		} else if holdsClocks("", p) && l[Clock] == open {
			l[Clock], l[Time] = l[Time], open
		}
	}
	return weak, err
}

func isMainTime(name string) bool {
	return maybeTime.MatchString(name) && !neverTime.MatchString(name) && !sideTime.MatchString(name)
}

// checkRivals refuses a time that its name alone has chosen, if the name is weak or every row has the
// same time, and another column tells a different story.
func (s *Survey) checkRivals(weak bool) error {
	column := s.Layout[Time]
	chosen := s.Profiles[column]
	constant := chosen.filled > 2 && len(chosen.sample.cells) == 1 && !s.HasOwnEnds(s.Names)
	if !chosen.SurelyTimes() || !weak && !constant {
		return nil
	}
	rivals := s.free(func(name string, p *Profile) bool {
		return isMainTime(name) && p.SurelyTimes() && !p.agrees(chosen) && (weak || len(p.sample.cells) > 1)
	})
	if rivals == nil {
		return nil
	}
	return fmt.Errorf("more than one column could be the time: choose --columns time=%s or --columns time=%s", label(s.Names, rivals[0]), label(s.Names, column))
}

// claimUnnamedDate finds a year, a month and a day side by side in a table without a header.
func (s *Survey) claimUnnamedDate() {
	l := &s.Layout
	for column := 0; l[Time] == open && !hasHeader(s.Names) && column+2 < len(s.Names); column++ {
		p := s.Profiles[column : column+3]
		if !l.uses(column) && p[0].wholeBetween(1900, 2100) && p[1].wholeBetween(1, 12) && p[2].wholeBetween(1, 31) {
			l[Time], l[Month], l[Day] = column, column+1, column+2
		}
	}
}
