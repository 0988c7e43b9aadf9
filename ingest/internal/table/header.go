package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
)

// maxTitles is how many rows may stand above a header.
const maxTitles = 20

func (d *delimited) takeHeader(s *sample, at int) {
	d.header, d.firstLine, d.Remarks.Titles = s.rows[at].Cells, s.rows[at].Number+1, at
	d.Names, s.rows = slices.Clone(d.header), s.rows[at+1:]
	// R leaves out the name above its row numbers.
	if s.width == len(d.Names)+1 && s.numbersRows() {
		d.Names = slices.Insert(d.Names, 0, "")
	}
	// JODIE's files have one name for all their features.
	if s.width > len(d.Names) && strings.HasSuffix(d.Names[len(d.Names)-1], "features") {
		d.Names = append(d.Names, make([]string, s.width-len(d.Names))...)
	}
}

func (s *sample) numbersRows() bool {
	for i, row := range s.rows {
		if row.Cells[0] != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(s.rows) > 1
}

// takeCommentedHeader finds names in a comment such as "# FromNodeId ToNodeId".
func (d *delimited) takeCommentedHeader(s *sample, isHeader func([]string) bool) {
	for _, comment := range slices.Backward(s.comments) {
		for _, delimiter := range []byte{s.delimiter, ',', spaces} {
			if cells, _, _ := split(nil, strings.TrimLeft(comment, "#% \t"), delimiter); len(cells) == s.width && isHeader(cells) && !isProse(comment, delimiter) {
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

var digitRuns = regexp.MustCompile(`\d+`)

// shape is what IDs of one series share: user1 and user20, or u and v.
func shape(id string) string {
	if len(id) == 1 && !isNumber(id) {
		return "a"
	}
	return digitRuns.ReplaceAllString(id, "0")
}

// likeIDs reports whether one of the first two cells of a row is, or is of a series with, an ID further down.
func (s *sample) likeIDs(at int) bool {
	cells := s.rows[at].Cells
	if s.namesValues(at) { // text above numbers outweighs a mere likeness
		return s.recurs(at)
	}
	shapes := []string{shape(cells[0]), shape(cells[1])}
	return slices.ContainsFunc(s.rows[at+1:], func(row Row) bool {
		return !slices.Equal(row.Cells, cells) && slices.ContainsFunc(row.Cells[:min(2, len(row.Cells))], func(id string) bool {
			return id != "" && slices.Contains(shapes, shape(id))
		})
	})
}

// knownHeader returns the index of a row with the usual names, if only titles stand above it, or else -1.
func (s *sample) knownHeader(isHeader, expected func([]string) bool) int {
	for at, row := range s.rows[:min(len(s.rows), maxTitles)] {
		if !s.isRemark(row) && isHeader(row.Cells) && (expected(row.Cells) || s.namesValues(at) || !s.likeIDs(at) || at == 0 && plainWords.MatchString(row.Cells[0])) {
			return at
		}
		if s.isData(at) {
			break
		}
	}
	return -1
}

// isRemark is true of a comment or a title that only happens to hold words such as from and to.
func (s *sample) isRemark(row Row) bool {
	return len(row.Cells) != s.width && s.width > 1 && (isMarked(row.Cells[0]) || s.delimiter == spaces && isProse(strings.Join(row.Cells, " "), spaces))
}

// plainWords leaves out the usual column names that are usual IDs too, such as u and node1.
var plainWords = regexp.MustCompile(`^\D{3,}$`)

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
		if s.isNumbering(at) || !slices.ContainsFunc(row.Cells, columns.IsValue) && (s.namesValues(at) || columns.SoundLikeNames(row.Cells) || s.standsApart(at, isCode)) && !s.likeIDs(at) {
			return at
		}
		break
	}
	return -1
}

var wordsOnly = regexp.MustCompile(`^\pL[\pL _-]*$`)

// isCode is true of an ID that is not just words.
func isCode(id string) bool { return strings.ContainsAny(id, "0123456789@") }

// standsApart reports whether a row's first two cells are words, and lack a trait that three or more rows below it all have.
func (s *sample) standsApart(at int, trait func(id string) bool) bool {
	cells, below := s.rows[at].Cells, s.rows[at+1:]
	return len(below) >= 3 && len(cells) > 1 && wordsOnly.MatchString(cells[0]) && wordsOnly.MatchString(cells[1]) && !trait(cells[0]) && !trait(cells[1]) &&
		all(below, func(cells []string) bool { return len(cells) < 2 || trait(cells[0]) && trait(cells[1]) })
}

// mayStartWithHeader is true of a first row of words that never come again, and are unlike the IDs below in case or
// in that: where nearly every row shares an ID with another, one that does not is suspect.
func (s *sample) mayStartWithHeader() bool {
	first := s.rows[0].Cells
	if len(first) != s.width || !wordsOnly.MatchString(first[0]) || !wordsOnly.MatchString(first[1]) || slices.ContainsFunc(first, columns.IsValue) || s.recurs(0) {
		return false
	}
	isLower := func(id string) bool { return id == strings.ToLower(id) }
	if s.standsApart(0, isLower) || s.standsApart(0, func(id string) bool { return !isLower(id) }) {
		return true
	}
	const enough = 20
	body, seen := s.body(), map[string]int{}
	for _, row := range body {
		seen[row.Cells[0]]++
		seen[row.Cells[1]]++
	}
	return len(body) > enough && all(body[1:], func(cells []string) bool { return seen[cells[0]]+seen[cells[1]] > 2 })
}

// titles counts the lines of text above rows that have no header and start with numbers.
func (s *sample) titles() int {
	for at, row := range s.rows[:min(len(s.rows), maxTitles)] {
		if isNumber(row.Cells[0]) {
			if all(s.rows[at:], func(cells []string) bool { return isNumber(cells[0]) || isMarked(cells[0]) }) {
				return at
			}
			break
		} else if len(row.Cells) == s.width && !isBlank(row.Cells[1:]) {
			break
		}
	}
	return 0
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
		return !slices.ContainsFunc(cells[:min(2, len(cells))], isNumber) || len(cells) > 2 && len(strings.Split(cells[len(cells)-1], ".")[0]) >= unixDigits
	})
}
