package mapping

import (
	"fmt"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/internal/termtext"
)

// fields are an event's values by role.
type fields struct {
	of      [columns.Direction + 1]tree.Value
	rest    *[columns.Roles]string // of paths that have stopped at a list, if any has
	times   *columns.LoneTimes
	removes bool // by its kind of event
	own     bool // the ends are src and dst
}

func (f *fields) hasEnds() bool {
	filled := func(v tree.Value) bool { return v.Kind() != tree.Null && (!v.IsText() || v[0].Raw != "") }
	return filled(f.of[columns.Src]) && filled(f.of[columns.Dst])
}

func ownRole(name string) (role columns.Role, own bool) {
	switch name {
	case "src":
		return columns.Src, true
	case "dst":
		return columns.Dst, true
	case "time":
		return columns.Time, true
	case "weight":
		return columns.Weight, true
	case "op":
		return columns.Op, true
	case "vertex":
		return columns.Vertex, true
	case "value":
		return columns.Value, true
	}
	return 0, false
}

// ownFields reports whether a record is in Thicket's own form, and nothing more.
func (d *Decoder) ownFields(v tree.Value, f *fields) bool {
	for i := 1; i < len(v); i++ {
		role, own := ownRole(v[i].Name)
		if !own || v[i].Size > 0 {
			return false
		}
		f.of[role] = v[i : i+1]
	}
	f.times, f.own = d.ownTimes, true
	return len(v) > 1 && (f.of[columns.Value] == nil || f.of[columns.Op] != nil)
}

// own reads a record in Thicket's own form. Flags that are about records of another form leave it alone.
func (d *Decoder) own(e *event, f *fields) error {
	switch op := f.of[columns.Op].Word(); {
	case op == "tick" || op == "remove_vertex" || op == "influence":
		e.unfiltered = true
		if !d.ownPaths {
			f.times = d.envTimes
		}
	case len(d.given) > 0 && (d.ownPaths || f.of[columns.Src] == nil):
		return d.event(e)
	case !d.ownPaths:
		f.times = d.envTimes
	}
	f.removes = e.kind != "" && d.removeWhere == nil && d.kinds.Removes(e.kind)
	if d.Observe != nil {
		d.observe(e, f)
	}
	if counts, err := d.counts(e); !counts {
		return err
	}
	return d.update(e, f)
}

// assign gives the roles their values: those of --columns by their paths, and the others by the row's shape.
func (d *Decoder) assign(e *event, f *fields) error {
	s := d.shapeOf(e.row)
	e.shape, f.own, f.times = s, s.ownEnds, s.timeOf
	leaves := d.shapes.leaves
	for role, leaf := range s.Layout[:len(f.of)] {
		if leaf >= 0 {
			f.of[role] = e.row.At(int(leaves[leaf]))
		}
	}
	for _, role := range d.given {
		if err := d.assignPath(e, f, role); err != nil {
			return err
		}
	}
	if s.flattened {
		d.flattened(e, f)
	}
	if d.removeWhere == nil && d.paths[columns.Op] == "" {
		f.removes = f.removes || e.kind != "" && d.kinds.Removes(e.kind)
		for _, leaf := range s.Kinds {
			if kind := e.row.At(int(leaves[leaf])); kind.IsText() {
				f.removes = f.removes || d.kinds.Removes(kind[0].Raw)
			}
		}
	}
	for _, leaf := range s.Kinds {
		if s.names[leaf] == "type" || s.names[leaf] == "Type" {
			f.of[columns.Direction] = e.row.At(int(leaves[leaf]))
		}
	}
	if s.Undecided != nil {
		return s.Undecided
	}
	if err := d.guessWeight(e, f); err != nil {
		return err
	}
	if err := d.guessTime(e, f); err != nil {
		return err
	}
	if f.of[columns.Src] == nil || f.of[columns.Dst] == nil {
		return errNoEnds
	}
	return nil
}

func (d *Decoder) assignPath(e *event, f *fields, role columns.Role) error {
	path := d.paths[role]
	if path == "none" || int(role) >= len(f.of) || f.of[role] != nil && f.of[role].Kind() != tree.List {
		return nil // the shape has found it already
	}
	v, rest, err := d.lookup(e, path)
	f.of[role] = v
	if rest != "" {
		if f.rest == nil {
			f.rest = new([columns.Roles]string)
		}
		f.rest[role] = rest
	}
	if role == columns.Time && f.times == nil {
		f.times = d.givenTimes
	}
	return err
}

func (d *Decoder) leaf(e *event, leaf int) tree.Value { return e.row.At(int(d.shapes.leaves[leaf])) }

func isNumber(v tree.Value) bool {
	switch v.Kind() {
	case tree.Number, tree.Integer, tree.Float:
		return true
	}
	return v.IsText() && columns.IsNumber(v.Word())
}

