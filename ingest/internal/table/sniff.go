package table

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/internal/termtext"
)

const delimiters = "\t;,|: " // the earlier wins a tie

var formatNames = map[byte]string{'\t': "TSV", ';': "CSV with semicolons", ',': "CSV", '|': "text split at |", colons: "text split at ::", spaces: "text split at spaces"}

// sample is the start of a file, split at one delimiter.
type sample struct {
	delimiter byte
	rows      []Row
	comments  []string // those above the first row
	width     int      // the commonest
	agreeing  int      // rows of that width
}

// takeSample splits the first rows. It takes a line that starts with # or % as a comment, unless all do.
func takeSample(f unpack.File, text string, delimiter byte) (s sample, err error) {
	w := &window{source: f.SectionReader, text: text, end: int64(len(text)), line: 1}
	s.delimiter = delimiter
	widths := map[int]int{}
	for len(s.rows) < sampleRows {
		if more, err := w.fill(); err != nil || !more {
			return s, err
		}
		line := w.peekLine()
		row, length := Row{Number: w.line}, len(line)
		if trimmed := strings.TrimSpace(line); isMarked(trimmed) && (!startsTag.MatchString(trimmed) || isProse(trimmed, delimiter)) {
			if s.rows == nil {
				s.comments = append(s.comments, trimmed)
			}
		} else if row.Cells, length, _ = split(nil, w.text, delimiter); len(row.Cells) > maxColumns {
			return sample{delimiter: delimiter, rows: []Row{{Cells: row.Cells[:1]}}}, nil // as if it did not split
		} else if !isBlank(row.Cells) && !isRule(line) {
			s.rows = append(s.rows, row)
			width := len(row.Cells)
			widths[width]++
			if width > 1 && (widths[width] > s.agreeing || widths[width] == s.agreeing && s.rows[0].Number == row.Number) {
				s.width, s.agreeing = width, widths[width]
			}
		}
		if err := w.skipLine(length); err != nil {
			return s, err
		}
	}
	return s, nil
}

// startsTag matches what may be an ID as well as a comment.
var startsTag = regexp.MustCompile(`^[#%][^\s#%]`)

// body lists the rows that surely are neither comments nor titles.
func (s *sample) body() (rows []Row) {
	for _, row := range s.rows {
		if len(row.Cells) == s.width && !isMarked(row.Cells[0]) {
			rows = append(rows, row)
		}
	}
	return rows
}

func all(rows []Row, test func(cells []string) bool) bool {
	return len(rows) > 0 && !slices.ContainsFunc(rows, func(row Row) bool { return !test(row.Cells) })
}

func isNumber(cell string) bool {
	_, ok := stamp.ParseNumber(strings.Replace(cell, ",", ".", 1))
	return ok
}

// beats reports whether s is a better reading than that of an earlier delimiter.
// A few more agreeing rows prove little: the others may be bad rows.
func (s *sample) beats(earlier *sample) bool {
	if s.agreeing < earlier.agreeing || s.agreeing == 0 {
		return false
	}
	if cuts := all(s.body(), cutsBrackets); cuts != all(earlier.body(), cutsBrackets) && earlier.agreeing > 0 {
		return !cuts
	}
	body, other := s.body(), string(earlier.delimiter)
	endsWith := func(delimiter string) func([]string) bool {
		return func(cells []string) bool { return strings.HasSuffix(cells[0], delimiter) }
	}
	endsAreClean := func(cells []string) bool { return !strings.Contains(cells[0]+cells[1], other) }
	switch {
	case s.delimiter == spaces && all(body, endsWith(other)): // "ann, bob"
		return false
	case s.delimiter == colons:
		return all(body, partedByColons)
	case s.agreeing > 2*earlier.agreeing, earlier.delimiter == '\t' && all(earlier.body(), endsWith(string(s.delimiter))):
		return true
	case s.delimiter != spaces:
		return s.width > earlier.width && all(body, endsAreClean)
	case earlier.delimiter == '\t' && s.width == earlier.width: // some rows have tabs and some spaces
		return s.agreeing > earlier.agreeing
	}
	// Spaces also stand inside names and dates. But "1 2<tab>17" and "ann bob 1,5" have three columns.
	return s.width > earlier.width && all(body, func(cells []string) bool {
		if earlier.delimiter == '\t' {
			return isNumber(cells[0]) && isNumber(cells[1]) && isNumber(cells[2])
		}
		return endsAreClean(cells) && columns.IsValue(cells[2])
	})
}

