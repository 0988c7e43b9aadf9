package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/table"
	"github.com/thicket-graph/thicket/maintain"
)

// reading is the work on one file.
type reading struct {
	Settings
	table *table.Table
	into  *Dataset

	// What the survey decides, beside Times.
	layout     columns.Layout
	numberMark columns.Mark // of weights and values
	onlySigns  bool

	tally
	first, last int64           // of the times that were kept
	previous    int64           // the time of the row before
	update      maintain.Update // reused, since Check would make each one escape to the heap
}

func (r *reading) read(ctx context.Context) error {
	if len(r.table.Names) == 0 {
		return nil
	}
	survey, rows, err := r.survey(ctx)
	if err != nil || rows == 0 {
		return err
	}
	if err := r.settle(survey); err != nil {
		return err
	}
	if r.onlySigns {
		if err := r.checkSigns(ctx); err != nil {
			return err
		}
	}
	r.previous = maintain.Never
	return r.scan(ctx, r.layout.Used(), r.convert)
}

func (r *reading) scan(ctx context.Context, wanted []int, visit func(*table.Row) error) error {
	rows := 0
	return r.table.Scan(wanted, func(row *table.Row) error {
		rows++
		if rows%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		return visit(row)
	})
}

// survey scans the file for its columns' profiles. It starts again if JSON shows new keys late.
func (r *reading) survey(ctx context.Context) (s *columns.Survey, rows int, err error) {
	for s == nil || len(s.Names) < len(r.table.Names) {
		names := slices.Clone(r.table.Names)
		var layout columns.Layout
		if r.Influence {
			layout, err = columns.ForInfluence(names)
		} else {
			layout, err = columns.ByName(names, r.Columns)
		}
		if err != nil {
			return nil, 0, err
		}
		s, rows = columns.NewSurvey(layout, names, r.Columns), 0
		err = r.scan(ctx, s.Watched, func(row *table.Row) error {
			if row.Err != nil && !r.SkipBad {
				return r.reject(row, row.Err) // it may be why the columns make no sense
			}
			rows++
			if row.Err == nil {
				s.Add(row.Cells, row.Number)
			}
			return nil
		})
		if err != nil {
			return nil, 0, err
		}
	}
	return s, rows, nil
}

func (r *reading) settle(s *columns.Survey) (err error) {
	needTimes := r.NeedTimes || r.From != maintain.Never || r.Until != math.MaxInt64
	if !r.Influence {
		if err := s.Finish(r.table.Convention, needTimes || r.Times.Given()); err != nil {
			return err
		}
	}
	r.layout, r.numberMark = s.Layout, columns.Point
	for _, role := range []columns.Role{columns.Value, columns.Weight} {
		if s.Has(role) {
			p := s.Profiles[s.Layout[role]]
			if r.numberMark, err = r.mark(p); err != nil {
				return fmt.Errorf("%s: %w", role, err)
			}
			r.onlySigns = role == columns.Weight && !r.Columns.Gives(role) && p.OnlySigns() && s.Names[s.Layout[role]] == "" && r.table.Convention == columns.NoConvention
		}
	}
	if !s.Has(columns.Time) {
		if needTimes && (s.Has(columns.Src) || !s.Has(columns.Value)) { // influences need none
			return errors.New("it has no times (read as " + s.Describe(s.Names) + "), which --window, --every, --speed, --from and --until need: if a column holds them, name it, as in --columns time=3")
		}
		return nil
	}
	p, name := s.Profiles[s.Layout[columns.Time]], s.Names[s.Layout[columns.Time]]
	if r.Times.Mark, err = r.mark(p); err != nil {
		return fmt.Errorf("time: %w", err)
	}
	for _, bound := range []int64{r.From, r.Until} {
		if year := bound / 1e9; 1900 <= year && year <= 2262 && p.SurelyTimes() {
			return fmt.Errorf("--from and --until take %d as Unix seconds: for the year, write %[1]d-01-01", year)
		}
	}
	// In Thicket's own JSON each number's size tells its unit.
	ownJSON := r.table.Delimiter == 0 && name == "time" && (s.Has(columns.Op) || slices.Contains(s.Names, "src"))
	return r.Times.Settle(p, name, ownJSON)
}

// checkSigns looks into an unnamed column of 1 and -1. Those of a signed network are weights.
// If nearly every pair with a -1 also has a 1, they may as well be adds and removes.
func (r *reading) checkSigns(ctx context.Context) error {
	const sampled = 1000
	added := map[[2]string]bool{} // by the pairs that have a -1
	matched := 0
	for _, negative := range []bool{true, false} {
		err := r.scan(ctx, r.layout.Used(), func(row *table.Row) error {
			src, dst := r.layout.Cell(row.Cells, columns.Src), r.layout.Cell(row.Cells, columns.Dst)
			if strings.HasPrefix(r.layout.Cell(row.Cells, columns.Weight), "-") != negative {
				return nil
			}
			if counted, known := added[[2]string{src, dst}]; negative && len(added) < sampled || known && !counted {
				added[[2]string{strings.Clone(src), strings.Clone(dst)}] = !negative
				if !negative {
					matched++
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	if 10*matched >= 9*len(added) {
		return fmt.Errorf("-1 in column %d could be a remove or a weight: choose --columns op=%[1]d or --columns weight=%[1]d", r.layout[columns.Weight]+1)
	}
	return nil
}

func (r *reading) mark(p *columns.Profile) (columns.Mark, error) {
	if r.Mark != 0 {
		return r.Mark, nil
	}
	mark, err := p.Mark(r.table.Delimiter)
	switch {
	case err != nil && r.Influence:
		err = fmt.Errorf("%w: write fractions with a point, and put commas between the columns", err)
	case err != nil:
		err = fmt.Errorf("%w: choose --decimal point or --decimal comma", err)
	}
	return mark, err
}
