package dataset

import (
	"slices"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/maintain"
)

// Row is how one row was read.
type Row struct {
	Unit    string // what Number counts
	Number  int
	Text    string
	Kinds   map[string]string // the words in fields such as type
	Updates []maintain.Update
	Err     error
}

func (r *reading) show(row Row) error {
	row.Unit, row.Updates = r.table.Unit, slices.Clone(row.Updates)
	if row.Err != nil {
		row.Updates = nil
	}
	if err := r.take(slices.Clone(row.Updates)); err != nil {
		return err
	}
	if !r.Inspect(row) {
		return errSeenEnough
	}
	return nil
}

func (r *reading) kindsOf(cells []string) map[string]string {
	kinds := map[string]string{}
	for column, name := range r.surveyed.Names[:min(len(cells), len(r.surveyed.Names))] {
		if columns.NamesKind(name) && cells[column] != "" {
			kinds[name] = cells[column]
		}
	}
	return kinds
}
