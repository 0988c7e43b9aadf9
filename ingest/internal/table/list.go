package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/unpack"
)

var (
	namedCSV = regexp.MustCompile(`(?i)\.csv(\.(gz|bz2|xz|zst))?$`)
	noteMark = regexp.MustCompile(`\t|\s#(?:\s|$)`)
)

// OpenList opens a list of IDs. One column shows no delimiter, and an ID may hold any, so only
// a file named .csv is split. isHeader tells whether its first row is names.
func OpenList(f unpack.File, isHeader func(cells []string) bool) (*Table, error) {
	if f.IsParquet() {
		return openParquet(f)
	}
	l := &list{file: f}
	t := &Table{Unit: "line", Names: []string{""}, scan: l.scan}
	if !namedCSV.MatchString(f.Name) {
		return t, nil
	}
	l.delimiter = firstDelimiter(f.Head(1 << 20))
	err := l.scan(nil, func(row *Row) error {
		if row.Err == nil && isHeader(row.Cells) {
			t.Names, l.header = slices.Clone(row.Cells), row.Number
		}
		return errEnough
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return t, err
}

// firstDelimiter returns what ends the first cell of the first row that has a second.
func firstDelimiter(text string) byte {
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\r' || r == '\n' }) {
		if strings.HasPrefix(line, `"`) {
			line = line[1+strings.IndexByte(line[1:], '"'):]
		}
		if at := strings.IndexAny(line, ",;\t#"); at >= 0 && line[at] != '#' {
			return line[at]
		}
	}
	return ','
}

type list struct {
	file      unpack.File
	delimiter byte // 0 for one ID a line
	header    int  // its line, or 0
}

func (l *list) scan(_ []int, visit func(*Row) error) error {
	for w := newWindow(l.file.SectionReader); ; {
		if more, err := w.fill(); err != nil || !more {
			return err
		}
		line := w.peekLine()
		row, length := Row{Number: w.line}, len(line)
		if l.delimiter == 0 {
			row.Cells, row.Err = listedID(strings.TrimSpace(strings.ReplaceAll(line, "\ufeff", "")))
		} else if !strings.HasPrefix(line, "#") {
			row.Cells, length, row.Err = split(nil, w.text, l.delimiter)
			for i, cell := range row.Cells {
				row.Cells[i] = strings.TrimSpace(strings.ReplaceAll(cell, "\ufeff", ""))
			}
		}
		if err := w.skipLine(length); err != nil {
			return err
		}
		if row.Err != nil || !isBlank(row.Cells) && row.Number != l.header {
			if err := visit(&row); err != nil {
				return err
			}
		}
	}
}

// listedID drops the note that may follow an ID, after a tab or a #.
func listedID(line string) ([]string, error) {
	if strings.HasPrefix(line, "#") {
		return nil, nil
	}
	if !strings.HasPrefix(line, `"`) {
		return []string{strings.TrimSpace(noteMark.Split(line, 2)[0])}, nil
	}
	for _, mark := range []byte{'#', '\t'} {
		if id, end := quotedCell(line, 0, mark); end >= 0 {
			return []string{id}, nil
		}
	}
	return nil, fmt.Errorf("%.60q is not one ID in quotes: if this is a table, name it .csv", line)
}
