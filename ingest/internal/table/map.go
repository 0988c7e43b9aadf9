package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/thicket-graph/thicket/ingest/internal/unpack"
)

// openMap reads {"ann": 0.7, "bob": 0.2} as two columns. It returns nil if the file is no such object.
func openMap(f unpack.File, isValue func(json.Token) bool) *Table {
	t := &Table{Format: "JSON", Unit: "key", Names: []string{"vertex", "value"}}
	t.scan = func(_ []int, visit func(*Row) error) error {
		decoder, row := json.NewDecoder(io.NewSectionReader(f, 0, f.Size())), &Row{Cells: make([]string, 2)}
		decoder.UseNumber()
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
