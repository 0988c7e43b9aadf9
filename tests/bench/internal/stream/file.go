package stream

import (
	"context"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/graph"
)

// ReadRows reads a temporal file in order of time, and numbers its vertices from 0.
func ReadRows(ctx context.Context, path string) ([]Row, error) {
	dataset, err := ingest.ReadFiles(ctx, []string{path}, ingest.FileOptions{NeedTimes: true})
	if err != nil {
		return nil, err
	}
	defer dataset.Close()
	numbers := map[string]int32{}
	number := func(id string) int32 {
		v, known := numbers[id]
		if !known {
			v = int32(len(numbers))
			numbers[id] = v
		}
		return v
	}
	rows := make([]Row, 0, dataset.Len())
	for u, err := range dataset.Updates() {
		if err != nil {
			return nil, err
		}
		rows = append(rows, Row{graph.Edge{Src: number(u.Src), Dst: number(u.Dst)}, u.Time})
	}
	return rows, nil
}
