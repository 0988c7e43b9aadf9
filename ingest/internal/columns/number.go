package columns

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

// Mark is the character before a number's fraction. The other of the two groups its thousands.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func (m Mark) other() Mark { return Point + Comma - m }

var (
	ornaments = strings.NewReplacer("−", "-", "$", "", "€", "", "£", "", "\u00a0", " ", "\u202f", " ", "'", " ", "’", " ")
	grouped   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(( \d\d\d)+|( \d\d)+ \d\d\d)$`) // the second is India's way
)

// parse reads a number as people write it, and also returns it as programs do.
func (m Mark) parse(cell string) (n stamp.Number, text string, ok bool) {
	if m == Point || strings.IndexByte(cell, '.') < 0 {
		n, ok = stamp.ParseNumber(cell)
		if ok {
			return n, cell, true
		}
	}
	if !couldBeNumber(cell) {
		return n, "", false
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r < '+' || r > '9' }) {
		cell = strings.TrimSpace(ornaments.Replace(cell))
	}
	text, fraction, hasFraction := strings.Cut(cell, string(m))
	text = strings.ReplaceAll(text, string(m.other()), " ")
	if strings.Contains(text, " ") {
		if !grouped.MatchString(text) {
			return n, "", false
		}
		text = strings.ReplaceAll(text, " ", "")
	}
	if hasFraction {
		text += "." + fraction
	}
	n, ok = stamp.ParseNumber(text)
	return n, text, ok
}

// couldBeNumber turns most text and dates away cheaply.
func couldBeNumber(cell string) bool {
	for i := range len(cell) {
		if c := cell[i]; c == '/' || ':' <= c && c <= '~' && c|0x20 != 'e' || c == '-' && i > 0 && cell[i-1]-'0' <= 9 {
			return false
		}
	}
	return true
}

// Float reads a weight or a value.
func (m Mark) Float(role Role, cell string) (float64, error) {
	_, text, ok := m.parse(cell)
	if ok {
		return wire.ParseFloat(role.String(), text)
	}
	if cell == "" {
		return 0, fmt.Errorf("%s: missing", role)
	}
	if _, _, ok := m.other().parse(cell); ok {
		return 0, fmt.Errorf("%s: %s does not have this column's decimal mark, %q", role, wire.Quote(cell), m)
	}
	return 0, fmt.Errorf("%s: %s is not a number", role, wire.Quote(cell))
}

var weightAttribute = regexp.MustCompile(`['"]weight['"]: ?(?:np\.\w+\()?([^,})]*)`)

// AttributeWeight returns the weight in a cell such as {'weight': 2}.
func AttributeWeight(cell string) (string, bool) {
	if !strings.HasPrefix(cell, "{") {
		return "", false
	}
	match := weightAttribute.FindStringSubmatch(cell)
	if match == nil {
		return "", false
	}
	return match[1], true
}

// Mark decides a column's decimal mark from all its numbers, or else from the table's delimiter.
func (p *Profile) Mark(delimiter byte) (Mark, error) {
	switch {
	case p.commas > p.points:
		return Comma, nil
	case p.points > 0 || p.eitherMark.cell == "":
		return Point, nil
	}
	switch hasComma := strings.Contains(p.eitherMark.cell, ","); {
	case hasComma && delimiter == ';':
		return Comma, nil
	case hasComma && delimiter == ',', !hasComma && delimiter != ';':
		return Point, nil
	}
	return 0, fmt.Errorf("%s could have a fraction or thousands", p.eitherMark)
}
