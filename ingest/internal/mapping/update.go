package mapping

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/filter"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

const opHint = "--remove-where says which records remove, and --columns op=none ignores the field"

// event reads a row that may yet turn out to be an envelope.
func (d *Decoder) event(e *event) error {
	var f fields
	err := d.assign(e, &f)
	if errors.Is(err, errNoEnds) && d.needsEnds(&f) && f.of[columns.Src] == nil && f.of[columns.Dst] == nil {
		if rows, count := d.inner(e.row, maxGuessedDepth); count == 1 {
			return d.wrapped(e, rows)
		}
	}
	return d.assigned(e, &f, err)
}

// filtered reads a row, if it counts.
func (d *Decoder) filtered(e *event) error {
	var f fields
	return d.assigned(e, &f, d.assign(e, &f))
}

// assigned takes the outcome of assign. What is wrong with a record that does not count does not matter.
func (d *Decoder) assigned(e *event, f *fields, fault error) error {
	if d.Observe != nil {
		d.observe(e, f)
	}
	if counts, err := d.counts(e); !counts {
		return err
	}
	switch noEnds := errors.Is(fault, errNoEnds); {
	case noEnds && d.needsEnds(f):
		return d.explainNoEnds(e, f)
	case !noEnds && fault != nil:
		return fault
	}
	return d.update(e, f)
}

// needsEnds is false of a tick, and of an update about one vertex.
func (d *Decoder) needsEnds(f *fields) bool {
	op, _ := d.ops.Parse(f.of[columns.Op].Word()) // an unknown one is reported later
	return op == maintain.Add || op == maintain.Remove
}

// counts applies --where.
func (d *Decoder) counts(e *event) (bool, error) {
	if d.where == nil || e.unfiltered {
		return true, nil
	}
	counts, err := d.test(d.where, e, true)
	if !counts {
		d.LeftOut++
	}
	return counts, err
}

func (d *Decoder) test(t *filter.Tester, e *event, ifNone bool) (bool, error) {
	if t == nil {
		return ifNone, nil
	}
	d.arguments = d.arguments[:0]
	for _, path := range t.Paths() {
		v, rest, err := d.lookup(e, path)
		if err != nil {
			return false, err
		}
		if rest != "" {
			v = d.gather(v, rest)
		}
		d.arguments = append(d.arguments, v)
	}
	return t.Test(d.arguments)
}

// gather lists what a path leads to in each element of a list.
func (d *Decoder) gather(list tree.Value, path string) tree.Value {
	place := d.builder.Add("", tree.Node{Kind: tree.List})
	for element := range list.Children() {
		if v, _ := element.Find(path); len(v) == 1 {
			d.builder.Add("", v[0])
		}
	}
	d.builder.Close(place)
	return d.builder.Value(place)
}

// update converts the fields of an event that counts.
func (d *Decoder) update(e *event, f *fields) (err error) {
	var u maintain.Update
	if u.Op, err = d.op(e, f); err != nil {
		return err
	}
	switch u.Op {
	case maintain.Add, maintain.Remove:
		if f.of[columns.Dst].Kind() == tree.List {
			return d.edges(e, f, u.Op)
		}
		return d.edge(e, f, &u)
	case maintain.RemoveVertex, maintain.SetInfluence:
		if u.Vertex, err = d.id(columns.Vertex, f.of[columns.Vertex]); err != nil {
			return err
		}
	}
	if u.Op == maintain.SetInfluence {
		u.Value, err = d.float(columns.Value, f.of[columns.Value])
	} else {
		u.Time, err = d.time(e, f)
	}
	if err != nil {
		return err
	}
	return d.emit(&u)
}

