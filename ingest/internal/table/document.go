package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/internal/termtext"
)

// rowKeys are where a JSON document keeps its rows, the surest first.
var rowKeys = []string{"edges", "links", "data", "rows", "records", "results", "result", "items", "values", "value", "hits"}

// document is a file that is one JSON object with the rows inside, as NetworkX, D3, pandas and web APIs write.
type document struct {
	rowsAt     int64    // where the array of rows opens
	names      []string // of the columns, if the rows are arrays
	undirected bool
}

// findDocument takes a file that starts with an object. It returns nil if that object is itself a row,
// or one of several. fields are paths that the user expects in a row.
func findDocument(f unpack.File, fields []string) (*document, error) {
	o := outliner{file: f}
	if err := o.read(); err != nil || o.notOne {
		return nil, err
	}
	var keys []string
	d := new(document)
	for _, m := range o.members {
		if m.depth > 1 {
			continue
		}
		keys = append(keys, m.key)
		if slices.ContainsFunc(fields, func(path string) bool { return path == m.key || strings.HasPrefix(path, m.key+".") }) {
			return nil, nil
		}
		d.undirected = d.undirected || m.key == "directed" && m.opens == 'f'
		if m.key == "columns" && m.opens == '[' {
			for name := range o.valueAt(m.at).Children() {
				d.names = append(d.names[:min(len(d.names), maxKeys-1)], name.Word())
			}
		}
	}
	if slices.Contains(keys, "src") && slices.Contains(keys, "dst") || slices.Contains(keys, "specversion") || slices.Contains(keys, "op") {
		return nil, nil
	}
	rows, namesEnds, err := o.chooseRows()
	switch {
	case err != nil || rows == nil || !namesEnds && columns.NamesEnds(keys):
		return nil, err // a fault in a row is reported with its line
	case o.depth > 0:
		return nil, errors.New("the JSON is truncated: it ends before its object closes")
	}
	d.rowsAt = rows.at
	return d, nil
}

// chooseRows prefers a list whose first element names an edge's ends, and then one under a usual key.
func (o *outliner) chooseRows() (best *member, namesEnds bool, err error) {
	const mostTried = 32
	bestRank, tried := 2*len(rowKeys)+1, 0
	var rival *member
	for i := range o.members {
		m := &o.members[i]
		if m.opens != '[' || tried == mostTried {
			continue
		}
		tried++
		rank := slices.Index(rowKeys, m.key)
		if rank < 0 {
			rank = len(rowKeys)
		}
		var names []string
		for field := range o.valueAt(m.at + 1).Children() {
			names = append(names, field[0].Name)
			for inner := range field.Children() {
				names = append(names, field[0].Name+"."+inner[0].Name)
			}
		}
		if !columns.NamesEnds(names[:min(len(names), maxKeys)]) {
			rank += len(rowKeys) + 1
		}
		if rank == bestRank && best != nil {
			rival = m
		} else if rank < bestRank {
			best, bestRank, rival = m, rank, nil
		}
	}
	if rival != nil {
		return nil, false, fmt.Errorf("both %s and %s could hold the edges: keep one, as jq '.%[1]s' does", termtext.ID(best.key), termtext.ID(rival.key))
	}
	return best, bestRank <= len(rowKeys), nil
}

// member is a key that stands in no array.
type member struct {
	key   string
	depth int
	at    int64 // where its value starts
	opens byte  // with this
}

// outliner skims the object that starts a file, in little memory however large that is. It checks only its brackets.
type outliner struct {
	file    unpack.File
	members []member
	notOne  bool // more follows it, or it is not JSON within the limits

	depth, arrayDepth   int // the second is that of the outermost open array, or 0
	inString, escaped   bool
	stringLength        int
	key                 []byte
	afterColon, started bool
}

func (o *outliner) read() error {
	buffer := make([]byte, 1<<16)
	for at := int64(0); at < o.file.Size() && !o.notOne; {
		n, err := o.file.ReadAt(buffer, at)
		if err != nil && !errors.Is(err, io.EOF) || n == 0 {
			return fmt.Errorf("it changed or failed while it was read: %w", err)
		}
		for i := 0; i < n && !o.notOne; i++ {
			o.step(buffer[i], at+int64(i))
		}
		at += int64(n)
	}
	return nil
}

func (o *outliner) step(c byte, at int64) {
	const longestKey, deepestKey = 128, 4
	if o.inString {
		o.inString, o.escaped = o.escaped || c != '"', !o.escaped && c == '\\'
		o.stringLength++
		if o.inString && o.arrayDepth == 0 && len(o.key) < longestKey {
			o.key = append(o.key, c)
		}
		o.notOne = c == '\n' || o.stringLength > wire.MaxLine
		return
	}
	if c <= ' ' {
		return
	}
	if o.afterColon && len(o.members) < maxKeys {
		o.members = append(o.members, member{string(o.key), o.depth, at, c})
	}
	o.notOne = o.depth == 0 && (o.started || c != '{') || o.depth > tree.MaxDepth
	o.afterColon, o.started = c == ':' && o.arrayDepth == 0 && o.depth <= deepestKey, true
	switch c {
	case '"':
		o.inString, o.stringLength, o.key = true, 0, o.key[:0]
	case '{', '[':
		o.depth++
		if c == '[' && o.arrayDepth == 0 {
			o.arrayDepth = o.depth
		}
	case '}', ']':
		if o.depth == o.arrayDepth {
			o.arrayDepth = 0
		}
		o.depth--
	}
}

// valueAt reads the value at an offset, or returns nil.
func (o *outliner) valueAt(at int64) tree.Value {
	text := make([]byte, max(0, min(wire.MaxLine, o.file.Size()-at)))
	n, _ := o.file.ReadAt(text, at) // a failure is left for the full read to report
	v, _, _ := new(tree.Builder).JSON(string(text[:n]))
	return v
}
