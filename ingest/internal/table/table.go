// Package table reads a file as rows of text cells, whatever its format.
package table

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
)

const (
	sampleRows = 1000    // how many decide a file's delimiter and header
	maxColumns = 1 << 14 // as many as a spreadsheet has
)

// Table is a file whose format is known.
type Table struct {
	Format    string   // for people
	Names     []string // of the columns, "" where there is none; a scan of JSON may add more
	Delimiter byte     // 0 unless it is delimited text
	Unit      string   // what a Row's Number counts

	// What the file says of itself.
	Undirected, Bipartite bool
	Convention            columns.Convention

	Remarks Remarks // of the last scan

	// Objects is true of JSON whose rows are objects, which [Table.ScanRecords] can hand over whole.
	Objects bool
	// Grows is true of text whose rows mean the same when more follow, so that it can [Table.Continue].
	Grows bool

	scan    func(wanted []int, visit func(*Row) error) error
	records func(visit func(text string, line int) error) error
	text    *io.SectionReader // nil unless it is text
	before  int               // lines before that
}

// ScanRecords visits the text of each row of a table of Objects.
func (t *Table) ScanRecords(visit func(text string, line int) error) error { return t.records(visit) }

// Continue makes the table the rows that follow some lines of it.
func (t *Table) Continue(text *io.SectionReader, linesBefore int) {
	t.text, t.before = text, linesBefore
}

func (t *Table) window() *window { return &window{source: t.text, line: t.before + 1} }

// Remarks counts the lines that could have been taken another way.
type Remarks struct {
	Titles, Comments, Headers int // skipped: above the header; anywhere; repeats of the header
	MarkedRows                int // read as rows, though they start with # or %
	LongRows                  int // with a line break inside quotes
	StrayQuotes               int // rows whose quotes were taken as text
}

// Row is valid only during its visit, but its strings may be kept.
type Row struct {
	Cells  []string // those at the end may be missing
	Number int
	Err    error // why it could not be split
}

// errEnough ends a scan early.
var errEnough = errors.New("enough rows")

// Files that would pass for two columns of text, or fail with a puzzling message.
var impostors = []struct {
	start *regexp.Regexp
	what  string
}{
	{regexp.MustCompile(`^version https://git-lfs\.`), "this is a Git LFS pointer: fetch the data with `git lfs pull`"},
	{regexp.MustCompile(`^(?i)<(!doctype html|html)`), "this is a web page, as a failed download leaves"},
	{regexp.MustCompile(`^(?i)(<\?xml|<graphml|<gexf|\*(vertices|network|arcs|edges)\b|nodedef>|dl\s+n\s*=|(creator .*\s+)?graph\s*\[|(strict )?(di)?graph( \S+)?\s*\{)`),
		"GraphML, GEXF, Pajek, GML, GDF, DL and DOT are not read: export the edges as CSV"},
}

var leadingComments = regexp.MustCompile(`^(?:\s*(?:(?:#|%|//)[^\r\n]*|(?s:/\*.*?\*/|<!--.*?-->)))*\s*`)

var startsJSON = regexp.MustCompile(`^(\{\s*["}]|\[\s*([{\[\]]|$))`)

// isAside reports whether text starts with a comment or Markdown's fence, which may stand between rows of JSON.
func isAside(text string) bool {
	return strings.HasPrefix(text, "#") || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```")
}

// Expectation is what the caller knows of a file beforehand.
type Expectation struct {
	IsHeader func(cells []string) bool // are these the names that the user has given?
	IsValue  func(json.Token) bool     // if set, it holds vertices and such values, not edges
	Numbered bool                      // the user has given the ends by their places
	Fields   []string                  // or as these paths
}

// Open works out a file's format.
func Open(f unpack.File, expect Expectation) (*Table, error) {
	if f.IsParquet() {
		return openParquet(f)
	}
	head := strings.TrimSpace(f.Head(4096))
	for _, impostor := range impostors {
		if impostor.start.MatchString(leadingComments.ReplaceAllString(head, "")) {
			return nil, errors.New(impostor.what)
		}
	}
	if expect.IsValue != nil && strings.HasPrefix(head, "{") {
		if t := openMap(f, expect.IsValue); t != nil {
			return t, nil
		}
	}
	for isAside(head) {
		head = strings.TrimSpace(head[lineLength(head):])
	}
	if startsJSON.MatchString(head) {
		return openJSON(f, head, expect)
	}
	if delimiter := networkXDelimiter(head); delimiter != 0 {
		return openNetworkX(f, delimiter)
	}
	if second := strings.TrimSpace(head[lineLength(head):]); strings.HasPrefix(second, `{"`) && json.Valid([]byte(second[:lineLength(second)])) {
		return openJSON(f, second, expect) // and the first line is a bad row
	}
	return openDelimited(f, expect)
}