func (d *Decoder) op(e *event, f *fields) (op maintain.Op, err error) {
	if e.removes {
		return maintain.Remove, nil
	}
	if v := f.of[columns.Op]; v != nil {
		word, broken := v.Text()
		if broken != nil {
			word = v.String()
		}
		op, err = d.ops.Parse(word)
		if err != nil && d.removeWhere == nil {
			return op, fmt.Errorf("%w; %s", err, opHint)
		}
	}
	removes := f.removes
	if op == maintain.Add && !removes {
		if removes, err = d.test(d.removeWhere, e, false); err != nil {
			return op, err
		}
	}
	if op == maintain.Add && removes {
		op = maintain.Remove
	}
	return op, nil
}

// edges gives an edge to each of a list of targets. Other paths into that list lead to the same element.
func (d *Decoder) edges(e *event, f *fields, op maintain.Op) error {
	d.Listed = true
	list, before, leftOut := f.of[columns.Dst], len(d.updates), d.LeftOut
	for element := range list.Children() {
		each := *f
		for role, v := range f.of {
			if len(v) == 0 || &v[0] != &list[0] {
				continue
			}
			each.of[role] = element
			if f.rest != nil {
				each.of[role], _ = element.Find(f.rest[role])
			}
		}
		if err := d.edge(e, &each, &maintain.Update{Op: op}); err != nil {
			return err
		}
	}
	d.LeftOut = leftOut
	if len(d.updates) == before {
		d.LeftOut++
	}
	return nil
}

func (d *Decoder) edge(e *event, f *fields, u *maintain.Update) (err error) {
	src, dst := f.of[columns.Src], f.of[columns.Dst]
	if e.change && e.envelope == nil && u.Op == maintain.Remove && !f.namesEdge() {
		return d.flatDelete(e)
	}
	if !f.own && src != nil && dst != nil && !f.hasEnds() {
		d.LeftOut++ // such as a payment that makes a contract, and so has no payee
		return nil
	}
	if u.Src, err = d.id(columns.Src, src); err != nil {
		return err
	}
	if u.Dst, err = d.id(columns.Dst, dst); err != nil {
		return err
	}
	if u.Time, err = d.time(e, f); err != nil {
		return err
	}
	if u.Op == maintain.Add {
		if u.Weight, err = d.weight(f.of[columns.Weight]); err != nil {
			return err
		}
	}
	direction := f.of[columns.Direction]
	return d.emitEdge(u, direction != nil && columns.IsUndirected(direction.Word()))
}

func (d *Decoder) emitEdge(u *maintain.Update, bothWays bool) error {
	if d.mapping.Bipartite && u.Src != "" && u.Dst != "" {
		u.Src, u.Dst = SrcPrefix+u.Src, DstPrefix+u.Dst
	}
	if err := d.emit(u); err != nil || !bothWays && !d.mapping.Undirected || u.Src == u.Dst {
		return err
	}
	u.Src, u.Dst = u.Dst, u.Src
	return d.emit(u)
}

// ErrTooMany is for a record or request that exceeds [MaxUpdates].
var ErrTooMany = fmt.Errorf("more than %d updates at once", MaxUpdates)

func (d *Decoder) emit(update *maintain.Update) error {
	if len(d.updates)-d.first == MaxUpdates {
		return ErrTooMany
	}
	d.updates = append(d.updates, *update)
	return Admit(&d.updates[len(d.updates)-1], d.Check)
}

// Admit validates an update, and then runs check if there is one. It lets an update pass without a time, which its receiver will give it.
func Admit(u *maintain.Update, check func(*maintain.Update) error) error {
	untimed := u.Time == maintain.Never
	if untimed {
		u.Time = 0
	}
	err := u.Validate()
	if err == nil && check != nil {
		err = check(u)
	}
	if untimed {
		u.Time = maintain.Never
	}
	return err
}

func (d *Decoder) id(role columns.Role, v tree.Value) (string, error) {
	switch v.Kind() {
	case tree.String:
		return v[0].Raw, nil
	case tree.Integer:
		return d.builder.Digits(v[0].Int), nil
	case tree.Escaped, tree.Bytes:
		id, err := v.Text()
		if err != nil {
			return "", fmt.Errorf("%s: %w", role, err)
		}
		return id, nil
	case tree.Number:
		if d.InFile || isInteger(v[0].Raw) {
			return v[0].Raw, nil
		}
	case tree.Object:
		if len(v) == 2 { // such as a key of one column
			return d.id(role, v.At(1))
		}
	}
	return "", wrongKind(role, v, "a string or an integer")
}

