package stamp

import (
	"errors"
	"strings"
	"time"
)

// Date is a calendar date and time of day as it was written.
type Date struct {
	year, month, day            int
	hour, minute, second, nanos int
	offset                      int // seconds east of UTC
	zoned                       bool
	unordered                   bool // as in 01/02/2024: month and day hold the first and second number
}

// Orders says whether the date's reading depends on the order of day and month, and which orders can be right.
func (d Date) Orders() (matters, dayFirst, monthFirst bool) {
	return d.unordered && d.day != d.month, d.day <= 12, d.month <= 12
}

// In returns the date as Unix nanoseconds. zone applies if it names none of its own.
func (d Date) In(zone *time.Location, dayFirst bool) (int64, error) {
	if d.unordered && dayFirst {
		d.month, d.day = d.day, d.month
	}
	if d.month < 1 || d.month > 12 || d.day < 1 || d.day > 28 && d.day > daysIn(d.year, d.month) {
		return 0, errors.New("not a day of the calendar")
	}
	if d.zoned {
		zone = time.UTC
	}
	return Nanos(time.Date(d.year, time.Month(d.month), d.day, d.hour, d.minute, d.second-d.offset, d.nanos, zone))
}

func daysIn(year, month int) int {
	return time.Date(year, time.Month(month)+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// ParseDate reads a date, with or without a time of day and an offset, in the spellings of
// ISO 8601, SQL, spreadsheets, mail and server logs. Names of months are English.
func ParseDate(text string) (Date, bool) {
	if d, ok := parseISO(text); ok {
		return d, true
	}
	p := dateParser{text: text}
	if !p.parse() || !p.arrange() {
		return Date{}, false
	}
	return p.Date, true
}

// parseISO is a short cut for the commonest spellings, 2024-01-31T09:30:00Z and 2024-01-31 09:30:00.
func parseISO(text string) (d Date, ok bool) {
	text, d.zoned = strings.CutSuffix(text, "Z")
	if len(text) != len(time.DateTime) || text[4] != '-' || text[7] != '-' || text[10] != 'T' && text[10] != ' ' || text[13] != ':' || text[16] != ':' {
		return d, false
	}
	ok = true
	pair := func(at int) int {
		tens, units := text[at]-'0', text[at+1]-'0'
		ok = ok && tens <= 9 && units <= 9
		return int(10*tens + units)
	}
	d.year, d.month, d.day, d.hour, d.minute, d.second = 100*pair(0)+pair(2), pair(5), pair(8), pair(11), pair(14), pair(17)
	return d, ok && d.hour < 24 && d.minute < 60 && d.second < 60
}

// IsClock reports whether text is a time of day without a date.
func IsClock(text string) bool {
	p := dateParser{text: text}
	return p.parse() && p.hasClock && p.count == 0 && p.month == 0
}

type dateParser struct {
	Date
	text      string // what is left
	hasClock  bool
	parts     [3]datePart // the numbers of the calendar date, as they came
	count     int
	separator byte // what followed the first of them
}

type datePart struct{ value, digits int }

func (p *dateParser) parse() bool {
	for ok := true; p.text != ""; {
		switch c := p.text[0]; {
		case c-'0' <= 9:
			ok = p.numeral()
		case isLetter(c):
			ok = p.word()
		case p.hasClock && (c == '+' || c == '-'):
			ok = p.zoneOffset()
		case c == '-' || c == ' ' || c == '/' || c == '.' || c == ',' || c == ':' && p.count > 1:
			p.text = p.text[1:]
		default: // recent software puts a narrow space before AM
			p.text, ok = strings.CutPrefix(p.text, "\u202f")
		}
		if !ok {
			return false
		}
	}
	return true
}

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

func (p *dateParser) take(c byte) bool {
	if p.text == "" || p.text[0] != c {
		return false
	}
	p.text = p.text[1:]
	return true
}

// number consumes a run of digits. Its value is that of the first nine.
func (p *dateParser) number() (value, digits int) {
	for ; digits < len(p.text) && p.text[digits]-'0' <= 9; digits++ {
		if digits < 9 {
			value = 10*value + int(p.text[digits]-'0')
		}
	}
	p.text = p.text[digits:]
	return value, digits
}

func (p *dateParser) numeral() bool {
	value, digits := p.number()
	switch {
	case digits <= 2 && p.take(':'):
		p.hour = value
		p.minute, digits = p.number()
		if digits == 2 && p.take(':') {
			p.second, digits = p.number()
		}
		return digits == 2 && p.endClock()
	case digits == 6 && p.count == 3: // 103000
		p.hour, p.minute, p.second = value/1e4, value/100%100, value%100
		return p.endClock()
	case digits == 8 && p.count == 0: // 20240131
		p.parts, p.count = [3]datePart{{value / 1e4, 4}, {value / 100 % 100, 2}, {value % 100, 2}}, 3
		return true
	case p.count == len(p.parts):
		return false
	}
	if p.count == 0 && p.text != "" {
		p.separator = p.text[0]
	}
	p.parts[p.count] = datePart{value, digits}
	p.count++
	return true
}

func (p *dateParser) endClock() bool {
	if len(p.text) > 1 && p.text[1]-'0' <= 9 && (p.take('.') || p.take(',')) {
		value, digits := p.number()
		p.nanos = value * int(powersOfTen[9-min(digits, 9)])
	}
	second := p.hasClock
	p.hasClock = true
	endOfDay := p.hour == 24 && p.minute+p.second == 0
	return !second && (p.hour < 24 || endOfDay) && p.minute < 60 && p.second <= 60
}

func (p *dateParser) zoneOffset() bool {
	west := p.text[0] == '-'
	p.text = p.text[1:]
	hours, digits := p.number()
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if p.take(':') {
		minutes, _ = p.number()
	}
	p.offset, p.zoned = 3600*hours+60*minutes, true
	if west {
		p.offset = -p.offset
	}
	return digits > 0 && hours < 24 && minutes < 60
}

func (p *dateParser) word() bool {
	end := 1
	for end < len(p.text) && isLetter(p.text[end]) {
		end++
	}
	word := p.text[:end]
	p.text = p.text[end:]
	switch word {
	case "T", "t", "at", "st", "nd", "rd", "th":
		return p.count > 0
	case "Z", "z", "UTC", "GMT":
		p.zoned = true
		return true
	case "AM", "am", "PM", "pm":
		valid := p.hasClock && p.hour <= 12
		p.hour %= 12
		if word[0]|0x20 == 'p' {
			p.hour += 12
		}
		return valid
	}
	if hours, known := zoneHours[word]; known && !p.zoned {
		p.offset, p.zoned = 3600*hours, true
		return p.hasClock
	}
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) && p.month == 0 {
			p.month = int(month)
			return true
		}
	}
	for day := range time.Weekday(7) {
		if abbreviates(word, day.String()) {
			return true
		}
	}
	return p.zoned // a zone's name means something only beside its offset
}

