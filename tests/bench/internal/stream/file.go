package stream

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/internal/graph"
)

// ReadRows reads a temporal file in order of time, and numbers its vertices from 0.
func ReadRows(_ context.Context, path string) (rows []Row, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			return nil, err
		}
	}
	numbers := map[string]int32{}
	number := func(id string) int32 {
		if _, known := numbers[id]; !known {
			numbers[id] = int32(len(numbers))
		}
		return numbers[id]
	}
	lines := bufio.NewScanner(text)
	for lines.Scan() {
		if f := strings.Fields(strings.ReplaceAll(lines.Text(), ",", " ")); len(f) >= 3 && f[0] != "%" {
			seconds, err := strconv.ParseFloat(f[len(f)-1], 64)
			if err != nil {
				return nil, err
			}
			rows = append(rows, Row{graph.Edge{Src: number(f[0]), Dst: number(f[1])}, int64(seconds * 1e9)})
		}
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(a.Time, b.Time) })
	return rows, lines.Err()
}
