package dataset

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/table"
	"github.com/thicket-graph/thicket/maintain"
)

// convert turns a row of cells into an update, or two if edges go both ways.
func (r *reading) convert(row *table.Row) error {
	updates, err := r.updates[:0], row.Err
	if err == nil {
		updates, err = r.cellUpdates(updates, row.Cells)
	}
	r.updates = updates
	if r.Inspect != nil {
		return r.show(Row{Number: row.Number, Text: strings.Join(row.Cells, " | "), Kinds: r.kindsOf(row.Cells), Updates: updates, Err: err})
	}
	if err != nil {
		return r.reject(row.Number, err)
	}
	return r.take(updates)
}

// cellUpdates appends none for a row that is left out.
func (r *reading) cellUpdates(updates []maintain.Update, cells []string) ([]maintain.Update, error) {
	counts, err := r.filters.where.test(cells, true)
	if err != nil {
		return updates, err
	}
	if !counts {
		r.leftOut++
		return updates, nil
	}
	updates = append(updates, maintain.Update{})
	u := &updates[0]
	err = r.parse(u, cells)
	if errors.Is(err, errOneEnd) {
		r.oneEnded++
		return updates[:0], nil
	}
	if err == nil {
		err = mapping.Admit(u, r.Check)
	}
	if err != nil {
		return updates[:0], err
	}
	if u.Src != u.Dst && (r.Undirected || columns.IsUndirected(r.layout.Cell(cells, columns.Direction))) {
		back := *u
		back.Src, back.Dst = u.Dst, u.Src
		updates = append(updates, back)
	}
	return updates, nil
}

// take keeps the updates of a good row.
func (r *reading) take(updates []maintain.Update) error {
	if len(updates) == 0 {
		return nil
	}
	r.rows++
	kept := false
	for i := range updates {
		u := &updates[i]
		if u.Op == maintain.SetInfluence {
			r.influences++
			u.Time = r.previous // it has none, and so keeps its place
		} else if r.timed {
			if u.Time < r.From || u.Time >= r.Until {
				continue
			}
			r.unsorted = r.unsorted || u.Time < r.previous
			r.first, r.last, r.previous = min(r.first, u.Time), max(r.last, u.Time), u.Time
		}
		if u.Op == maintain.Add && u.Src == u.Dst {
			r.selfLoops++
		}
		kept = true
		r.into.Len++
		if err := r.into.Add(u); err != nil {
			return err
		}
	}
	if !kept {
		r.outside++
	}
	return nil
}

// reject counts a bad row, or makes it the error that ends the run.
func (r *reading) reject(number int, reason error) error {
	r.bad++
	if r.bad > 1 {
		return nil
	}
	r.firstBad = fmt.Errorf("%s %d: %w", r.table.Unit, number, reason)
	switch {
	case r.SkipBad:
		return nil
	case r.Influence:
		return r.firstBad
	}
	return badRowError{fmt.Errorf("%w (--skip-bad goes on without such rows)", r.firstBad)}
}

type badRowError struct{ error }

func (e badRowError) Unwrap() error { return e.error }

func (r *reading) parse(u *maintain.Update, cells []string) (err error) {
	l := &r.layout
	u.Time = maintain.Never
	if u.Op, err = r.op(cells); err != nil {
		return err
	}
	switch u.Op {
	case maintain.Add, maintain.Remove:
		u.Src, err = r.id(cells, columns.Src)
		if err == nil {
			u.Dst, err = r.id(cells, columns.Dst)
		}
		if err != nil && r.hasOneEnd(cells) {
			return errOneEnd
		}
		if r.Bipartite {
			u.Src, u.Dst = mapping.SrcPrefix+u.Src, mapping.DstPrefix+u.Dst
		}
	case maintain.RemoveVertex, maintain.SetInfluence:
		u.Vertex, err = r.id(cells, columns.Vertex)
	}
	if err != nil {
		return err
	}
	if u.Op == maintain.SetInfluence {
		u.Value, err = r.numberMark.Float(columns.Value, l.Cell(cells, columns.Value))
		return err
	}
	if l.Has(columns.Time) {
		if u.Time, err = r.time(cells); err != nil {
			return r.orIgnore(columns.Time, err)
		}
	}
	if u.Op == maintain.Add {
		u.Weight, err = r.weight(cells)
	}
	return err
}