// zoneHours leaves out names with several meanings, such as CST, IST and BST.
var zoneHours = map[string]int{
	"PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "CDT": -5, "EST": -5, "EDT": -4,
	"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9,
}

func abbreviates(word, name string) bool {
	return 3 <= len(word) && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

// arrange decides which of the numbers are the year, the month and the day.
func (p *dateParser) arrange() bool {
	a, b, c := p.parts[0], p.parts[1], p.parts[2]
	var year datePart
	switch named := p.month != 0; {
	case named && p.count == 2 && a.digits == 4:
		year, p.day = a, b.value
	case named && p.count == 2:
		year, p.day = b, a.value
	case named:
		return false
	case p.count == 2 && a.digits == 4 && b.digits == 2 && p.separator == '-' && !p.hasClock:
		year, p.month, p.day = a, b.value, 1
	case p.count < 3 || p.separator == ' ' || p.separator == ',':
		return false
	case a.digits == 4:
		year, p.month, p.day = a, b.value, c.value
	case c.digits == 4 || p.separator != '-': // 24-01-31 could start or end with its year
		year, p.month, p.day, p.unordered = c, a.value, b.value, true
	}
	p.year = year.value
	if year.digits == 2 {
		p.year = 1969 + (year.value+31)%100 // as POSIX has it: 1969 to 2068
	}
	return (year.digits == 2 || year.digits == 4) && p.month <= 31 && p.day <= 31
}
