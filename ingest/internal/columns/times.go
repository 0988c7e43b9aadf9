package columns

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/itchyny/timefmt-go"

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

// numbering is what a number in a column of times means.
type numbering int

const (
	undecided numbering = iota
	oneUnit
	ownUnit // each number's size tells its unit
	steps   // of some hours or days
	years
	serialDays
	compactDates
	amongDates // as ownUnit, but only of our age
)

// Times reads the cells of a column of times.
type Times struct {
	Zone *time.Location // of dates that name none
	Mark Mark

	numbering numbering
	unit      stamp.Unit
	step      time.Duration
	order     string // "dmy", "mdy", or "" while open
	pattern   string
	dated     bool // some cell is a date
}

var unitWords = map[string]stamp.Unit{"s": stamp.Seconds, "ms": stamp.Milliseconds, "us": stamp.Microseconds, "µs": stamp.Microseconds, "ns": stamp.Nanoseconds}

var stepWords = map[string]time.Duration{"m": time.Minute, "min": time.Minute, "h": time.Hour, "d": 24 * time.Hour, "w": 7 * 24 * time.Hour}

// ParseTimeFormat reads the value of --time-format. "" leaves everything to [Times.Settle].
func ParseTimeFormat(format string, zone *time.Location) (Times, error) {
	t := Times{Zone: zone, Mark: Point}
	switch unit, isUnit := unitWords[format]; {
	case isUnit:
		t.numbering, t.unit = oneUnit, unit
	case stepWords[format] != 0:
		t.numbering, t.step = steps, stepWords[format]
	case format == "mixed":
		t.numbering = ownUnit
	case format == "excel":
		t.numbering = serialDays
	case format == "dmy" || format == "mdy":
		t.order = format
	case strings.Contains(format, "%"):
		t.pattern = format
	case format != "":
		return t, fmt.Errorf("%q is not s, ms, us, ns, min, h, d, w, mixed, excel, dmy, mdy or a pattern such as '%%d/%%m/%%Y %%H:%%M'", format)
	}
	return t, nil
}

// Given reports whether the user has chosen a format, and so expects times.
func (t *Times) Given() bool { return t.numbering != undecided || t.order != "" || t.pattern != "" }

var (
	unitInName = regexp.MustCompile(`(?:time|stamp|ts|^t)(?:(ms|millis)|(us|micros)|(ns|nanos))$`)
	stepInName = regexp.MustCompile(`^(?:time|elapsed)?(?:in)?(?:(m)in(?:ute)?|(h)(?:ou)?r|(d)ay|(w)eek)s?$`)
	namesADay  = regexp.MustCompile(`date|created`)
	namesAStep = regexp.MustCompile(`(step|tick|period|round|snapshot|month|quarter)s?$`)
)

// followName takes the unit of times that count from some start from their column's name, if it has one.
func (t *Times) followName(name string) bool {
	if named := stepInName.FindStringSubmatch(name); named != nil {
		t.numbering, t.step = steps, stepWords[strings.Join(named[1:], "")]
	} else if yearName.MatchString(name) {
		t.numbering = years
	}
	return t.numbering != undecided
}

// namedUnit returns the unit in a name such as time_ms, or else seconds.
func namedUnit(name string) stamp.Unit {
	if named := unitInName.FindStringSubmatch(name); named != nil {
		for i, unit := range []stamp.Unit{stamp.Milliseconds, stamp.Microseconds, stamp.Nanoseconds} {
			if named[i+1] != "" {
				return unit
			}
		}
	}
	return stamp.Seconds
}

