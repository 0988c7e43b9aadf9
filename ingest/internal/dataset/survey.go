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
	onlyRow    bool
	timed      bool
	surveyed   *columns.Survey
	filters    rowFilters
	ops        columns.Ops

	records *records // nil unless the rows go through a daemon's mapping
	failed  *records // that mapping, if it could read none of them

	tally
	first, last int64             // of the times that were kept
	previous    int64             // the time of the row before
	updates     []maintain.Update // of the row at hand
}

func (r *reading) read(ctx context.Context) error {
	if r.table.Objects && !r.Influence {
		if err := r.probeRecords(); err != nil {
			return err
		}
	}
	if r.records != nil {
		return r.convertAll(ctx)
	}
	if len(r.table.Names) == 0 {
		return nil
	}
	survey, rows, err := r.survey(ctx)
	if err != nil || rows == 0 {
		return err
	}
	r.onlyRow = rows == 1 && r.table.Grows
	err = r.settle(survey)
	if r.failed != nil && errors.Is(err, columns.ErrUnknownEnds) {
		r.records, r.SkipBad = r.failed, false // its errors may suggest the fields
		return r.convertAll(ctx)
	} else if err != nil {
		return err
	}
	if err := r.filters.bind(&r.Mapping, survey.Names, r.layout); err != nil {
		return err
	}
	if r.onlySigns {
		if err := r.checkSigns(ctx); err != nil {
			return err
		}
	}
	return r.convertAll(ctx)
}

func (r *reading) convertAll(ctx context.Context) (err error) {
	if r.records != nil {
		err = r.convertRecords(ctx)
	} else {
		err = r.scan(ctx, append(r.layout.Used(), r.filters.columns()...), r.convert)
	}
	if errors.Is(err, errSeenEnough) {
		return nil
	}
	return err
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
		if r.filters.bind(&r.Mapping, names, layout) != nil { // it may name a role that has no column yet
			r.filters = rowFilters{}
		}
		s, rows = columns.NewSurvey(layout, names, r.Columns), 0
		err = r.scan(ctx, append(r.filters.columns(), s.Watched...), func(row *table.Row) error {
			if row.Err != nil && !r.SkipBad && r.Inspect == nil {
				return r.reject(row.Number, row.Err) // it may be why the columns make no sense
			}
			rows++
			counts, _ := r.filters.where.test(row.Cells, true) // an error comes again with its row
			if row.Err == nil && (counts || rows == 1) {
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

func (r *reading) needsTimes() bool {
	return r.NeedTimes || r.From != maintain.Never || r.Until != math.MaxInt64
}

func errNoTimes(roles string) error {
	return errors.New("it has no times (read as " + roles + "), which --window, --every, --speed, --from and --until need: if a column holds them, name it with --columns time=NAME, or its number")
}

func (r *reading) settle(s *columns.Survey) (err error) {
	needTimes := r.needsTimes()
	if !r.Influence {
		if err := s.Finish(r.table.Convention, needTimes || r.Times.Given()); err != nil {
			return err
		}
	}
	if r.table.Objects && r.onlyRow && !r.Influence && !r.Columns.Gives(columns.Src) && s.Has(columns.Src) && !columns.NamesEnds(s.Names) {
		return fmt.Errorf("it is one JSON object with no list of edges in it, as a reply with an error is: its fields are %s; if it is an edge, give --columns src=NAME,dst=NAME", columns.Labels(s.Names))
	}
	r.layout, r.numberMark, r.surveyed, r.timed = s.Layout, columns.Point, s, s.Has(columns.Time)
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
			return errNoTimes(s.Describe(s.Names))
		}
		return nil
	}
	p, name := s.Profiles[s.Layout[columns.Time]], s.Names[s.Layout[columns.Time]]
	if s.Has(columns.Month) {
		r.Times = columns.Times{Zone: r.Times.Zone, Mark: columns.Point}
		return nil // the parts are joined as in ISO 8601
	}
	if r.Times.Mark, err = r.mark(p); err != nil {
		return fmt.Errorf("time: %w", err)
	}
	if p.SurelyTimes() {
		if err := r.checkBounds(); err != nil {
			return err
		}
	}
	// In Thicket's own JSON each number's size tells its unit.
	ownJSON := r.table.Delimiter == 0 && name == "time" && (s.Has(columns.Op) || slices.Contains(s.Names, "src"))
	return r.Times.Settle(p, name, ownJSON)
}

// checkBounds is for a file with times of our age.
func (r *reading) checkBounds() error {
	for _, bound := range []int64{r.From, r.Until} {
		if year := bound / 1e9; 1900 <= year && year <= 2262 {
			return fmt.Errorf("--from and --until take %d as Unix seconds: for the year, write %[1]d-01-01", year)
		}
	}
	return nil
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
