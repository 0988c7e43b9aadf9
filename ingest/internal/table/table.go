// Package table reads a file as rows of text cells, whatever its format.
package table

import (
	"encoding/json"
	"errors"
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

	scan func(wanted []int, visit func(*Row) error) error
}

// Remarks counts the lines that could have been taken another way.
type Remarks struct {
	Titles, Comments, Headers int // skipped: above the header; anywhere; repeats of the header
	MarkedRows                int // read as rows, though they start with # or %
	LongRows                  int // with a line break inside quotes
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
	{regexp.MustCompile(`^(?i)(<\?xml|<graphml|<gexf|\*(vertices|network)\s|(creator .*\s+)?graph\s*\[|(strict )?(di)?graph( \S+)?\s*\{)`),
		"GraphML, GEXF, Pajek, GML and DOT are not read: export the edges as CSV"},
}

var startsJSON = regexp.MustCompile(`^(\{\s*["}]|\[\s*([{\[\]]|$))`)

// isAside reports whether text starts with a comment or Markdown's fence, which may stand between rows of JSON.
func isAside(text string) bool {
	return strings.HasPrefix(text, "#") || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```")
}

// Expectation is what the caller knows of a file beforehand.
type Expectation struct {
	IsHeader func(cells []string) bool // are these the names that the user has given?
	IsValue  func(json.Token) bool     // if set, it holds vertices and such values, not edges
}

// Open works out a file's format.
func Open(f unpack.File, expect Expectation) (*Table, error) {
	if f.IsParquet() {
		return openParquet(f)
	}
	head := strings.TrimSpace(f.Head(4096))
	for _, impostor := range impostors {
		if impostor.start.MatchString(head) {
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
	if startsJSON.MatchString(head) || startsNetworkX.MatchString(head) {
		return openJSON(f, head)
	}
	if second := strings.TrimSpace(head[lineLength(head):]); strings.HasPrefix(second, `{"`) && json.Valid([]byte(second[:lineLength(second)])) {
		return openJSON(f, second) // and the first line is a bad row
	}
	return openDelimited(f, expect.IsHeader)
}
