package dataset

import (
	"fmt"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/maintain"
)

// tally is what became of a file's rows.
type tally struct {
	rows                           int // good ones
	outside, selfLoops, weightless int // among those
	leftOut, oneEnded              int
	influences                     int
	unsorted                       bool
	bad                            int
	mangled                        int // IDs
	caveat                         string
	firstMangled                   string
	firstBad                       error
}

// summary says on one line how the file was understood.
func (r *reading) summary(f unpack.File) string {
	var parts []string
	say := func(when bool, format string, args ...any) {
		if when {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	count := func(n int, noun, rest string) {
		if n != 1 {
			noun += "s"
		}
		say(n > 0, "%d %s%s", n, noun, rest)
	}
	say(r.rows == 0, "no rows to read")
	if r.rows > 0 {
		count(r.rows, "row", " of "+strings.Join(append([]string{r.table.Format}, f.Layers...), ", "))
		times := r.Times.String()
		if r.records != nil {
			say(true, "%s", r.records.describe())
			times = "times"
		} else {
			say(true, "%s", r.layout.Describe(r.table.Names))
		}
		say(r.numberMark == columns.Comma, "decimal commas")
		say(r.timed && r.last != maintain.Never, "%s, %s to %s", times, spell(r.first), spell(r.last))
		say(!r.timed && !r.Influence, "no times")
		say(r.unsorted, "sorted by time")
		say(r.Undirected, "each edge both ways")
		say(r.Bipartite, "bipartite, with IDs %s… and %s…", mapping.SrcPrefix, mapping.DstPrefix)
		say(!r.Bipartite && r.mayMergeSides(), "one set of IDs (if source 1 and target 1 are different things, --bipartite keeps them apart)")
		say(r.onlySigns, "-1 is a weight (--columns op=%d makes it a remove)", r.layout[columns.Weight]+1)
	}
	remarks := r.table.Remarks
	count(r.selfLoops, "self-loop", "")
	count(r.weightless, "row", " without a weight, taken as 1")
	count(r.mangled, "ID", fmt.Sprintf(" like %.30s kept as written, though floating point may have changed them", r.firstMangled))
	count(remarks.MarkedRows, "row", " with an ID that starts with # or %")
	count(remarks.LongRows, "row", " with a line break inside quotes")
	count(remarks.StrayQuotes, "row", " with a stray quote, kept as text")
	count(r.leftOut, "record", " left out")
	count(r.oneEnded, "row", " with only one end left out")
	count(r.outside, "row", " skipped for --from or --until")
	count(remarks.Titles, "line", " skipped as a title")
	count(remarks.Headers, "repeat", " of the header skipped")
	count(remarks.Comments, "comment", " skipped among the rows")
	count(r.bad, "bad row", fmt.Sprintf(" skipped, the first at %v", r.firstBad))
	say(r.caveat != "", "%s", r.caveat)
	return f.Name + ": " + strings.Join(parts, "; ")
}

// mayMergeSides reports whether the targets are things, which may be numbered apart from the sources.
func (r *reading) mayMergeSides() bool {
	if r.records != nil {
		return r.records.first.Items
	}
	return r.layout.NamesItems(r.table.Names) || !r.Undirected && r.table.Convention == columns.NoConvention && r.surveyed.NumberedApart(r.selfLoops)
}

func spell(nanos int64) string { return time.Unix(0, nanos).UTC().Format(time.RFC3339) }
