package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/filter"
	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/internal/termtext"
)

// rowFilters are --where and --remove-where, for rows of cells.
type rowFilters struct{ where, removeWhere rowFilter }

type rowFilter struct {
	tester    *filter.Tester // nil if the flag is not given
	columns   []int          // of each path
	arguments []tree.Value
}

func (f *rowFilters) bind(m *mapping.Mapping, names []string, l columns.Layout) error {
	if err := f.where.bind(m.Where, names, l); err != nil {
		return fmt.Errorf("--where: %w", err)
	}
	if err := f.removeWhere.bind(m.RemoveWhere, names, l); err != nil {
		return fmt.Errorf("--remove-where: %w", err)
	}
	return nil
}

func (f *rowFilters) columns() []int { return slices.Concat(f.where.columns, f.removeWhere.columns) }

// bind finds each path's column by its name, its role or, as in $3, its number.
func (f *rowFilter) bind(expression *filter.Filter, names []string, l columns.Layout) error {
	*f = rowFilter{tester: expression.NewTester()}
	if expression == nil {
		return nil
	}
	for _, path := range expression.Paths() {
		column := columns.Find(names, path)
		if number, err := strconv.Atoi(strings.TrimPrefix(path, "@")); err == nil && column < 0 && number <= len(names) {
			column = number - 1
		}
		for role := range columns.Roles {
			if column < 0 && path == role.String() {
				column = l[role]
			}
		}
		if column < 0 {
			return fmt.Errorf("no column %s among %s; $3 is the third", termtext.ID(path), columns.Labels(names))
		}
		f.columns, f.arguments = append(f.columns, column), append(f.arguments, make(tree.Value, 1))
	}
	return nil
}

func (f *rowFilter) test(cells []string, ifNone bool) (bool, error) {
	if f.tester == nil {
		return ifNone, nil
	}
	for i, column := range f.columns {
		f.arguments[i][0] = tree.Node{}
		if column < len(cells) && cells[column] != "" {
			f.arguments[i][0] = tree.Node{Kind: tree.String, Raw: cells[column]}
		}
	}
	return f.tester.Test(f.arguments)
}