// cutsBrackets is true of a row whose first ID, such as (1, 2), has been split.
func cutsBrackets(cells []string) bool {
	return strings.HasPrefix(cells[0], "(") && strings.Count(cells[0], "(") > strings.Count(cells[0], ")")
}

// partedByColons tells :: between cells from :: inside IDs, such as IPv6 addresses and names in C++.
func partedByColons(cells []string) bool {
	const others = " \t,;|"
	if isNumber(cells[0]) && isNumber(cells[1]) {
		return true
	}
	second := cells[1][:strings.IndexAny(cells[1]+" ", others)]
	if _, err := netip.ParseAddr(cells[0] + "::" + second); err == nil && second != cells[1] || strings.ContainsAny(cells[0], others+":") {
		return false
	}
	return second == cells[1] || len(cells) > 2 && columns.IsValue(cells[len(cells)-1])
}

var declaredDelimiter = regexp.MustCompile(`^"?sep=([\t;,| ])"?[\r\n]`)

func openDelimited(f unpack.File, expect Expectation) (*Table, error) {
	expected := expect.IsHeader
	isHeader := func(cells []string) bool {
		return len(cells) > 1 && (expected(cells) || !slices.ContainsFunc(cells, columns.IsValue) && columns.NamesEnds(cells))
	}
	head, candidates := f.Head(2*wire.MaxLine), delimiters
	declared := declaredDelimiter.FindStringSubmatch(head)
	if declared != nil {
		candidates = declared[1]
	}
	var best sample
	header := -1
	for i := range len(candidates) {
		s, err := takeSample(f, head, candidates[i])
		if err != nil {
			return nil, err
		}
		if declared != nil && s.rows != nil {
			s.rows = s.rows[1:]
		}
		// A known header settles the delimiter, unless the rows below it disagree.
		if at := s.knownHeader(isHeader, expected); at >= 0 && header < 0 && (2*s.agreeing > len(s.rows)-at || at == len(s.rows)-1) {
			best, header = s, at
		} else if header < 0 && (i == 0 || s.beats(&best)) {
			best = s
		}
	}

	d := &delimited{Table: &Table{Delimiter: best.delimiter, Format: formatNames[best.delimiter], Unit: "line", text: f.SectionReader}, entries: -1}
	d.scan = d.scanRows
	if len(best.rows) == 0 {
		d.numericIDs = true // so that every line is a comment
		return d.Table, nil
	}
	if isMatrix, err := d.readBanner(f, head, &best); isMatrix || err != nil {
		return d.Table, err
	}
	d.Grows = true
	if all(best.rows, func(cells []string) bool {
		return cutsBrackets(cells) || len(cells) == 1 && strings.HasPrefix(cells[0], "(")
	}) {
		return nil, errors.New("each line is one tuple: take off its brackets, to leave the IDs with a comma between them")
	}
	if best.width < 2 {
		return nil, fmt.Errorf("found no columns: want 2 to %d, with a tab, comma, semicolon, bar or space between them", maxColumns)
	}
	if header < 0 {
		header = best.unknownHeader()
	}
	if header < 0 && !expect.Numbered && expect.IsValue == nil && best.mayStartWithHeader() {
		first := best.rows[0].Cells
		return nil, fmt.Errorf("line %d could be a header or an edge: for a header give --columns src=%s,dst=%s, and for an edge --columns src=1,dst=2",
			best.rows[0].Number, termtext.ID(first[0]), termtext.ID(first[1]))
	}
	d.Names = make([]string, best.width)
	if header >= 0 {
		d.takeHeader(&best, header)
	} else {
		d.Remarks.Titles = best.titles()
		d.firstLine = best.rows[d.Remarks.Titles].Number
		d.takeCommentedHeader(&best, isHeader)
	}
	d.numericIDs = all(best.body(), func(cells []string) bool { return isNumber(cells[0]) })
	return d.Table, nil
}
