package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
)

// rowKeys are where a JSON document keeps its rows, the surest first.
var rowKeys = []string{"edges", "links", "data", "rows", "records", "results", "items"}

// document is a file that is one JSON object with the rows inside, as NetworkX, D3, pandas and web APIs write.
type document struct {
	rowsAt     int64    // where the array of rows opens
	names      []string // of the columns, if the rows are arrays
	undirected bool
}

func newDecoder(f unpack.File) *json.Decoder {
	decoder := json.NewDecoder(io.NewSectionReader(f, 0, f.Size()))
	decoder.UseNumber()
	return decoder
}

// findDocument takes a file that starts with an object. It returns nil if that object is itself a row.
func findDocument(f unpack.File) (*document, error) {
	decoder, d, best := newDecoder(f), new(document), len(rowKeys)
	var keys []string
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var key, first json.Token
		if key, err = decoder.Token(); err != nil {
			break
		}
		name, _ := key.(string)
		if len(keys) < maxKeys {
			keys = append(keys, name)
		}
		if first, err = decoder.Token(); err != nil {
			break
		}
		if rank := slices.Index(rowKeys, name); first == json.Delim('[') && 0 <= rank && rank < best {
			best, d.rowsAt = rank, decoder.InputOffset()-1
		}
		d.undirected = d.undirected || name == "directed" && first == false
		err = skipValue(decoder, first, func(text string) {
			if name == "columns" && len(d.names) < maxKeys {
				d.names = append(d.names, text)
			}
		})
	}
	if err == nil {
		_, err = decoder.Token()
	}
	switch {
	case best == len(rowKeys) || columns.NamesEnds(keys) || err == nil && decoder.More():
		return nil, nil // a fault in a row is reported with its line
	case err != nil:
		return nil, fmt.Errorf("the JSON is truncated or invalid near byte %d: %w", decoder.InputOffset(), err)
	}
	return d, nil
}

// skipValue consumes the value that starts with a token. If it is an array, visit gets the strings among its elements.
func skipValue(decoder *json.Decoder, token json.Token, visit func(string)) (err error) {
	for depth := 0; err == nil; token, err = decoder.Token() {
		switch token {
		case json.Delim('['), json.Delim('{'):
			depth++
		case json.Delim(']'), json.Delim('}'):
			depth--
		}
		if text, isText := token.(string); isText && depth == 1 {
			visit(text)
		}
		if depth == 0 {
			return nil
		} else if depth > jsonscan.MaxDepth {
			return fmt.Errorf("nested more than %d deep", jsonscan.MaxDepth)
		}
	}
	return err
}

// openMap reads {"ann": 0.7, "bob": 0.2} as two columns. It returns nil if the file is no such object.
func openMap(f unpack.File, isValue func(json.Token) bool) *Table {
	t := &Table{Format: "JSON", Unit: "key", Names: []string{"vertex", "value"}}
	t.scan = func(_ []int, visit func(*Row) error) error {
		decoder, row := newDecoder(f), &Row{Cells: make([]string, 2)}
		if _, err := decoder.Token(); err != nil {
			return err
		}
		for decoder.More() {
			key, _ := decoder.Token() // its error comes again with the value
			value, err := decoder.Token()
			row.Cells[0], _ = key.(string)
			if err != nil || !isValue(value) || row.Cells[0] == "value" {
				return errNotAMap
			}
			row.Cells[1], row.Number = fmt.Sprint(value), row.Number+1
			if err := visit(row); err != nil {
				return err
			}
		}
		if _, err := decoder.Token(); err != nil || decoder.More() {
			return errNotAMap
		}
		return nil
	}
	if t.scan(nil, func(*Row) error { return nil }) != nil {
		return nil
	}
	return t
}

var errNotAMap = errors.New("want one object of vertices and their values")
