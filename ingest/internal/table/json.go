package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
)

// maxKeys bounds the columns of a file whose keys are data.
const maxKeys = 1024

// jsonTable has a column for each key. That of a nested object's key is named "user.id".
type jsonTable struct {
	*Table
	rowsAt   int64 // above 0 if the rows are one array in a document
	networkX byte  // the delimiter, if it is such a file
	columns  map[string]int
	row      Row
	wanted   []bool // by column; those past its end are not
}

var (
	linesOfArrays   = regexp.MustCompile(`^\[\s*[^\s{\[\]]`)
	indentedObjects = regexp.MustCompile(`^\{[ \t]*[\r\n]`)
)

func newJSONTable(f unpack.File) *jsonTable {
	j := &jsonTable{Table: &Table{Format: "JSON Lines", Unit: "line", Grows: true, text: f.SectionReader}, columns: map[string]int{}}
	j.records = j.scanLines
	j.scan = func(wanted []int, visit func(*Row) error) error {
		j.wanted = make([]bool, len(j.Names))
		for _, column := range wanted {
			j.wanted[column] = true
		}
		return j.records(func(text string, line int) error { return visit(j.parse(text, line)) })
	}
	return j
}

func openJSON(f unpack.File, head string, expect Expectation) (*Table, error) {
	j := newJSONTable(f)
	if head[0] == '{' {
		if d, err := findDocument(f, expect.Fields); err != nil {
			return nil, err
		} else if d != nil {
			j.rowsAt, j.Undirected = d.rowsAt, d.undirected
			for _, name := range d.names {
				j.column(name)
			}
		}
	}
	inArray := j.rowsAt > 0 || head[0] == '[' && !linesOfArrays.MatchString(head)
	if inArray || indentedObjects.MatchString(head) {
		j.Format, j.Grows = "JSON", !inArray
		j.records = func(visit func(string, int) error) error { return j.scanValues(inArray, visit) }
	}
	return j.Table, j.learnNames()
}

// learnNames reads the first rows for their keys, and more if they are ticks or influences, which have few.
func (j *jsonTable) learnNames() error {
	rows := 0
	err := j.scan(nil, func(*Row) error {
		rows++
		if rows >= sampleRows && (!slices.Contains(j.Names, "op") || len(j.Names) > 4) {
			return errEnough
		}
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errEnough):
		return err
	case len(j.Names) == 0 && j.row.Err != nil:
		return fmt.Errorf("line %d: %w", j.row.Number, j.row.Err)
	case rows == 1 && slices.ContainsFunc(j.Names, func(name string) bool { return strings.HasSuffix(name, ".0") }):
		return errors.New(`want an object for each row, not for each column: in pandas, write it with orient="records"`)
	}
	return nil
}

func (j *jsonTable) scanLines(visit func(text string, line int) error) error {
	for w := j.window(); ; {
		if more, err := w.fill(); err != nil || !more {
			return err
		}
		line, number := w.peekLine(), w.line
		if opened := strings.TrimSpace(line); opened == "{" || opened == "[" { // a dump keeps a record's own line breaks
			line = w.text[:valueLength(w.text)]
		}
		if err := w.skipLine(len(line)); err != nil {
			return err
		}
		line = strings.TrimSpace(line)
		if line != "" && (!isAside(line) || j.networkX != 0 && strings.HasSuffix(line, "}")) {
			if err := visit(line, number); err != nil {
				return err
			}
		}
	}
}

// scanValues reads values wherever their lines break: the elements of an array, or objects one after another.
func (j *jsonTable) scanValues(inArray bool, visit func(text string, line int) error) error {
	opened, closed := !inArray, !inArray
	w := j.window()
	if err := w.skipTo(j.rowsAt); err != nil {
		return err
	}
	for {
		more, err := w.fill()
		if err == nil && !more && !closed {
			err = errors.New("the JSON array is truncated: it has no closing ]")
		}
		if err != nil || !more {
			return err
		}
		length := 1
		switch c := w.text[0]; {
		case c <= ' ' || c == ',':
		case isAside(w.text):
			length = lineLength(w.text)
		case strings.HasPrefix(w.text, "null"): // a tombstone in a dump
			length = len("null")
		case c == '[' && !opened:
			opened, closed = true, false
		case c == ']' && j.rowsAt > 0:
			return nil
		case c == ']' && inArray && opened:
			opened, closed = false, true
		case c == '{' || c == '[':
			length = valueLength(w.text)
			if length == len(w.text) && !w.atEnd() {
				break // too long
			}
			if err := visit(w.text[:length], w.line); err != nil {
				return err
			}
		default:
			return fmt.Errorf("line %d: invalid JSON: unexpected %q where an object should start", w.line, w.text[:1])
		}
		if err := w.skip(length); err != nil {
			return err
		}
	}
}

// valueLength finds where the object or array that starts text closes, or else returns all of it.
func valueLength(text string) int {
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			i++
		case inString:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
			if depth == 0 {
				return i + 1
			}
		}
	}
	return len(text)
}

func (j *jsonTable) parse(text string, line int) *Row {
	clear(j.row.Cells)
	j.row.Number, j.row.Err = line, nil
	var err error
	if column := 0; j.networkX != 0 {
		err = j.parseNetworkX(text)
	} else if text[0] == '[' {
		err = jsonscan.Elements(text, func(v jsonscan.Value) {
			if column == len(j.Names) && column < maxKeys && len(j.columns) == 0 {
				j.addColumn("")
			}
			j.set(column, v)
			column++
		})
	} else {
		err = j.parseObject("", text)
		if err == nil && !j.Objects {
			j.Objects = true
		}
	}
	if err != nil {
		j.row.Err = err
	}
	return &j.row
}

func (j *jsonTable) parseObject(prefix, text string) error {
	column := -1
	return jsonscan.Members(text, func(name string, v jsonscan.Value) {
		if prefix != "" {
			name = prefix + name
		}
		if v.Kind == jsonscan.Nested && v.Raw[0] == '{' {
			_ = j.parseObject(name+".", v.Raw) // it is well formed
			return
		}
		// Keys mostly come in the same order, which saves the look-up.
		column++
		if column >= len(j.Names) || j.Names[column] != name {
			column = j.column(name)
			if column < 0 {
				return
			}
		}
		j.set(column, v)
	})
}

// column finds or adds a key's column. It returns -1 for a key too many.
func (j *jsonTable) column(name string) int {
	if column, known := j.columns[name]; known {
		return column
	} else if len(j.Names) == maxKeys {
		return -1
	}
	name = strings.Clone(name)
	j.columns[name] = len(j.Names)
	j.addColumn(name)
	return len(j.Names) - 1
}

func (j *jsonTable) addColumn(name string) {
	j.Names, j.row.Cells = append(j.Names, name), append(j.row.Cells, "")
}

func (j *jsonTable) set(column int, v jsonscan.Value) {
	if column >= len(j.wanted) || !j.wanted[column] || v.Kind == jsonscan.Null || v.Kind == jsonscan.Nested {
		return
	}
	var err error
	if j.row.Cells[column], err = v.Text(); err != nil {
		j.row.Err = fmt.Errorf("%q: %w", j.Names[column], err)
	}
}
