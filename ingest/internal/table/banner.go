package table

import (
	"fmt"
	"regexp"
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
	matrixKind   = regexp.MustCompile(`matrix\s+coordinate\s+(pattern|integer|real|double)\s+(general|symmetric)`)
	matrixSize   = regexp.MustCompile(`^\s*(\d+)\s+(\d+)\s+(\d+)\s*$`)
)

// readBanner takes in what a file's first line says of its graph. A matrix needs no more sniffing.
func (d *delimited) readBanner(f unpack.File, head string) (isMatrix bool, err error) {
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
		return false, nil
	}
	kind := matrixKind.FindStringSubmatch(banner)
	if kind == nil {
		return true, fmt.Errorf("%s: want a coordinate matrix of real numbers or a pattern, general or symmetric", wire.Quote(banner))
	}
	d.Format, d.Delimiter, d.Undirected, d.numericIDs = "Matrix Market", spaces, kind[2] == "symmetric", true
	d.Names = []string{"", ""}
	if kind[1] != "pattern" {
		d.Names = []string{"src", "dst", "weight"}
	}
	return true, d.readSize(newWindow(f.SectionReader))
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
