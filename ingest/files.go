package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/dataset"
	"github.com/thicket-graph/thicket/maintain"
)

// FileOptions overrule what [ReadFiles] works out for itself. The zero value suits most files.
// Each string takes what the flag of the same name does; docs/input.md describes them.
type FileOptions struct {
	Columns     string         // "src,dst,-,time" or "src=buyer,time=4"
	TimeFormat  string         // s, ms, us, ns, min, h, d, w, mixed, excel, dmy, mdy or a strftime pattern
	Timezone    *time.Location // of dates that name none; nil for UTC
	Decimal     string         // point or comma
	Member      string         // a pattern that picks files in an archive or a folder
	From, Until string         // keep the rows with From ≤ time < Until
	Undirected  bool           // each row gives an edge both ways
	Bipartite   bool           // sources get the prefix "src:" and targets "dst:"
	SkipBad     bool           // count bad rows instead of failing
	NeedTimes   bool           // a file without times is an error

	Stdin io.Reader                    // what the path "-" reads; nil for os.Stdin
	Check func(*maintain.Update) error // if set, can make a row a bad one

	Where, RemoveWhere string // as in a [Mapping]
	Tombstones         bool   // likewise, for a dump of a topic
}

// Validate says which option is malformed, or returns nil.
func (o FileOptions) Validate() error {
	_, err := o.settings()
	return err
}

func (o FileOptions) settings() (s dataset.Settings, err error) {
	s = dataset.Settings{
		Member: o.Member, From: maintain.Never, Until: math.MaxInt64, SkipBad: o.SkipBad, NeedTimes: o.NeedTimes,
		Stdin: o.Stdin, Check: o.Check,
	}
	if s.Stdin == nil {
		s.Stdin = os.Stdin
	}
	compiled, err := Mapping{
		Columns: o.Columns, Where: o.Where, RemoveWhere: o.RemoveWhere, Tombstones: o.Tombstones,
		TimeFormat: o.TimeFormat, Timezone: o.Timezone, Decimal: o.Decimal, Undirected: o.Undirected, Bipartite: o.Bipartite,
	}.compile()
	if err != nil {
		return s, err
	}
	s.Mapping = *compiled
	if o.From != "" {
		if s.From, err = s.Times.ParseMoment(o.From); err != nil {
			return s, fmt.Errorf("--from: %w", err)
		}
	}
	if o.Until != "" {
		if s.Until, err = s.Times.ParseMoment(o.Until); err != nil {
			return s, fmt.Errorf("--until: %w", err)
		}
	}
	if s.From >= s.Until {
		return s, errors.New("--from must be before --until")
	}
	return s, nil
}

// Dataset is the updates of some files, checked and sorted. A large one lives in a temporary file.
type Dataset struct{ read *dataset.Dataset }

// ReadFiles reads edge lists whole, in any format that docs/input.md lists, and merges them by time.
// It fails on a bad row, and on a file that can be read in two ways. Close the result.
func ReadFiles(ctx context.Context, paths []string, options FileOptions) (*Dataset, error) {
	settings, err := options.settings()
	if err != nil {
		return nil, err
	}
	read, err := dataset.Read(ctx, paths, settings)
	if err != nil {
		return nil, err
	}
	return &Dataset{read}, nil
}

// Updates yields the updates by time, and those of one time in the order of their files and rows.
// If the files have no times, each has the time [maintain.Never]. An error ends the sequence.
func (d *Dataset) Updates() iter.Seq2[maintain.Update, error] { return d.read.Sorted() }

// Len is the number of updates.
func (d *Dataset) Len() int { return d.read.Len }

// Span returns the first and last time in Unix nanoseconds, or [maintain.Never] twice.
func (d *Dataset) Span() (first, last int64) { return d.read.First, d.read.Last }

// Summaries says how each file was understood, in a line that is safe to print.
func (d *Dataset) Summaries() []string { return d.read.Summaries }

// Close frees the dataset's memory or temporary file.
func (d *Dataset) Close() { d.read.Close() }

// ReadInfluence reads a table of vertices and their values, in any format that [ReadFiles] takes.
// The summary says how it was understood.
func ReadInfluence(ctx context.Context, path string) (updates []maintain.Update, summary string, err error) {
	settings, _ := FileOptions{}.settings() // no option, no mistake
	settings.Influence = true
	read, err := dataset.Read(ctx, []string{path}, settings)
	if err != nil {
		return nil, "", err
	}
	defer read.Close()
	for u, err := range read.Sorted() {
		if err != nil {
			return nil, "", err
		}
		u.Time = 0
		updates = append(updates, u)
	}
	return updates, read.Summaries[0], nil
}

// ReadPipe reads options.Stdin as [ReadFiles] reads "-", and visits the result. But if the input slows to
// a trickle and stays open, as tail -f does, it visits the rows in pieces as they come, each sorted by
// itself, and the first piece settles the columns. waiting is told, once, if that piece makes no sense yet.
func ReadPipe(ctx context.Context, options FileOptions, waiting func(error), visit func(data *Dataset, isPiece bool) error) error {
	settings, err := options.settings()
	if err != nil {
		return err
	}
	pipe := dataset.Pipe{Settings: settings, Waiting: waiting}
	return pipe.Read(ctx, func(d *dataset.Dataset) error { return visit(&Dataset{d}, d.Partial) })
}