// Settle decides from a whole column what the format has left open. mixedIsUsual allows a mix of units.
func (t *Times) Settle(p *Profile, name string, mixedIsUsual bool) error {
	if t.pattern != "" {
		return nil
	}
	t.dated = p.dates > 0
	if t.order == "" {
		switch {
		case p.dayFirst.cell != "" && p.monthFirst.cell != "":
			return fmt.Errorf("%s has the day first and %s the month: mend one, or choose --time-format dmy or mdy with --skip-bad", p.dayFirst, p.monthFirst)
		case p.dayFirst.cell != "":
			t.order = "dmy"
		case p.monthFirst.cell != "":
			t.order = "mdy"
		case p.eitherOrder.cell != "":
			return fmt.Errorf("%s could have the day or the month first: choose --time-format dmy or --time-format mdy", p.eitherOrder)
		}
	}
	if t.numbering != undecided {
		return nil
	}
	name = plain(name)
	switch {
	case p.dates >= p.numbers:
		t.numbering = amongDates
	case p.most(p.compact):
		t.numbering = compactDates
	case p.modern == 0 && t.followName(name):
	case p.modern == 0 && namesAStep.MatchString(name):
		return fmt.Errorf("times such as %s count steps of an unknown length: choose --time-format s, min, h, d or w", p.units[stamp.Seconds/3].first)
	case p.likeYears() && !unitInName.MatchString(name):
		return fmt.Errorf("times such as %s could be years or seconds: choose --time-format %%Y or --time-format s", p.units[stamp.Seconds/3].first)
	case p.likeMonths() && !unitInName.MatchString(name):
		return fmt.Errorf("times such as %s could be months or seconds: choose --time-format %%Y%%m or --time-format s", p.units[stamp.Seconds/3].first)
	case p.amongSpreadsheetDays() && !unitInName.MatchString(name):
		if !namesADay.MatchString(name) && !p.spreadsheetDays() {
			return fmt.Errorf("times such as %s could be a spreadsheet's days or seconds: choose --time-format excel or --time-format s", p.units[stamp.Seconds/3].first)
		}
		t.numbering = serialDays
	default:
		return t.settleUnit(p, name, mixedIsUsual)
	}
	return nil
}

// settleUnit takes the unit of the largest times, unless a gulf parts them from times that make sense in another.
func (t *Times) settleUnit(p *Profile, name string, mixedIsUsual bool) error {
	t.numbering, t.unit = oneUnit, stamp.Nanoseconds
	for p.units[t.unit/3].count == 0 {
		t.unit += 3
	}
	largest := p.units[t.unit/3]
	for _, smaller := range p.units[t.unit/3+1:] {
		if 100*smaller.greatest < largest.least && (smaller.modern > 0 || smaller.count > largest.count) {
			if mixedIsUsual {
				t.numbering = ownUnit
				return nil
			}
			return fmt.Errorf("the times %s and %s seem to be in different units: choose --time-format mixed, or one of s, ms, us and ns", smaller.first, largest.first)
		}
	}
	// Times that count from some start do not show their unit, but the column's name may.
	if p.modern < p.numbers {
		t.unit = min(t.unit, namedUnit(name))
	}
	return nil
}

func (t *Times) String() string {
	order := map[string]string{"dmy": "day-first ", "mdy": "month-first "}[t.order]
	switch {
	case t.pattern != "":
		return fmt.Sprintf("%s in %s", wire.Quote(t.pattern), t.Zone)
	case t.numbering == steps:
		return fmt.Sprintf("steps of %g minutes from 1970", t.step.Minutes())
	case t.numbering == years:
		return "years"
	case t.numbering == serialDays:
		return fmt.Sprintf("spreadsheet days in %s", t.Zone)
	case t.numbering == ownUnit:
		return "Unix times in mixed units"
	case t.numbering == oneUnit && !t.dated:
		return "Unix " + t.unit.String()
	}
	return fmt.Sprintf("%sdates (%s unless they say)", order, t.Zone)
}

var errNotATime = errors.New("not a number or a date of a known spelling (--time-format takes a pattern)")

// Parse returns a cell's time in Unix nanoseconds.
func (t *Times) Parse(cell string) (int64, error) {
	if cell == "" {
		return 0, errors.New("time: missing")
	}
	nanos, err := t.parse(cell)
	if err != nil {
		return 0, fmt.Errorf("time: %s is %w", wire.Quote(cell), err)
	}
	return nanos, nil
}