// isFree is true of a field beside src and dst that is not Thicket's own. It may hold anything, and is ignored if that does not suit its role.
func (d *Decoder) isFree(s *shape, role columns.Role, v tree.Value) bool {
	return s.ownEnds && v[0].Name != role.String() && d.paths[role] == ""
}

func (d *Decoder) guessWeight(e *event, f *fields) error {
	s, found := e.shape, -1
	if w := f.of[columns.Weight]; w.Kind() != tree.Null && d.isFree(s, columns.Weight, w) && !isNumber(w) {
		f.of[columns.Weight], d.Doubtful = nil, true
	}
	for _, leaf := range s.Weights {
		if !isNumber(d.leaf(e, leaf)) {
			continue
		}
		if found >= 0 {
			return undecided(columns.Weight, s.names[found], s.names[leaf])
		}
		found, f.of[columns.Weight] = leaf, d.leaf(e, leaf)
	}
	return nil
}

func undecided(role columns.Role, first, second string) error {
	return fmt.Errorf("more than one field could be the %s: choose --columns %[1]s=%s or --columns %[1]s=%[3]s", role, termtext.ID(first), termtext.ID(second))
}

// roughTime reads a value that can only be a time.
func roughTime(v tree.Value, mayBeNumber bool) (int64, bool) {
	switch {
	case v.Kind() == tree.Time || v.Kind() == tree.LocalTime:
		return v[0].Int, true
	case mayBeNumber:
		return columns.Roughly(v.Word())
	case !v.IsText() || len(v[0].Raw) < len("1/2/06") || len(v[0].Raw) > 40 || !strings.ContainsAny(v[0].Raw, "-/: ") || !strings.ContainsAny(v[0].Raw, "012"):
		return 0, false
	}
	return columns.Roughly(v.Word())
}

// checkTime looks into a time that a name or a path has given.
func (d *Decoder) checkTime(e *event, f *fields) error {
	s, at := e.shape, f.of[columns.Time]
	startsLikeClock := at.IsText() && len(at[0].Raw) > 2 && (at[0].Raw[1] == ':' || at[0].Raw[2] == ':')
	if startsLikeClock || s.Has(columns.Month) || s.Has(columns.Hour) || d.paths[columns.Clock] != "" {
		d.joinTime(e, f)
		return nil
	}
	if d.isFree(s, columns.Time, at) && !d.mapping.Times.Given() && at.Kind() != tree.Null && !isNumber(at) && !columns.IsValue(at.Word()) {
		f.of[columns.Time], d.Doubtful = nil, true
	}
	if !s.WeakTime {
		return nil
	}
	chosen, _ := roughTime(at, true)
	for _, leaf := range s.Times {
		if rival, ok := roughTime(d.leaf(e, leaf), true); ok && !columns.Agree(chosen, rival) {
			d.Doubtful = true
			return undecided(columns.Time, s.names[leaf], s.names[s.Layout[columns.Time]])
		}
	}
	return nil
}

func (d *Decoder) guessTime(e *event, f *fields) error {
	if f.of[columns.Time] != nil {
		return d.checkTime(e, f)
	}
	s := e.shape
	for i, candidates := range [...][]int{s.Times, s.Dates} {
		found := -1
		for _, leaf := range candidates {
			if _, ok := roughTime(d.leaf(e, leaf), i == 0); !ok {
				continue
			}
			if found >= 0 {
				return undecided(columns.Time, s.names[found], s.names[leaf])
			}
			found = leaf
		}
		if found >= 0 {
			f.of[columns.Time], f.times = d.leaf(e, found), d.timesOf(s, found)
			break
		}
	}
	return nil
}

// joinTime puts together a time that is split over fields.
func (d *Decoder) joinTime(e *event, f *fields) {
	s := e.shape
	layout := &s.Layout
	if !s.Has(columns.Clock) && s.Has(columns.Time) && stamp.IsClock(f.of[columns.Time].Word()) {
		if s.withClock == nil {
			s.withClock = new(s.WithClock(s.names))
		}
		layout = s.withClock
	}
	if !layout.Has(columns.Time) && s.Has(columns.Time) {
		return
	}
	whole := len(f.of[columns.Time].Word()) > len("2006-01-02") && layout == &s.Layout
	text := columns.JoinTime(func(role columns.Role) string {
		switch {
		case whole && role == columns.Hour:
		case layout.Has(role):
			return d.leaf(e, layout[role]).Word()
		case role == columns.Time || role == columns.Clock:
			return f.of[role].Word()
		}
		return ""
	})
	f.of[columns.Time] = d.builder.Leaf(tree.Node{Kind: tree.String, Raw: text, Name: "time"})
}
