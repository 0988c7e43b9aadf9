package table

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

// maxTitles is how many rows may stand above a header.
const maxTitles = 20

const delimiters = "\t;,| " // the earlier wins a tie

var formatNames = map[byte]string{'\t': "TSV", ';': "CSV with semicolons", ',': "CSV", '|': "text split at |", spaces: "text split at spaces"}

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
		if trimmed := strings.TrimSpace(line); isMarked(trimmed) && !startsTag.MatchString(trimmed) {
			if s.rows == nil {
				s.comments = append(s.comments, trimmed)
			}
		} else if row.Cells, length, _ = split(nil, w.text, delimiter); !isBlank(row.Cells) {
			s.rows = append(s.rows, row)
			width := len(row.Cells)
			if widths[width]++; width > 1 && (widths[width] > s.agreeing || widths[width] == s.agreeing && s.rows[0].Number == row.Number) {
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
func (s *sample) beats(earlier *sample) bool {
	if s.delimiter != spaces {
		return s.agreeing > earlier.agreeing || s.agreeing == earlier.agreeing && s.width > earlier.width
	}
	// Spaces also stand inside names and dates, and after commas.
	body := s.body()
	if all(body, func(cells []string) bool { return strings.HasSuffix(cells[0], string(earlier.delimiter)) }) {
		return false
	}
	if s.agreeing != earlier.agreeing {
		return s.agreeing > earlier.agreeing
	}
	// "1 2<tab>17" and "ann bob 1,5" have three columns.
	return s.width > earlier.width && all(body, func(cells []string) bool {
		return isNumber(cells[2%len(cells)]) && (isNumber(cells[0]) && isNumber(cells[1]) && earlier.delimiter == '\t' ||
			earlier.delimiter == ',' && !strings.Contains(cells[0]+cells[1], ","))
	})
}

var declaredDelimiter = regexp.MustCompile(`^"?sep=([\t;,| ])"?[\r\n]`)

func openDelimited(f unpack.File, expected func([]string) bool) (*Table, error) {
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
		if declared != nil {
			s.rows = s.rows[1:]
		}
		// A known header settles the delimiter, unless the rows below it disagree.
		if at := s.knownHeader(isHeader, expected); at >= 0 && header < 0 && (2*s.agreeing > len(s.rows)-at || at == len(s.rows)-1) {
			best, header = s, at
		} else if header < 0 && (i == 0 || s.beats(&best)) {
			best = s
		}
	}

	d := &delimited{Table: &Table{Delimiter: best.delimiter, Format: formatNames[best.delimiter], Unit: "line"}, file: f, entries: -1}
	d.scan = d.scanRows
	if len(best.rows) == 0 {
		d.numericIDs = true // so that every line is a comment
		return d.Table, nil
	}
	if best.width < 2 {
		return nil, errors.New("found no columns: want a tab, comma, semicolon, bar or space between them")
	}
	if isMatrix, err := d.readBanner(f, head); isMatrix || err != nil {
		return d.Table, err
	}
	if header < 0 {
		header = best.unknownHeader()
	}
	d.Names = make([]string, best.width)
	if header >= 0 {
		d.takeHeader(&best, header)
	} else {
		d.firstLine = best.rows[0].Number
		d.takeCommentedHeader(&best, isHeader)
	}
	d.numericIDs = all(best.body(), func(cells []string) bool { return isNumber(cells[0]) })
	return d.Table, nil
}

func (d *delimited) takeHeader(s *sample, at int) {
	d.header, d.firstLine, d.Remarks.Titles = s.rows[at].Cells, s.rows[at].Number+1, at
	d.Names, s.rows = slices.Clone(d.header), s.rows[at+1:]
	// JODIE's files have one name for all their features.
	if s.width > len(d.Names) && strings.HasSuffix(d.Names[len(d.Names)-1], "features") {
		d.Names = append(d.Names, make([]string, s.width-len(d.Names))...)
	}
}

// takeCommentedHeader finds names in a comment such as "# FromNodeId ToNodeId".
func (d *delimited) takeCommentedHeader(s *sample, isHeader func([]string) bool) {
	for _, comment := range slices.Backward(s.comments) {
		for _, delimiter := range []byte{s.delimiter, ',', spaces} {
			if cells, _, _ := split(nil, strings.TrimLeft(comment, "#% \t"), delimiter); len(cells) == s.width && isHeader(cells) {
				d.Names = cells
				return
			}
		}
	}
	d.Format += ", no header"
}

// valued reports whether a column holds numbers or dates in most of the rows.
func valued(rows []Row, column int) bool {
	rows = rows[:min(len(rows), 50)]
	count := 0
	for _, row := range rows {
		if column < len(row.Cells) && columns.IsValue(row.Cells[column]) {
			count++
		}
	}
	return 2*count > len(rows)
}

// recurs reports whether one of the first two cells of a row is also an ID further down.
func (s *sample) recurs(at int) bool {
	cells := s.rows[at].Cells
	return slices.ContainsFunc(s.rows[at+1:], func(row Row) bool {
		ends := row.Cells[:min(2, len(row.Cells))]
		return !slices.Equal(row.Cells, cells) && (cells[0] != "" && slices.Contains(ends, cells[0]) || slices.Contains(ends, cells[1]))
	})
}

// idLike matches the usual column names that are usual IDs too.
var idLike = regexp.MustCompile(`^(.|.*\d)$`)

// knownHeader returns the index of a row with the usual names, if only titles stand above it, or else -1.
func (s *sample) knownHeader(isHeader, expected func([]string) bool) int {
	for at, row := range s.rows[:min(len(s.rows), maxTitles)] {
		if isHeader(row.Cells) && (expected(row.Cells) || !idLike.MatchString(row.Cells[0]) || s.namesValues(at) || at == 0 && !s.recurs(at)) {
			return at
		}
		if s.isData(at) {
			break
		}
	}
	return -1
}

// isData reports whether a row has values just where the last rows do.
func (s *sample) isData(at int) bool {
	cells, last := s.rows[at].Cells, s.rows[max(at+1, len(s.rows)-5):]
	if len(cells) != s.width || len(last) == 0 || !slices.ContainsFunc(cells, columns.IsValue) {
		return false
	}
	for column, cell := range cells {
		if columns.IsValue(cell) != valued(last, column) {
			return false
		}
	}
	return true
}

// namesValues reports whether a row has text above a column of values.
func (s *sample) namesValues(at int) bool {
	for column, cell := range s.rows[at].Cells {
		if cell != "" && valued(s.rows[at+1:], column) {
			return true
		}
	}
	return false
}

// unknownHeader returns the index of the first full row if it is a header, or else -1.
func (s *sample) unknownHeader() int {
	for at, row := range s.rows[:min(len(s.rows), maxTitles)] {
		if len(row.Cells) != s.width || isBlank(row.Cells[1:]) {
			if all([]Row{row}, func(cells []string) bool { return isNumber(cells[0]) }) {
				break // a bad row, not a title
			}
			continue
		}
		if s.isNumbering(at) || !slices.ContainsFunc(row.Cells, columns.IsValue) && s.namesValues(at) && !s.recurs(at) {
			return at
		}
		break
	}
	return -1
}

// isNumbering reports whether a row is the 0,1,2 that pandas writes for columns without names.
func (s *sample) isNumbering(at int) bool {
	cells, below := s.rows[at].Cells, s.rows[at+1:]
	indexed := cells[0] == ""
	if indexed {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	const unixDigits = 9
	return indexed || s.delimiter == ',' && all(below, func(cells []string) bool {
		return !slices.ContainsFunc(cells[:min(2, len(cells))], isNumber) || len(cells) > 2 && s.width > 2 && len(strings.Split(cells[s.width-1:][0], ".")[0]) >= unixDigits
	})
}
