package dataset

import (
	"fmt"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/maintain"
)

// tally is what became of a file's rows.
type tally struct {
	rows                           int // good ones
	outside, selfLoops, weightless int // among those
	influences                     int
	unsorted                       bool
	bad                            int
	mangled                        int // IDs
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
		say(true, "%s", r.layout.Describe(r.table.Names))
		say(r.numberMark == columns.Comma, "decimal commas")
		timed := r.layout.Has(columns.Time)
		say(timed && r.last != maintain.Never, "%s, %s to %s", &r.Times, spell(r.first), spell(r.last))
		say(!timed && !r.Influence, "no times")
		say(r.unsorted, "sorted by time")
		say(r.Undirected, "each edge both ways")
		say(r.Bipartite, "bipartite, with IDs %s… and %s…", srcPrefix, dstPrefix)
		say(!r.Bipartite && r.layout.NamesItems(r.table.Names), "one set of IDs (--bipartite keeps the two sides apart)")
		say(r.onlySigns, "-1 is a weight (--columns op=%d makes it a remove)", r.layout[columns.Weight]+1)
	}
	remarks := r.table.Remarks
	count(r.selfLoops, "self-loop", "")
	count(r.weightless, "row", " without a weight, taken as 1")
	count(r.mangled, "ID", fmt.Sprintf(" like %.30s kept as written, though floating point may have changed them", r.firstMangled))
	count(remarks.MarkedRows, "row", " with an ID that starts with # or %")
	count(remarks.LongRows, "row", " with a line break inside quotes")
	count(r.outside, "row", " skipped for --from or --until")
	count(remarks.Titles, "line", " skipped as a title")
	count(remarks.Headers, "repeat", " of the header skipped")
	count(remarks.Comments, "comment", " skipped among the rows")
	count(r.bad, "bad row", fmt.Sprintf(" skipped, the first at %v", r.firstBad))
	return f.Name + ": " + strings.Join(parts, "; ")
}

func spell(nanos int64) string { return time.Unix(0, nanos).UTC().Format(time.RFC3339) }
