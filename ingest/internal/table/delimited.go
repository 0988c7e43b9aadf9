package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/stamp"
)

// delimited is a table of text, with a row on each line.
type delimited struct {
	*Table
	firstLine  int      // lines before it are titles, comments and the header
	header     []string // nil if there is none
	numericIDs bool     // so a line that starts with # or % cannot be a row
	entries    int      // how many rows the file promises, or -1
}

func isMarked(line string) bool { return line != "" && (line[0] == '#' || line[0] == '%') }

// isComment tells a comment from a row whose first ID, such as a hashtag, starts like one.
func (d *delimited) isComment(line string) bool {
	line = strings.TrimLeft(line, " \t")
	if !isMarked(line) {
		return false
	}
	if d.numericIDs || len(line) == 1 || line[1] <= ' ' || isMarked(line[1:]) || isProse(line, d.Delimiter) {
		return true
	}
	cells, _, _ := split(nil, line, d.Delimiter)
	return len(cells) != len(d.Names)
}

var smallWords = regexp.MustCompile(`(?i) (and|of|the|with|for|each|is|are|was|by|in|on) `)

// isProse is true of a sentence, which spaces would split into what passes for names or IDs.
func isProse(line string, delimiter byte) bool {
	return smallWords.MatchString(line) && (delimiter == spaces || strings.IndexByte(line, delimiter) < 0)
}

// rule matches the lines that SQL shells and Markdown draw around a table.
var rule = regexp.MustCompile("^(```\\w*|" + `\(\d+ rows?( affected)?\)|[-+|][-+|:, \t]*---[-+|:, \t]*)\s*$`)

func isRule(line string) bool {
	return line != "" && (line[0] == '(' || line[0] == '`' || strings.Contains(line, "---")) && rule.MatchString(line)
}

func isBlank(cells []string) bool {
	for _, cell := range cells {
		if cell != "" && cell != "\x1a" { // DOS ends a file with Ctrl-Z
			return false
		}
	}
	return true
}

func (d *delimited) scanRows(_ []int, visit func(*Row) error) error {
	d.Remarks = Remarks{Titles: d.Remarks.Titles}
	w, rows := d.window(), 0
	for row := new(Row); ; {
		if more, err := w.fill(); err != nil {
			return err
		} else if !more {
			break
		}
		length, isRow := d.next(w, row)
		if err := w.skipLine(length); err != nil {
			return err
		}
		if isRow {
			rows++
			if w.line > row.Number+1 {
				d.Remarks.LongRows++
			}
			if err := visit(row); err != nil {
				return err
			}
		}
	}
	if d.entries >= 0 && rows != d.entries {
		return fmt.Errorf("the size line promises %d entries, but there are %d: the file is truncated or was edited", d.entries, rows)
	}
	return nil
}

// next reads what starts the window into row, and returns its length.
func (d *delimited) next(w *window, row *Row) (length int, isRow bool) {
	if first := w.text[0]; w.line < d.firstLine || first <= '-' && first != '"' || first == '|' || first == '`' || first == "\ufeff"[0] {
		line := w.peekLine()
		switch {
		case w.line < d.firstLine:
			return len(line), false
		case d.isComment(line) || isRule(line):
			d.Remarks.Comments++
			return len(line), false
		case isMarked(line):
			d.Remarks.MarkedRows++
		}
	}
	row.Number = w.line
	row.Cells, length, row.Err = split(row.Cells[:0], w.text, d.Delimiter)
	if row.Err != nil || len(row.Cells) != len(d.Names) || strings.IndexByte(w.text[:length], '\n') >= 0 {
		length = d.mendQuotes(row, w.text[:length])
	}
	switch {
	case row.Err != nil:
	case isBlank(row.Cells):
		return length, false
	case d.header != nil && slices.Equal(row.Cells, d.header):
		d.Remarks.Headers++
		return length, false
	case len(row.Cells) != len(d.Names):
		row.Err = d.fit(row)
	}
	return length, true
}

var errSwallows = errors.New("a quote opens here and closes some lines down, though those look like rows of their own: double it, or quote the whole cell")

// mendQuotes takes a row's quotes as text if its first line is then a whole row, and so is each line that they would
// swallow. That needs proof, since CSV allows line breaks in a cell. It returns the row's length.
func (d *delimited) mendQuotes(row *Row, text string) (length int) {
	lines := strings.Split(text, "\n")
	first := splitPlain(lines[0], d.Delimiter)
	if len(first) != len(d.Names) || !strings.Contains(lines[0], `"`) || len(lines) == 1 && d.Delimiter != '\t' {
		return len(text)
	}
	proven := d.Delimiter == '\t'
	for _, line := range lines[1:] {
		cells := splitPlain(line, d.Delimiter)
		if isBlank(cells) {
			continue
		}
		if len(cells) != len(first) || d.Delimiter == ',' && strings.Count(line, ", ") > strings.Count(lines[0], ", ") && !slices.ContainsFunc(cells, columns.IsValue) {
			return len(text)
		}
		for i, cell := range cells {
			proven = proven || columns.IsValue(cell) && columns.IsValue(first[i])
		}
	}
	if !proven {
		row.Err = errSwallows
		return len(text)
	}
	row.Cells, row.Err = append(row.Cells[:0], first...), nil
	d.Remarks.StrayQuotes++
	return lineLength(text)
}

// fit accepts a row of another width only where no cell can have slipped into the wrong column.
func (d *delimited) fit(row *Row) error {
	width := len(d.Names)
	if d.Delimiter == spaces && len(row.Cells) == width+1 {
		if i := slices.IndexFunc(row.Cells[1:], stamp.IsClock); i >= 0 {
			row.Cells = slices.Replace(row.Cells, i, i+2, row.Cells[i]+" "+row.Cells[i+1])
			return nil
		}
	}
	if len(row.Cells) > width && (isBlank(row.Cells[width:]) || row.Cells[width] == "#") || len(row.Cells) < width && d.header != nil && d.Delimiter != spaces {
		return nil
	}
	return fmt.Errorf("want %d columns, found %d", width, len(row.Cells))
}
