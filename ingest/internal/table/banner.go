package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

var (
	konectBanner = regexp.MustCompile(`^% ?(sym|asym|bip|directed|undirected)(?:[ \t]+(\w+))?\s*$`)
	snapBanner   = regexp.MustCompile(`^# ?undirected graph`)
	matrixBanner = regexp.MustCompile(`^%+ ?matrixmarket`)
	matrixKind   = regexp.MustCompile(`matrix\s+coordinate\s+(?:pattern|integer|real|double)\s+(general|symmetric)`)
	matrixSize   = regexp.MustCompile(`^\s*(\d+)\s+(\d+)\s+(\d+)\s*$`)
)

// readBanner takes in what a file's first line says of its graph. A matrix needs no more sniffing.
func (d *delimited) readBanner(f unpack.File, head string, s *sample) (isMatrix bool, err error) {
	head = strings.TrimSpace(head)
	banner := strings.ToLower(head[:lineLength(head)])
	if konect := konectBanner.FindStringSubmatch(banner); konect != nil {
		d.Format, d.Convention = "KONECT", columns.Weighted
		d.Undirected, d.Bipartite = konect[1] == "sym" || konect[1] == "undirected", konect[1] == "bip"
		switch konect[2] {
		case "dynamic":
			d.Convention = columns.Dynamic
		case "unweighted", "positive":
			d.Convention = columns.Counted
		}
	}
	d.Undirected = d.Undirected || snapBanner.MatchString(banner)
	if !matrixBanner.MatchString(banner) {
		if !strings.HasSuffix(f.Name, ".mtx") || d.Convention != columns.NoConvention || !startsWithSize(s) {
			return false, nil
		}
		banner = "matrix coordinate real general" // some collections strip it
	}
	kind := matrixKind.FindStringSubmatch(banner)
	if kind == nil {
		return true, fmt.Errorf("%s: want a coordinate matrix of real numbers or a pattern, general or symmetric", wire.Quote(banner))
	}
	d.Format, d.Delimiter, d.Undirected, d.numericIDs = "Matrix Market", spaces, kind[1] == "symmetric", true
	// The entries tell better than the banner whether they have values.
	rows := slices.DeleteFunc(s.rows, func(row Row) bool { return isMarked(row.Cells[0]) })
	d.Names = []string{"", ""}
	if len(rows) > 1 && len(strings.Fields(strings.Join(rows[1].Cells, " "))) > 2 {
		d.Names = []string{"src", "dst", "weight"}
	}
	return true, d.readSize(newWindow(f.SectionReader))
}

// startsWithSize reports whether the first row could be a matrix's size, with no later row outside it.
func startsWithSize(s *sample) bool {
	number := func(cell string) int {
		n, _ := strconv.Atoi(cell)
		return n
	}
	size := s.rows[0].Cells
	return len(size) == 3 && number(size[2]) >= len(s.rows)-1 && all(s.rows[1:], func(cells []string) bool {
		return len(cells) > 1 && number(cells[0]) <= number(size[0]) && number(cells[1]) <= number(size[1])
	})
}

// readSize reads the first line that is no comment: the counts of rows, columns and entries.
func (d *delimited) readSize(w *window) error {
	for {
		if more, err := w.fill(); err != nil || !more {
			return err
		}
		line := w.peekLine()
		if strings.TrimSpace(line) != "" && !d.isComment(line) {
			size := matrixSize.FindStringSubmatch(line)
			if size == nil {
				return fmt.Errorf("line %d: want the matrix's rows, columns and entries, not %s", w.line, wire.Quote(line))
			}
			d.firstLine, d.Bipartite = w.line+1, size[1] != size[2]
			d.entries, _ = strconv.Atoi(size[3]) // one too large saturates, and then matches no count
			return nil
		}
		if err := w.skipLine(len(line)); err != nil {
			return err
		}
	}
}
