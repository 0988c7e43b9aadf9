package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

// table prints aligned columns for people. Every cell is made safe for a terminal.
type table struct {
	columns *tabwriter.Writer
	cutIDs  bool // some set was longer than its list
}

// vertexID marks a cell as an ID, which is quoted unless it is one plain word.
type vertexID string

func newTable(out io.Writer) *table {
	return &table{columns: tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)}
}

func (t *table) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if set, isSet := cell.(querysock.Set); isSet && set.Size > len(set.IDs) {
			t.cutIDs = true
		}
		texts[i] = termtext.Line(cellText(cell))
	}
	fmt.Fprintln(t.columns, strings.TrimRight(strings.Join(texts, "\t"), "\t"))
}

// header starts a list of count rows, or says that there are none. Names are its columns', with spaces between.
func (t *table) header(count int, names, none string) {
	if count == 0 {
		t.row(none)
	} else {
		fmt.Fprintln(t.columns, strings.ReplaceAll(names, " ", "\t"))
	}
}

// gap leaves a line empty. The rows after it are aligned apart from those before.
func (t *table) gap() { t.row() }

// end leaves any error to the writer, which must keep it.
func (t *table) end() { _ = t.columns.Flush() }

func cellText(cell any) string {
	switch c := cell.(type) {
	case vertexID:
		return termtext.ID(string(c))
	case querysock.Set:
		return termtext.List(c.IDs, c.Size)
	case float64:
		return numberText(c)
	case time.Time:
		return c.UTC().Format(time.RFC3339)
	case *time.Time:
		return optionalText(c)
	case *int:
		return optionalText(c)
	case *string:
		return optionalText((*vertexID)(c))
	}
	return fmt.Sprint(cell)
}

func optionalText[T any](cell *T) string {
	if cell == nil {
		return "-"
	}
	return cellText(*cell)
}

// numberText keeps six significant digits, and every digit of an everyday whole part.
func numberText(number float64) string {
	if size := math.Abs(number); size >= 1e5 && size < 1e15 {
		return strconv.FormatFloat(number, 'f', 0, 64)
	}
	return strconv.FormatFloat(number, 'g', 6, 64)
}