func (t *Times) parse(cell string) (int64, error) {
	cell = firstOfTimeset(cell)
	if t.pattern == "%Y" {
		cell = strings.TrimSuffix(cell, ".0")
	}
	if t.pattern != "" {
		parsed, err := timefmt.ParseInLocation(cell, t.pattern, t.Zone)
		if err != nil {
			return 0, fmt.Errorf("not of the form %s", wire.Quote(t.pattern))
		}
		return stamp.Nanos(parsed)
	}
	n, _, isNumber := t.Mark.parse(cell)
	if !isNumber || t.numbering == compactDates {
		date, ok := parseDate(cell)
		if !ok {
			return 0, errNotATime
		}
		return date.In(t.Zone, t.order == "dmy")
	}
	unit := t.unit
	switch {
	case t.numbering == serialDays:
		return fromSerial(n.Float(), t.Zone)
	case t.numbering == steps:
		nanos := math.Round(n.Float() * float64(t.step))
		if math.Abs(nanos) >= math.MaxInt64 {
			return 0, stamp.ErrRange
		}
		return int64(nanos), nil
	case t.numbering == years:
		return stamp.Nanos(time.Date(int(max(0, min(n.Float(), 9999))), time.January, 1, 0, 0, 0, 0, t.Zone))
	case t.numbering == amongDates && n.Float() < 1e8:
		return 0, errors.New("a small number in a column of dates")
	case t.numbering != oneUnit:
		unit = n.Unit()
	}
	nanos, err := n.In(unit)
	if err != nil {
		return 0, fmt.Errorf("%w as Unix %s (--time-format sets the unit)", err, unit)
	}
	return nanos, nil
}

// ParseMoment reads one time on its own, such as a flag's.
func (t Times) ParseMoment(text string) (int64, error) {
	t.pattern = ""
	if t.numbering == undecided {
		t.numbering = ownUnit
	}
	var p Profile
	p.Add(text, 1)
	if p.compact > 0 {
		t.numbering = compactDates
	}
	if t.Settle(&p, "", true) != nil {
		return 0, fmt.Errorf("%q could have the day or the month first: write it as 2024-01-31", text)
	}
	nanos, err := t.parse(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a Unix time or a date such as 2024-01-31 or 2024-01-31T09:30:00Z", text)
	}
	return nanos, nil
}

// firstOfTimeset returns the first time in Gephi's <[2020-01-01, 2020-02-01]>, and any other cell as it is.
func firstOfTimeset(cell string) string {
	if !strings.HasPrefix(cell, "<[") && !strings.HasPrefix(cell, "<(") || !strings.HasSuffix(cell, ">") {
		return cell
	}
	return strings.TrimSpace(cell[2 : 2+strings.IndexAny(cell[2:], ",;])>")])
}

// parseDate also reads 202401311030 and 20240131103000, which could be numbers.
func parseDate(cell string) (stamp.Date, bool) {
	if date, ok := stamp.ParseDate(cell); ok || len(cell) != 12 && len(cell) != 14 {
		return date, ok
	}
	return stamp.ParseDate(cell[:8] + "T" + (cell + "00")[8:14])
}

func isCompactDate(cell string) bool {
	if len(cell) < 8 || cell < "19" || cell >= "21" {
		return false
	}
	date, ok := parseDate(cell)
	_, err := date.In(time.UTC, false)
	return ok && err == nil
}

// fromSerial reads a spreadsheet's count of days. It rounds to a second, since exports keep few decimals.
func fromSerial(days float64, zone *time.Location) (int64, error) {
	const year2262 = 132000
	if days < 0 || days > year2262 {
		return 0, stamp.ErrRange
	}
	return stamp.Nanos(time.Date(1899, time.December, 30, 0, 0, int(days*secondsADay+0.5), 0, zone))
}
