package columns

import (
	"fmt"
	"math"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

const secondsADay = 86400

// Profile is what the cells of one column look like, taken together. The zero Profile has seen none.
type Profile struct {
	filled                            int // cells that are not empty
	numbers, dates, clocks, missing   int
	ops, removes                      int // words for adding and removing; those for removing
	directions                        int // Directed and Undirected
	points, commas                    int // numbers that read only with that decimal mark
	fractions, signs, modern, compact int // numbers that are not whole; ±1; like Unix times; like 20240131
	timesOfDay                        int // long fractions that, as parts of a day, are whole seconds
	rises, falls                      int // from one number to the next
	least, greatest, sum, previous    float64
	units                             [4]magnitude // by stamp.Unit / 3

	attributes   int  // dictionaries with a weight
	watchRemoves bool // its name suggests kinds of event
	sample       sample

	eitherMark                        example // 1,234
	eitherOrder, dayFirst, monthFirst example // 01/02/2024, 31/01/2024, 01/31/2024
}

// magnitude sums up the numbers whose size suggests one unit of time.
type magnitude struct {
	count, modern   int
	least, greatest float64
	first           example
}

type example struct {
	cell string
	line int
}

func (e example) String() string { return fmt.Sprintf("%s (line %d)", wire.Quote(e.cell), e.line) }

func (e *example) note(cell string, line int) {
	if e.cell == "" {
		*e = example{strings.Clone(cell), line}
	}
}

// Add takes the column's next cell.
func (p *Profile) Add(cell string, line int) {
	if cell == "" {
		return
	}
	p.filled++
	cell = firstOfTimeset(cell)
	if p.sample.cells != nil && p.filled <= sampledCells {
		p.sample.add(cell)
	}
	if p.addNumber(cell, line) {
		return
	}
	if IsMissing(cell) {
		p.missing++
		return
	}
	if date, ok := stamp.ParseDate(cell); ok {
		p.dates++
		switch matters, dayFirst, monthFirst := date.Orders(); {
		case !matters:
		case dayFirst && monthFirst:
			p.eitherOrder.note(cell, line)
		case dayFirst:
			p.dayFirst.note(cell, line)
		case monthFirst:
			p.monthFirst.note(cell, line)
		}
	} else if stamp.IsClock(cell) {
		p.clocks++
	} else if IsUndirected(cell) || strings.EqualFold(cell, "directed") {
		p.directions++
	} else if _, ok := AttributeWeight(cell); ok {
		p.attributes++
	} else {
		p.addWord(cell)
	}
}

func (p *Profile) addWord(cell string) {
	if _, ok := opWords[strings.ToLower(cell)]; ok {
		p.ops++
	}
	if p.watchRemoves && p.removes == 0 && Removes(cell) {
		p.removes++
	}
}

func (p *Profile) addNumber(cell string, line int) bool {
	if n, ok := stamp.ParseDigits(cell); ok {
		p.addValue(n, cell, line)
		return true
	}
	n, _, withPoint := Point.parse(cell)
	point, comma := strings.IndexByte(cell, '.'), strings.IndexByte(cell, ',')
	if comma >= 0 || point >= 0 && (withPoint || strings.LastIndexByte(cell, '.') > point) {
		// Only a mark that three digits follow can be read both ways.
		var other stamp.Number
		withComma := false
		if !withPoint || len(cell)-max(strings.LastIndexByte(cell, '.'), strings.LastIndexByte(cell, ',')) == len(".000") {
			other, _, withComma = Comma.parse(cell)
		}
		switch {
		case withPoint && withComma:
			p.eitherMark.note(cell, line)
		case withPoint:
			p.points++
		case withComma:
			p.commas++
			n = other
		default:
			return false
		}
	} else if !withPoint {
		return false
	}
	p.addValue(n, cell, line)
	return true
}

func (p *Profile) addValue(n stamp.Number, cell string, line int) {
	x := n.Float()
	p.numbers++
	switch {
	case p.numbers == 1:
		p.least, p.greatest = x, x
	case x > p.previous:
		p.rises++
	case x < p.previous:
		p.falls++
	}
	widen(&p.least, &p.greatest, x)
	p.sum, p.previous = p.sum+x, x
	if x != math.Trunc(x) {
		p.fractions++
		if seconds := x * secondsADay; math.Abs(x*1000-math.Round(x*1000)) > 1e-3 && math.Abs(seconds-math.Round(seconds)) < 0.005 {
			p.timesOfDay++
		}
	} else if math.Abs(x) == 1 {
		p.signs++
	} else if p.compact == p.numbers-1 && isCompactDate(cell) {
		p.compact++
	}

	unit := n.Unit()
	m := &p.units[unit/3]
	m.count++
	if m.count == 1 {
		m.least = math.Abs(x)
		m.first.note(cell, line)
	}
	widen(&m.least, &m.greatest, math.Abs(x))
	if nanos, _ := n.In(unit); isModern(nanos) {
		m.modern++
		p.modern++
	}
}

func isModern(nanos int64) bool {
	const year1973, year2100 = 1e17, 4102444800e9
	return year1973 <= nanos && nanos < year2100
}

// widen is quicker than min and max, which must heed NaN and -0.
func widen(least, greatest *float64, x float64) {
	if x < *least {
		*least = x
	}
	if x > *greatest {
		*greatest = x
	}
}

// most reports whether count is all but a few of the filled cells. The rest may be bad rows.
func (p *Profile) most(count int) bool { return 2*count >= p.filled-p.missing && count > 0 }

func (p *Profile) numeric() bool { return p != nil && p.most(p.numbers) }

// IsValue reports whether a cell is a number or a date, and so no column's name.
func IsValue(cell string) bool {
	var p Profile
	p.Add(cell, 0)
	return p.numbers+p.dates+p.clocks > 0
}

// IsMissing reports whether a cell that should hold a number is empty, in the words of R, SQL or a spreadsheet.
func IsMissing(cell string) bool {
	switch cell {
	case "", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", `\N`, "NaN", "nan", "NAN", "<NA>", "NaT", "none", "nil":
		return true
	}
	return false
}

// IsUndirected reads a cell of the direction column.
func IsUndirected(cell string) bool { return strings.EqualFold(cell, "undirected") }
