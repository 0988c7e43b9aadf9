package columns

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

// Plan is what the names of a record's fields say of them. They are the names that a table's columns
// go by, but what a table settles from all its rows is here left to each record's own values.
type Plan struct {
	Layout
	Undecided error // why the names do not settle the roles that they should

	WeakTime bool  // the time gives way to a rival that tells another
	Times    []int // fields that are times if their values can only be
	Dates    []int // fields that are times if they hold dates, and none of Times does
	Weights  []int // fields that are weights if they hold numbers
	Kinds    []int // fields whose words may tell a remove
}

// ForRecord plans a record with these fields, of which a nested one is named as in "user.id".
func ForRecord(names []string, spec Spec) Plan {
	p := Plan{Layout: newLayout(open)}
	for role := range Roles {
		if path := spec.Path(role); path != "" {
			p.Layout[role] = absent
			if column := findName(names, path); column >= 0 && path != "none" {
				p.Layout[role] = column
			}
		}
	}
	all := headings(names)
	ends := p.nameEnds(names, all)
	details := p.nameDetails(names, all)
	if details == nil {
		details = p.planTime(names, all)
	}
	p.Undecided = cmp.Or(ends, details)
	if p.Layout[Weight] == open {
		p.Weights = p.matching(all, func(h heading) bool { return maybeWeight.MatchString(h.plain) })
	}
	if p.Layout[Op] == open {
		p.Kinds = p.matching(all, func(h heading) bool { return maybeOp.MatchString(h.plain) })
	}
	return p
}

func (p *Plan) planTime(names []string, all []heading) (err error) {
	if p.Layout[Time] != open {
		return nil
	}
	// What stands inside an end, as user.created_at does beside user.id, is about that end.
	var others []int
	for column, name := range names {
		parent := name[:1+strings.LastIndexByte(name, '.')]
		inside := func(end Role) bool { return p.Has(end) && strings.HasPrefix(names[p.Layout[end]], parent) }
		if !p.uses(column) && (parent == "" || inside(Src) == inside(Dst)) && !neverTime.MatchString(all[column].plain) {
			others = append(others, column)
		}
	}
	if !slices.ContainsFunc(others, func(column int) bool { return isMainTime(all[column].plain) }) {
		p.claimDateParts(all)
	}
	p.WeakTime, err = p.claimWeakTime(names, all)
	for _, column := range others {
		switch name := all[column].plain; {
		case p.uses(column), p.Has(Time) && (!p.WeakTime || !isMainTime(name)):
		case maybeTime.MatchString(name):
			p.Times = append(p.Times, column)
		case !strings.Contains(names[column], "."):
			p.Dates = append(p.Dates, column)
		}
	}
	p.Times, p.Dates = withoutSideTimes(all, p.Times), withoutSideTimes(all, p.Dates)
	return err
}

// WithClock plans a record whose field for the time has turned out to hold only a time of day.
func (p *Plan) WithClock(names []string) Layout {
	l, all := p.Layout, headings(names)
	l[Clock], l[Time] = l[Time], open
	l.claim(all, Time, "date", "day")
	l.claimDateParts(all)
	return l
}

// LoneTimes reads the times of one field, each without a look at the others.
type LoneTimes struct {
	Times
	own   bool  // Thicket's own field, where a number is always a Unix time
	small Times // for numbers that are not Unix times of our age
	vague bool  // the name suggests that such a number is not seconds
}

// Alone prepares for the field of a name.
func (t Times) Alone(name string, own bool) *LoneTimes {
	l, name := &LoneTimes{Times: t, own: own, small: t}, plain(name)
	if t.numbering == undecided && !l.small.followName(name) {
		l.small.numbering, l.small.unit = oneUnit, namedUnit(name)
		l.vague = namesADay.MatchString(name) || namesAStep.MatchString(name)
	}
	return l
}

// Parse also reports whether other cells of a column could have changed its reading.
func (l *LoneTimes) Parse(cell string) (nanos int64, doubtful bool, err error) {
	t := &l.Times
	n, isNumber := stamp.ParseNumber(cell)
	switch {
	case t.pattern != "" || isNumber && t.numbering != undecided:
	case isNumber && !l.own && isCompactDate(cell):
		t = &Times{Zone: t.Zone, Mark: Point, numbering: compactDates}
	case isNumber:
		nanos, err = n.In(n.Unit())
		if err == nil && (l.own || isModern(nanos)) {
			return nanos, false, nil
		}
		if l.vague && n.Unit() == stamp.Seconds {
			return 0, true, fmt.Errorf("time: %s could count seconds, hours or days: choose --time-format s, h, d or excel", wire.Quote(cell))
		}
		doubtful = !l.own
		if doubtful && n.Unit() == stamp.Seconds {
			t = &l.small
		}
	default:
		if date, ok := stamp.ParseDate(cell); ok {
			return l.date(date, cell)
		}
		doubtful = !l.own
	}
	nanos, err = t.Parse(cell)
	return nanos, doubtful, err
}

func (l *LoneTimes) date(date stamp.Date, cell string) (nanos int64, doubtful bool, err error) {
	matters, dayFirst, monthFirst := date.Orders()
	doubtful = matters && l.order == ""
	if doubtful && dayFirst && monthFirst {
		return 0, true, fmt.Errorf("time: %s could have the day or the month first: choose --time-format dmy or --time-format mdy", wire.Quote(cell))
	}
	nanos, err = date.In(l.Zone, l.order == "dmy" || doubtful && dayFirst)
	if err != nil {
		return 0, doubtful, fmt.Errorf("time: %s is %w", wire.Quote(cell), err)
	}
	return nanos, doubtful, nil
}

// Local returns the moment at which the zone's clocks show what UTC's do at nanos.
func (t *Times) Local(nanos int64) (int64, error) {
	if t.Zone == time.UTC {
		return nanos, nil
	}
	w := time.Unix(0, nanos).UTC()
	return stamp.Nanos(time.Date(w.Year(), w.Month(), w.Day(), w.Hour(), w.Minute(), w.Second(), w.Nanosecond(), t.Zone))
}

// LoneNumber reads a quoted weight. m is 0 if the number must show its own decimal mark.
// It also reports whether other cells of a column could have changed its reading.
func (m Mark) LoneNumber(role Role, cell string) (x float64, doubtful bool, err error) {
	if m == 0 {
		m = Point
		if strings.Contains(cell, ",") {
			var p Profile
			p.Add(cell, 0)
			if p.eitherMark.cell != "" {
				return 0, true, fmt.Errorf("%s: %s could have a fraction or thousands: choose --decimal point or --decimal comma", role, wire.Quote(cell))
			}
			doubtful = p.commas > 0
		}
		if doubtful {
			m = Comma
		}
	}
	x, err = m.Float(role, cell)
	return x, doubtful, err
}

// IsNumber reports whether a cell is a number, however people write it.
func IsNumber(cell string) bool {
	var p Profile
	return cell != "" && p.addNumber(cell, 0)
}
