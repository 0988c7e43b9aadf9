package mapping

import (
	"errors"
	"fmt"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/registry"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/maintain"
)

const wantWholeRows = "have the database log whole rows (in PostgreSQL, ALTER TABLE … REPLICA IDENTITY FULL), or make the ends the key"

var errLostEnds = errors.New("a delete's before lacks the edge's ends, so the edge stays: " + wantWholeRows)

func isChange(v tree.Value) bool {
	switch v.Child("op").Word() {
	case "c", "r", "u", "d", "t", "m":
		return v.Child("before") != nil || v.Child("after") != nil
	}
	return false
}

func (d *Decoder) debezium(v tree.Value) error {
	at := v.Child("source").Child("ts_ms")
	if at.Kind() == tree.Null || isZero(at) {
		at = v.Child("ts_ms")
	}
	return d.change(v.Child("op").Word(), v, v, at)
}

// change reads the rows before and after a change to a table.
func (d *Decoder) change(op string, rows, envelope, at tree.Value) (err error) {
	d.Form = "Debezium"
	before := event{envelope: envelope, time: at, change: true, removes: true}
	after := event{envelope: envelope, time: at, change: true}
	if before.row, err = d.embedded(rows.Child("before")); err != nil {
		return fmt.Errorf("before: %w", err)
	}
	if after.row, err = d.embedded(rows.Child("after")); err != nil {
		return fmt.Errorf("after: %w", err)
	}
	switch op {
	case "c", "r":
		return d.filtered(&after)
	case "u":
		return d.changed(&before, &after)
	case "d":
		return d.deleted(&before)
	case "t":
		counts, err := d.test(d.where, &after, true)
		if counts {
			return errors.New("op: the table was truncated, and nothing says which edges went with it: they stay until they expire")
		} else if err != nil {
			return err
		}
	}
	d.LeftOut++
	return nil
}

// oldFields finds the edge that a row was. A database may log only the row's key, with nulls or zeros for the rest.
func (d *Decoder) oldFields(before *event) (f fields, known bool, err error) {
	if err := d.assign(before, &f); errors.Is(err, registry.ErrUnavailable) {
		return f, false, err
	}
	if f.namesEdge() {
		return f, true, nil
	}
	f, err = d.keyFields(before)
	if !errors.Is(err, registry.ErrUnavailable) {
		err = nil
	}
	return f, f.hasEnds() && d.key.Kind() == tree.Object, err
}

func (f *fields) namesEdge() bool {
	return f.hasEnds() && (!isZero(f.of[columns.Src]) || !isZero(f.of[columns.Dst]))
}

func isZero(v tree.Value) bool {
	switch v.Kind() {
	case tree.Number:
		return v[0].Raw == "0"
	case tree.Integer, tree.Float, tree.Time, tree.LocalTime:
		return v[0].Int == 0
	}
	return false
}

func (d *Decoder) deleted(before *event) error {
	f, known, err := d.oldFields(before)
	if err != nil {
		return err
	}
	counts, err := d.test(d.where, before, true)
	d.observe(before, &f)
	switch {
	case err != nil:
		return err
	case known && (counts || d.lacksFiltered(before)):
		return d.update(before, &f)
	case counts:
		return errLostEnds
	}
	d.LeftOut++
	return nil
}

// lacksFiltered reports whether --where looks at a column that the database did not log.
func (d *Decoder) lacksFiltered(before *event) bool {
	for _, path := range d.where.Paths() {
		if v, _, _ := d.lookup(before, path); v.Kind() == tree.Null || v.IsText() && v[0].Raw == "" {
			return true
		}
	}
	return false
}

// changed reads an update. The old edge goes if the row now names another, or no longer counts.
func (d *Decoder) changed(before, after *event) error {
	old, known, err := d.oldFields(before)
	if err != nil {
		return err
	}
	if !known {
		d.Caveat = "an update's before lacks the edge's ends, so if it moved the edge, the old one stays: " + wantWholeRows
		return d.filtered(after)
	}
	counted, err := d.test(d.where, before, true)
	if err != nil {
		return err
	}
	start, leftOut := len(d.updates), d.LeftOut
	if counted {
		if err := d.update(before, &old); err != nil {
			return fmt.Errorf("before: %w", err)
		}
	}
	middle := len(d.updates)
	if err := d.filtered(after); err != nil {
		return err
	}
	d.dropKept(start, middle)
	if len(d.updates) > start {
		d.LeftOut = leftOut
	}
	return nil
}

// dropKept drops the removes from start to middle of edges that the later updates speak of, and gives the rest the later time.
func (d *Decoder) dropKept(start, middle int) {
	later, latest := map[[2]string]bool{}, int64(maintain.Never)
	for _, u := range d.updates[middle:] {
		later[[2]string{u.Src, u.Dst}], latest = true, u.Time
	}
	kept := d.updates[:start]
	for _, u := range d.updates[start:middle] {
		if !later[[2]string{u.Src, u.Dst}] {
			u.Time = max(u.Time, latest)
			kept = append(kept, u)
		}
	}
	d.updates = append(kept, d.updates[middle:]...)
}

// flattened takes in what Debezium's ExtractNewRecordState leaves of the envelope.
func (d *Decoder) flattened(e *event, f *fields) {
	d.Form = "Debezium, flattened"
	f.removes = f.removes || e.row.Child("__deleted").Word() == "true" || e.row.Child("__op").Word() == "d"
	for _, name := range []string{"__ts_ms", "__source_ts_ms"} {
		if at := e.row.Child(name); at.Kind() != tree.Null {
			e.time = at
		}
	}
	e.change = true
}

// flatDelete deals with a flattened delete whose row has lost its ends.
func (d *Decoder) flatDelete(e *event) error {
	f, err := d.keyFields(e)
	if err != nil {
		return err
	}
	if !f.namesEdge() || d.key.Kind() != tree.Object {
		return errLostEnds
	}
	e.removes = true
	return d.update(e, &f)
}
