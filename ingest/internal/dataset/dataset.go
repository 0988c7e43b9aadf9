// Package dataset reads files into one stream of updates in order of time.
//
// Each file is scanned twice. The first scan decides what only a whole column can tell, such as
// the unit of its times. The second turns rows into updates, so that every bad row is found
// before the first update is used. JSON objects need no first scan: they go through the mapping
// that a daemon uses, unless they show something that only a whole column can settle.
package dataset

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/ingest/internal/table"
	"github.com/thicket-graph/thicket/ingest/internal/timesort"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/maintain"
)

// Settings are ingest.FileOptions, parsed.
type Settings struct {
	mapping.Mapping
	Member      string
	From, Until int64

	SkipBad, NeedTimes bool
	Influence          bool // the files hold vertices and values, not edges

	Stdin io.Reader
	Check func(*maintain.Update) error

	// Inspect, if set, is shown each row instead of the dataset. It ends the reading by returning false.
	Inspect func(Row) bool
}

// Dataset is the updates of some files.
type Dataset struct {
	timesort.Sorter
	Len         int
	First, Last int64 // of the times; maintain.Never if there are none
	Summaries   []string
	Partial     bool // it is a piece of a pipe that is still open

	last           *reading
	rows           int    // good ones, kept or not
	timed, untimed string // the name of a file of each kind
}

// Read reads the files whole. Close the result.
func Read(ctx context.Context, paths []string, s Settings) (*Dataset, error) {
	d := &Dataset{First: math.MaxInt64, Last: maintain.Never}
	if err := d.read(ctx, paths, s); err != nil {
		d.Close()
		return nil, err
	}
	d.First = min(d.First, d.Last)
	return d, nil
}

func (d *Dataset) read(ctx context.Context, paths []string, s Settings) error {
	walker := unpack.Walker{Stdin: s.Stdin, Member: s.Member, Visit: func(f unpack.File) error { return d.readFile(ctx, f, s) }}
	for _, path := range paths {
		if err := walker.Walk(ctx, path); err != nil {
			return err
		}
	}
	switch {
	case s.Inspect != nil:
	case d.rows == 0 && len(d.Summaries) == 1:
		return noRowsError(d.Summaries[0])
	case d.rows == 0:
		return noRowsError("the files hold no rows")
	case d.timed != "" && d.untimed != "":
		return fmt.Errorf("%s has times and %s has none, so they cannot be merged: --columns time=none reads one after the other", d.timed, d.untimed)
	}
	return d.Finish()
}

func (d *Dataset) readFile(ctx context.Context, f unpack.File, s Settings) error {
	r, err := open(f, s, d)
	if err == nil {
		err = r.read(ctx)
	}
	if err != nil {
		return err
	}
	d.last = r
	d.Summaries = append(d.Summaries, r.summary(f))
	d.rows += r.rows
	d.First, d.Last = min(d.First, r.first), max(d.Last, r.last)
	if r.rows > 0 && r.timed {
		d.timed = f.Name
	} else if r.rows > r.influences {
		d.untimed = f.Name
	}
	return nil
}

type noRowsError string

func (e noRowsError) Error() string { return string(e) }

func open(f unpack.File, s Settings, into *Dataset) (*reading, error) {
	expect := table.Expectation{IsHeader: s.Columns.Mentions, Numbered: s.Columns.ByNumber()}
	for _, end := range []columns.Role{columns.Src, columns.Dst} {
		if path := s.Columns.Path(end); path != "" {
			expect.Fields = append(expect.Fields, path)
		}
	}
	if s.Influence {
		expect = table.Expectation{IsHeader: columns.NamesInfluence, IsValue: isNumber}
	}
	t, err := table.Open(f, expect)
	if err != nil {
		return nil, err
	}
	r := &reading{Settings: s, table: t, into: into, first: math.MaxInt64, last: maintain.Never, previous: maintain.Never}
	r.Undirected, r.Bipartite = s.Undirected || t.Undirected, s.Bipartite || t.Bipartite
	return r, nil
}

func isNumber(token json.Token) bool {
	_, ok := token.(json.Number)
	return ok
}
