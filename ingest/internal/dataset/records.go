package dataset

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/maintain"
)

// records reads a file's JSON objects as a daemon would.
type records struct {
	decoder *mapping.Decoder
	first   mapping.Reading // of the first good one
	form    string
}

func (c *records) describe() string {
	if c.form == "" {
		return c.first.Roles
	}
	return c.form + ", " + c.first.Roles
}

var errSeenEnough = errors.New("seen enough")

// probeRecords tries the first rows. It leaves them to be read as a table if that can do better: by knowing
// the order of day and month, say, or by taking the first two fields of records that name no ends.
func (r *reading) probeRecords() error {
	const probed = 1000
	c := &records{decoder: r.NewDecoder()}
	c.decoder.InFile = true
	var reading mapping.Reading
	c.decoder.Observe = func(seen mapping.Reading) { reading = seen }
	var seen, good, bad int
	var special, doubtful, timed, modern, edges bool
	err := r.table.ScanRecords(func(text string, _ int) error {
		updates, err := c.decoder.AppendRow(nil, text)
		outcome := c.decoder.Outcome
		special, doubtful = special || outcome.Form != "" || outcome.Listed, doubtful || outcome.Doubtful
		if err != nil {
			bad++
		}
		for _, u := range updates {
			if !edges {
				c.first, c.form = reading, outcome.Form
			}
			good++
			edges = edges || u.Op != maintain.SetInfluence
			timed = timed || u.Op != maintain.SetInfluence && u.Time != maintain.Never
			modern = modern || u.Time > 1e17
		}
		if edges {
			c.decoder.Observe = nil
		}
		seen++
		if seen >= probed && (edges || bad > 0) {
			return errSeenEnough
		}
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errSeenEnough):
		return err
	case special:
	case doubtful, r.mistypesField(), edges && !timed && (c.first.SpareTime || r.needsTimes()):
		return nil
	case good == 0 && bad > 0 && (!r.nested() || len(r.table.Names) == 2 || r.Columns.ByNumber()):
		r.failed = c
		return nil
	}
	if edges && !timed && r.needsTimes() {
		return errNoTimes(c.describe())
	}
	c.decoder.Check, c.decoder.Observe = r.Check, nil
	r.records, r.timed = c, timed
	if modern {
		return r.checkBounds()
	}
	return nil
}

// mistypesField reports whether --columns gives a plain name that no row has. A stream must take that for a field that is left out.
func (r *reading) mistypesField() bool {
	for role := range columns.Roles {
		path := r.Columns.Path(role)
		if path != "" && path != "none" && !strings.ContainsAny(path, "@.[") && columns.Find(r.table.Names, path) < 0 && !r.nested() {
			return true
		}
	}
	return false
}

func (r *reading) nested() bool {
	return slices.ContainsFunc(r.table.Names, func(name string) bool { return strings.Contains(name, ".") })
}

var (
	errTimeMissing = errors.New("time: missing")
	errTimeAlone   = errors.New("time: the rows before it have none; --columns time=none reads them all in their order")
)

func (r *reading) convertRecords(ctx context.Context) error {
	decoder := r.records.decoder
	var reading mapping.Reading
	if r.Inspect != nil {
		decoder.Observe = func(seen mapping.Reading) { reading = seen }
	}
	rows := 0
	return r.table.ScanRecords(func(text string, line int) (err error) {
		rows++
		if rows%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		r.updates, err = decoder.AppendRow(r.updates[:0], text)
		for i := range r.updates {
			switch u := &r.updates[i]; {
			case u.Op == maintain.SetInfluence:
			case r.timed && u.Time == maintain.Never:
				err = errTimeMissing
			case !r.timed && u.Time != maintain.Never:
				err = errTimeAlone
			default:
				r.noteMangled(u.Src)
				r.noteMangled(u.Dst)
			}
		}
		r.leftOut, r.caveat = r.leftOut+decoder.LeftOut, cmp.Or(r.caveat, decoder.Caveat)
		switch {
		case r.Inspect != nil:
			row := Row{Number: line, Text: text, Kinds: reading.Kinds, Updates: r.updates, Err: err}
			reading = mapping.Reading{}
			return r.show(row)
		case err != nil:
			return r.reject(line, err)
		}
		return r.take(r.updates)
	})
}