func (r *reading) op(cells []string) (op maintain.Op, err error) {
	if r.Influence {
		return maintain.SetInfluence, nil
	}
	word, kindOp := r.layout.Cell(cells, columns.Op), r.surveyed.KindOp
	if word != "" && (r.RemoveWhere == nil || !kindOp) {
		op, err = r.ops.Parse(word)
	}
	if err != nil && r.RemoveWhere == nil && (r.Where == nil || !kindOp) {
		return op, fmt.Errorf("%w; --where picks the rows that count, --remove-where those that remove, and --columns op=none ignores that column", err)
	}
	if op != maintain.Add {
		return op, nil
	}
	removes, err := r.filters.removeWhere.test(cells, false)
	if removes {
		op = maintain.Remove
	}
	return op, err
}

func (r *reading) time(cells []string) (int64, error) {
	if r.layout.Has(columns.Month) && r.layout.Cell(cells, columns.Month) == "" {
		return 0, errors.New("month: missing")
	}
	if r.layout.SplitsTime() {
		return r.Times.Parse(columns.JoinTime(func(role columns.Role) string { return r.layout.Cell(cells, role) }))
	}
	return r.Times.Parse(r.layout.Cell(cells, columns.Time))
}

var (
	errOneEnd = errors.New("it has only one end")
	sumWord   = regexp.MustCompile(`(?i)^(grand |sub)?(total|sum|summe|gesamt|average)\b`)
)

// hasOneEnd is true of a whole row that is no edge, such as a deposit, or a payment that makes a contract.
func (r *reading) hasOneEnd(cells []string) bool {
	l := &r.layout
	src, dst := l.Cell(cells, columns.Src), l.Cell(cells, columns.Dst)
	if (src == "") == (dst == "") || len(cells) <= slices.Max(l.Used()) || sumWord.MatchString(src+dst) || l.HasOwnEnds(r.surveyed.Names) && r.table.Objects {
		return false
	}
	if !r.timed {
		return true
	}
	_, err := r.time(cells)
	return err == nil
}

// orIgnore adds a way out to a fault in the first row, which may mean that the column has no such role.
func (r *reading) orIgnore(role columns.Role, err error) error {
	if err != nil && r.rows == 0 {
		return fmt.Errorf("%w; --columns %s=none ignores that column", err, role)
	}
	return err
}

func (r *reading) id(cells []string, role columns.Role) (string, error) {
	id := r.layout.Cell(cells, role)
	if id == "" {
		return "", fmt.Errorf("%s: missing", role)
	}
	if !utf8.ValidString(id) {
		return "", fmt.Errorf("%s: %.60q is not UTF-8, though other text in the file is: save it in one encoding", role, id)
	}
	r.noteMangled(id)
	return id, nil
}

func (r *reading) noteMangled(id string) {
	if looksMangled(id) {
		r.mangled++
		if r.mangled == 1 {
			r.firstMangled = strings.Clone(id)
		}
	}
}

// looksMangled is true of 12.0 and 1.23457E+17, which is what a detour through floating point makes of an ID.
func looksMangled(id string) bool {
	if !strings.HasSuffix(id, ".0") && (len(id) < 5 || id[len(id)-3] != '+') {
		return false
	}
	_, isNumber := stamp.ParseNumber(id)
	return isNumber
}

func (r *reading) weight(cells []string) (float64, error) {
	cell := r.layout.Cell(cells, columns.Weight)
	if strings.HasPrefix(cell, "{") {
		cell, _ = columns.AttributeWeight(cell)
	}
	if !columns.IsMissing(cell) {
		weight, err := r.numberMark.Float(columns.Weight, cell)
		return weight, r.orIgnore(columns.Weight, err)
	}
	if r.layout.Has(columns.Weight) {
		r.weightless++
	}
	return 1, nil
}
