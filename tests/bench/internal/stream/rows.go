package stream

import (
	"time"

	"github.com/thicket-graph/thicket/internal/graph"
)

// Row is a row of a temporal file. It may be a self-loop or a repeat.
type Row struct {
	graph.Edge
	Time int64 // Unix nanoseconds
}

// Changes returns what rows, in order of time, do to a graph with a window, or with 0
// none. Every expiry is a change of its own, so that each can be timed.
func Changes(rows []Row, window time.Duration) []Change {
	var changes []Change
	lastAdd := map[graph.Edge]int{}
	oldest := 0
	for i, row := range rows {
		for ; window > 0 && rows[oldest].Time <= row.Time-int64(window); oldest++ {
			old := rows[oldest]
			if last, live := lastAdd[old.Edge]; live && last == oldest {
				delete(lastAdd, old.Edge)
				changes = append(changes, Change{old.Edge, old.Time + int64(window), true})
			}
		}
		if row.Src == row.Dst {
			continue
		}
		if _, live := lastAdd[row.Edge]; !live {
			changes = append(changes, Change{Edge: row.Edge, Time: row.Time})
		}
		lastAdd[row.Edge] = i
	}
	return changes
}