func isInteger(number string) bool {
	for i := 1; i < len(number); i++ {
		if number[i]-'0' > 9 {
			return false
		}
	}
	return true
}

func wrongKind(role columns.Role, v tree.Value, want string) error {
	switch v.Kind() {
	case tree.Null:
		return fmt.Errorf("%s: missing", role)
	case tree.Object:
		return fmt.Errorf("%s: want %s, not %s: --columns %[1]s=PATH.FIELD picks a field of it", role, want, wire.Quote(v.String()))
	}
	return fmt.Errorf("%s: want %s, not %s", role, want, wire.Quote(v.String()))
}

func (d *Decoder) weight(v tree.Value) (float64, error) {
	if v.Kind() == tree.Null || v.IsText() && columns.IsMissing(v[0].Raw) {
		return 1, nil
	}
	weight, err := d.float(columns.Weight, v)
	switch {
	case err == nil && math.IsNaN(weight):
		return 1, nil
	case err != nil && strings.HasPrefix(d.Form, "Debezium"):
		return 0, fmt.Errorf("%w; set the connector's decimal.handling.mode to string, or give --columns weight=none", err)
	case err != nil:
		return 0, fmt.Errorf("%w; --columns weight=none ignores the field", err)
	}
	return weight, nil
}

func (d *Decoder) float(role columns.Role, v tree.Value) (float64, error) {
	switch v.Kind() {
	case tree.Number:
		return wire.ParseFloat(role.String(), v[0].Raw)
	case tree.Integer:
		return float64(v[0].Int), nil
	case tree.Float:
		return v.Float(), nil
	case tree.String, tree.Escaped, tree.Bytes:
		return d.number(role, v.Word())
	}
	return 0, wrongKind(role, v, "a number")
}

// time is the row's, or else the envelope's, or else the record's.
func (d *Decoder) time(e *event, f *fields) (int64, error) {
	v, times := f.of[columns.Time], f.times
	if v.Kind() == tree.Null || (!f.own || e.change) && standsForNoTime(v, e.change) {
		if v == nil && d.paths[columns.Time] != "" && d.paths[columns.Time] != "none" && !f.own && !e.removes && !f.removes {
			return 0, fmt.Errorf("time: there is no field %s, which --columns names", wire.Quote(d.paths[columns.Time]))
		}
		v, times = e.time, d.envTimes
		if d.paths[columns.Time] == "none" {
			v = nil
		}
	}
	switch v.Kind() {
	case tree.Null:
		return d.record.Time, nil
	case tree.Number, tree.String:
		return d.parseTime(times, v[0].Raw)
	case tree.Time:
		return v[0].Int, nil
	case tree.LocalTime:
		return d.mapping.Times.Local(v[0].Int)
	case tree.Integer:
		return d.parseTime(times, d.builder.Digits(v[0].Int))
	case tree.Escaped, tree.Bytes, tree.Float:
		return d.parseTime(times, v.Word())
	}
	return 0, wrongKind(columns.Time, v, "a number or a date")
}

// standsForNoTime is true of the zeros that Protobuf, and a database that logs only keys, write for what they do not have.
func standsForNoTime(v tree.Value, inChange bool) bool {
	if v.IsText() {
		return v[0].Raw == "" || inChange && strings.HasPrefix(v[0].Raw, "1970-01-01T00:00:00")
	}
	return isZero(v) && (inChange || v.Kind() != tree.Number)
}

func (d *Decoder) parseTime(times *columns.LoneTimes, text string) (int64, error) {
	nanos, doubtful, err := times.Parse(text)
	d.Doubtful = d.Doubtful || doubtful
	return nanos, err
}
