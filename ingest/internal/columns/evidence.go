package columns

import (
	"math"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
)

const (
	rowsToJudge    = 20 // in fewer, numbers can follow a pattern by chance
	greatestRating = 10
)

// SurelyTimes is true of dates, and of numbers that are Unix times of our age.
func (p *Profile) SurelyTimes() bool {
	return p.most(p.dates) || p.spreadsheetDays() || p.numeric() && (10*p.modern >= 9*p.numbers || p.compact == p.numbers || p.most(p.modern) && p.least == 0)
}

// amongSpreadsheetDays is true of numbers that a spreadsheet would show as the years 1954 to 2064.
func (p *Profile) amongSpreadsheetDays() bool { return 20000 <= p.least && p.greatest <= 60000 }

// spreadsheetDays is true if their fractions bear that out.
func (p *Profile) spreadsheetDays() bool {
	return p.amongSpreadsheetDays() && p.timesOfDay > 1 && 2*p.timesOfDay > p.fractions
}

// inOrder allows a few steps back, as logs have.
func (p *Profile) inOrder() bool { return p.numeric() && p.least >= 0 && p.rises > 10*p.falls }

// countsUp is true of times that count from some start. Weights can be sorted too, but are then small or fractions.
func (p *Profile) countsUp() bool {
	if !p.inOrder() {
		return p.even() && p.least == 0 && p.greatest > secondsADay && p.numbers >= rowsToJudge
	}
	longTail := p.least > 0 && p.mean() < p.greatest/20
	return !longTail && (p.fractions == 0 || p.least == 0) && (p.greatest > greatestRating || p.least == 0 && p.rises > 1)
}

// perhapsTimes is true of other sorted numbers, and of large ones that lack the long tail of weights.
func (p *Profile) perhapsTimes() bool {
	if p.likeYears() {
		return true
	}
	if p.inOrder() {
		return p.fractions == 0 || p.numbers >= rowsToJudge
	}
	return p.even() && (p.least == 0 && p.greatest >= 1000 || p.least > 0 && p.greatest >= 1e4 && p.numbers >= rowsToJudge)
}

// even is true of whole numbers without a long tail.
func (p *Profile) even() bool { return p.numeric() && p.fractions == 0 && p.mean() > p.greatest/5 }

// OnlySigns reports whether the column holds just 1 and -1, which could also mean add and remove.
func (p *Profile) OnlySigns() bool { return p.signs == p.filled && p.least < 0 }

// alike reports whether two columns of whole numbers are spread as if they were drawn from one set.
func (p *Profile) alike(q *Profile) bool {
	span := max(p.greatest, q.greatest) - min(p.least, q.least)
	near := func(a, b, share float64) bool { return math.Abs(a-b) <= share*span }
	return min(p.numbers, q.numbers) >= rowsToJudge && p.fractions+q.fractions == 0 && span > greatestRating &&
		near(p.least, q.least, 0.1) && near(p.greatest, q.greatest, 0.1) && near(p.mean(), q.mean(), 0.4) && min(p.mean(), q.mean())-min(p.least, q.least) > span/10
}

func (p *Profile) mean() float64 { return p.sum / float64(p.numbers) }

func (p *Profile) likeYears() bool {
	return p.numeric() && p.fractions == 0 && 1800 <= p.least && p.greatest <= 2100
}

// likeMonths is true of numbers such as 202401.
func (p *Profile) likeMonths() bool {
	month := func(x float64) bool { return 190001 <= x && x <= 210012 && 1 <= int(x)%100 && int(x)%100 <= 12 }
	return p.numeric() && p.fractions == 0 && month(p.least) && month(p.greatest)
}

func (p *Profile) wholeBetween(least, greatest float64) bool {
	return p != nil && p.numeric() && p.fractions == 0 && least <= p.least && p.greatest <= greatest
}

// sampledCells is how many of a column's first cells are compared with those of another.
const sampledCells = 2000

// sample is the start of a column.
type sample struct {
	cells            map[string]bool
	earliest, latest int64 // of those that are times, roughly
	step             int64 // the greatest common divisor of those that are whole numbers
}

