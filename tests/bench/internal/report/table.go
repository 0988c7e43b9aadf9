// Package report writes the benchmark's tables and plot, and puts the tables in their page.
package report

import (
	"fmt"
	"strings"
)

// Table is a Markdown table. Its name marks its place in a page.
type Table struct {
	Name   string
	Header []string
	Rows   [][]string
}

// NewTable returns a table with no rows.
func NewTable(name string, header ...string) *Table { return &Table{Name: name, Header: header} }

// Add appends a row. Missing cells are left empty.
func (t *Table) Add(cells ...string) {
	t.Rows = append(t.Rows, append(cells, make([]string, len(t.Header)-len(cells))...))
}

func (t *Table) String() string {
	var b strings.Builder
	line := func(cells []string) { b.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	line(t.Header)
	b.WriteString(strings.Repeat("| --- ", len(t.Header)) + "|\n")
	for _, row := range t.Rows {
		line(row)
	}
	return b.String()
}

// Place returns page with the table in place of what stood between its two marks.
func (t *Table) Place(page string) (string, error) {
	start, end := "<!-- table "+t.Name+" -->\n", "<!-- end "+t.Name+" -->"
	before, rest, _ := strings.Cut(page, start)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return "", fmt.Errorf("no place for a table between %q and %q", start, end)
	}
	return before + start + "\n" + t.String() + "\n" + end + after, nil
}
