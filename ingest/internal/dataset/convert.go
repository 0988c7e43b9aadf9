package dataset

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/table"
	"github.com/thicket-graph/thicket/maintain"
)

// What keeps the two sides of a bipartite graph apart.
const srcPrefix, dstPrefix = "src:", "dst:"

// convert turns a row into an update, or two if edges go both ways.
func (r *reading) convert(row *table.Row) error {
	u, err := &r.update, row.Err
	if err == nil {
		err = r.parse(u, row.Cells)
	}
	if err == nil {
		err = r.check(u)
	}
	if err != nil {
		return r.reject(row, err)
	}

	r.rows++
	if u.Op == maintain.SetInfluence {
		r.influences++
	} else if r.layout.Has(columns.Time) {
		if u.Time < r.From || u.Time >= r.Until {
			r.outside++
			return nil
		}
		r.unsorted = r.unsorted || u.Time < r.previous
		r.first, r.last, r.previous = min(r.first, u.Time), max(r.last, u.Time), u.Time
	}
	isLoop := u.Src == u.Dst // also true of updates that have no ends
	if isLoop && u.Op == maintain.Add {
		r.selfLoops++
	}
	if err := r.keep(u); err != nil || isLoop || !r.Undirected && !columns.IsUndirected(r.layout.Cell(row.Cells, columns.Direction)) {
		return err
	}
	u.Src, u.Dst = u.Dst, u.Src
	return r.keep(u)
}

// check lets an update pass without a time, which its receiver will give it.
func (r *reading) check(u *maintain.Update) error {
	at := u.Time
	if at == maintain.Never {
		u.Time = 0
	}
	err := u.Validate()
	if err == nil && r.Check != nil {
		err = r.Check(u)
	}
	u.Time = at
	return err
}

func (r *reading) keep(u *maintain.Update) error {
	r.into.Len++
	return r.into.Add(u)
}

// reject counts a bad row, or makes it the error that ends the run.
func (r *reading) reject(row *table.Row, reason error) error {
	r.bad++
	if r.bad > 1 {
		return nil
	}
	r.firstBad = fmt.Errorf("%s %d: %w", r.table.Unit, row.Number, reason)
	switch {
	case r.SkipBad:
		return nil
	case r.Influence:
		return r.firstBad
	}
	return fmt.Errorf("%w (--skip-bad goes on without such rows)", r.firstBad)
}

func (r *reading) parse(u *maintain.Update, cells []string) (err error) {
	l := &r.layout
	// An influence has no time, and takes the one before it so as to keep its place.
	*u = maintain.Update{Time: r.previous}
	if r.Influence {
		u.Op = maintain.SetInfluence
	} else if l.Has(columns.Op) {
		if u.Op, err = columns.ParseOp(l.Cell(cells, columns.Op)); err != nil {
			return r.orIgnore(columns.Op, err)
		}
	}

	switch u.Op {
	case maintain.Add, maintain.Remove:
		u.Src, err = r.id(cells, columns.Src)
		if err == nil {
			u.Dst, err = r.id(cells, columns.Dst)
		}
		if r.Bipartite {
			u.Src, u.Dst = srcPrefix+u.Src, dstPrefix+u.Dst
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
		cell := l.Cell(cells, columns.Time)
		if l.Has(columns.Clock) && cell != "" {
			cell += " " + l.Cell(cells, columns.Clock)
		}
		if u.Time, err = r.Times.Parse(cell); err != nil {
			return r.orIgnore(columns.Time, err)
		}
	}
	if u.Op == maintain.Add {
		u.Weight, err = r.weight(cells)
	}
	return err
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
	if looksMangled(id) {
		r.mangled++
		if r.mangled == 1 {
			r.firstMangled = strings.Clone(id)
		}
	}
	return id, nil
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
	if cell := r.layout.Cell(cells, columns.Weight); !columns.IsMissing(cell) {
		weight, err := r.numberMark.Float(columns.Weight, cell)
		return weight, r.orIgnore(columns.Weight, err)
	}
	if r.layout.Has(columns.Weight) {
		r.weightless++
	}
	return 1, nil
}