func (s *sample) add(cell string) {
	if s.cells[cell] {
		return
	}
	s.cells[strings.Clone(cell)] = true
	if n, ok := stamp.ParseDigits(cell); ok {
		whole, _ := n.In(stamp.Nanoseconds) // 0 if it is too large, which divides nothing
		for whole != 0 {
			s.step, whole = whole, s.step%whole
		}
	}
	if at, ok := Roughly(cell); ok {
		if s.latest == 0 {
			s.earliest, s.latest = at, at
		}
		s.earliest, s.latest = min(s.earliest, at), max(s.latest, at)
	}
}

// Roughly reads a cell that can only be a time, without care for its zone.
func Roughly(cell string) (nanos int64, ok bool) {
	if n, isNumber := stamp.ParseNumber(cell); isNumber && !isCompactDate(cell) {
		nanos, _ = n.In(n.Unit())
		return nanos, isModern(nanos)
	}
	date, ok := parseDate(cell)
	if !ok {
		return 0, false
	}
	_, dayFirst, monthFirst := date.Orders()
	nanos, err := date.In(time.UTC, dayFirst && !monthFirst)
	return nanos, err == nil
}

// Agree reports whether two times could be one moment, written to the day or in another zone.
func Agree(a, b int64) bool { return math.Abs(float64(a)-float64(b)) < 2*secondsADay*1e9 }

func (p *Profile) agrees(q *Profile) bool {
	return Agree(p.sample.earliest, q.sample.earliest) && Agree(p.sample.latest, q.sample.latest)
}

// shared is the part of their distinct cells that two columns have in common, from 0 to 1.
func (p *Profile) shared(q *Profile) float64 {
	both := 0
	for cell := range p.sample.cells {
		if q.sample.cells[cell] {
			both++
		}
	}
	return float64(both) / float64(max(1, len(p.sample.cells), len(q.sample.cells)))
}

// leadsContacts is true of a sorted first column that has less to do with the second than the third has.
func (p *Profile) leadsContacts(second, third *Profile) bool {
	if third.SurelyTimes() || !p.inOrder() || second.numeric() != third.numeric() || third.fractions > 0 {
		return false
	}
	if span := second.greatest - second.least; p.fractions == 0 && second.numeric() && math.Abs(p.least-second.least) <= span/20 && math.Abs(p.greatest-second.greatest) <= span/20 {
		return false // the first two are one set of IDs, sorted by source
	}
	const leastStep = 5 // sensors report every 20 seconds or so, and IDs do not climb like that
	evenSteps := p.sample.step >= leastStep && p.rises >= 2 && second.sample.step < leastStep && second.shared(third) > 0
	ratings := third.numeric() && third.greatest <= greatestRating
	return p.fractions > 0 || !second.numeric() && second.shared(third) > 0 || evenSteps && (!ratings || second.greatest <= greatestRating) ||
		!ratings && second.shared(third) >= 0.4 && p.shared(second) < second.shared(third)/2
}

// NumberedApart reports whether the ends look like users and items that are each numbered from 1.
func (s *Survey) NumberedApart(selfLoops int) bool {
	if !s.Has(Src) || !s.Has(Dst) || twins(s.Names[s.Layout[Src]], s.Names[s.Layout[Dst]]) {
		return false
	}
	src, dst := s.Profiles[s.Layout[Src]], s.Profiles[s.Layout[Dst]]
	if !src.numeric() || !dst.numeric() || src.least > dst.greatest || dst.least > src.greatest {
		return false
	}
	lopsided := max(src.greatest, dst.greatest) > 1.5*min(src.greatest, dst.greatest)
	if !s.Has(Weight) {
		return lopsided && src.least <= 1 && dst.least <= 1 && src.numbers >= 10*rowsToJudge
	}
	weights := s.Profiles[s.Layout[Weight]]
	ratings := 0 <= weights.least && 1 < weights.greatest && weights.greatest <= greatestRating
	return ratings && (lopsided || selfLoops > 0)
}
