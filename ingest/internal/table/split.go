package table

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"regexp"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

// Two delimiters stand for more than their one byte.
const (
	spaces = ' ' // any run of spaces and tabs
	colons = ':' // two of them, as MovieLens has
)

var errOpenQuote = errors.New("a quote opens and never closes properly")

// split appends the cells of the row that starts text, and returns the row's length without its line end.
// Unlike encoding/csv it allocates nothing, takes runs of spaces, and can go on after a stray quote.
func split(cells []string, text string, delimiter byte) (_ []string, length int, err error) {
	for at := 0; ; at++ {
		at = skipPadding(text, at, delimiter)
		if delimiter == spaces && endsLine(text, at) {
			return joinClocks(cells), at, nil
		}
		end := -1
		if at < len(text) && text[at] == '"' {
			var cell string
			cell, end = quotedCell(text, at, delimiter)
			if end >= 0 {
				cells = append(cells, cell)
			} else if lineEnd := at + lineLength(text[at:]); strings.Count(text[at:lineEnd], `"`) == 1 {
				return cells, lineEnd, errOpenQuote
			}
		} else if at < len(text) && (text[at] == '(' || text[at] == '{') {
			if end = bracketedEnd(text, at, delimiter); end >= 0 {
				cells = append(cells, strings.TrimRight(text[at:end], " \t"))
			}
		}
		if end < 0 { // quotes that do not enclose the cell are part of it
			end = cellEnd(text, at, delimiter)
			last := end
			for last > at && (text[last-1] == ' ' || text[last-1] == '\t') {
				last--
			}
			cells = append(cells, text[at:last])
		}
		at = end
		switch {
		case endsLine(text, at) && delimiter == spaces:
			return joinClocks(cells), at, nil
		case endsLine(text, at):
			return cells, at, nil
		case delimiter == colons:
			at++
		}
	}
}

// Split appends the cells of a line, with CSV's quoting. A space stands for any run of spaces and tabs.
func Split(cells []string, line string, delimiter byte) ([]string, error) {
	cells, _, err := split(cells, line, delimiter)
	return cells, err
}

// joinClocks mends a time of day that spaces have parted from its PM or its zone.
func joinClocks(cells []string) []string {
	for i := 1; i < len(cells)-1; i++ {
		clock, next := cells[i], cells[i+1]
		if len(clock) < len("1:00") || clock[1] != ':' && clock[2] != ':' || !clockSuffix.MatchString(next) {
			continue
		}
		if joined := clock + " " + next; stamp.IsClock(joined) {
			cells = slices.Replace(cells, i, i+2, joined)
			i--
		}
	}
	return cells
}

var clockSuffix = regexp.MustCompile(`^([A-Z]{1,4}|[ap]m|[-+]\d\d:?\d\d)$`)

func endsLine(text string, at int) bool {
	return at == len(text) || text[at] == '\n' || text[at] == '\r'
}

func skipPadding(text string, at int, delimiter byte) int {
	for at < len(text) && (text[at] == ' ' || text[at] == '\t' && delimiter != '\t') {
		at++
	}
	return at
}

func cellEnd(text string, at int, delimiter byte) int {
	for ; at < len(text); at++ {
		at = skipPlainWords(text, at, delimiter)
		if at == len(text) {
			break
		}
		if c := text[at]; c == delimiter {
			if c != colons || strings.HasPrefix(text[at:], "::") {
				break
			}
		} else if c == '\n' || c == '\r' || c == '\t' && delimiter == spaces {
			break
		}
	}
	return at
}

// skipPlainWords moves to the next delimiter or control character, eight bytes at a time. Near the end it stays put.
func skipPlainWords(text string, at int, delimiter byte) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		// Subtracting n from each byte sets the high bit first in the first byte that is below n.
		other := word ^ ones*uint64(delimiter)
		if found := ((word-ones*' ')&^word | (other-ones)&^other) & highs; found != 0 {
			return at + bits.TrailingZeros64(found)/8
		}
	}
	return at
}

// quotedCell reads the cell whose opening quote is at start. end is -1 unless a closing quote ends the cell.
func quotedCell(text string, start int, delimiter byte) (cell string, end int) {
	text = text[:min(len(text), start+wire.MaxLine)]
	for end = start + 1; ; end++ {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", -1
		}
		end += next + 1
		if end == len(text) || text[end] != '"' {
			break
		}
	}
	cell = strings.ReplaceAll(text[start+1:end-1], `""`, `"`)
	if delimiter != spaces {
		end = skipPadding(text, end, delimiter)
	}
	if cellEnd(text, end, delimiter) != end {
		return "", -1
	}
	return cell, end
}

// bracketedEnd returns the end of a cell such as (1, 2) or {'a': 1, 'b': 2}, or -1 unless its closing bracket ends it.
func bracketedEnd(text string, start int, delimiter byte) int {
	const longest = 1 << 16
	open, closing := text[start], byte(')')
	if open == '{' {
		closing = '}'
	}
	for at, depth := start, 0; at < start+longest && !endsLine(text, at) && text[at] != '\t' && depth < 8; at++ {
		switch text[at] {
		case open:
			depth++
		case closing:
			depth--
		}
		if depth > 0 {
			continue
		}
		end := at + 1
		if delimiter != spaces {
			end = skipPadding(text, end, delimiter)
		}
		if cellEnd(text, end, delimiter) == end {
			return end
		}
		break
	}
	return -1
}

// splitPlain takes quotes as text.
func splitPlain(line string, delimiter byte) []string {
	if delimiter == spaces {
		return strings.Fields(line)
	}
	separator := string(delimiter)
	if delimiter == colons {
		separator = "::"
	}
	cells := strings.Split(line, separator)
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}
