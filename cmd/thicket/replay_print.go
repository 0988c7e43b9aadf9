package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/internal/termtext"
)

// snapshotPrinter writes each snapshot as it comes, in one piece.
type snapshotPrinter struct {
	out      io.Writer
	print    func(text *bytes.Buffer, s *replay.Snapshot, first bool) error
	fraction string // of a second, as a layout
	started  bool
}

func newSnapshotPrinter(format string, every time.Duration, out io.Writer) *snapshotPrinter {
	p := &snapshotPrinter{out: out}
	if every%time.Second != 0 {
		p.fraction = ".000000"
	}
	switch format {
	case "json":
		p.print = snapshotJSON
	case "csv":
		p.print = p.csv
	default:
		p.print = p.table
	}
	return p
}

func (p *snapshotPrinter) Add(s *replay.Snapshot) error {
	var text bytes.Buffer
	if err := p.print(&text, s, !p.started); err != nil {
		return err
	}
	p.started = true
	_, err := text.WriteTo(p.out)
	return err
}

func snapshotJSON(text *bytes.Buffer, s *replay.Snapshot, _ bool) error {
	line, err := json.Marshal(s)
	text.Write(termtext.JSON(line))
	text.WriteByte('\n')
	return err
}

// csv leaves a cell empty if its index is not kept. No cell holds users' text.
func (p *snapshotPrinter) csv(text *bytes.Buffer, s *replay.Snapshot, first bool) error {
	if first {
		text.WriteString("time,seq,vertices,edges,x,y,density,upper_bound,core_sources,core_targets,core_edges,rings,ring_score,alerts\n")
	}
	at, core, rings := "", ",,,,,,", ","
	if s.Time != nil {
		at = s.Time.Format(time.DateTime + p.fraction) // spreadsheets take no T or Z, and pandas no mix of precisions
	}
	if b := s.Densest; b != nil {
		core = fmt.Sprintf("%.0f,%.0f,%.6f,%.6f,%d,%d,%d", b.X, b.Y, b.Density, b.UpperBound, b.Sources.Size, b.Targets.Size, b.Edges)
	}
	if len(s.Rings) > 0 {
		rings = fmt.Sprintf("%d,%.1f", len(s.Rings), s.Rings[0].Score)
	} else if s.Rings != nil {
		rings = "0,"
	}
	fmt.Fprintf(text, "%s,%d,%d,%d,%s,%s,%d\n", at, s.Seq, s.Vertices, s.Edges, core, rings, len(s.Alerts))
	return nil
}

// table has columns of set widths, since it cannot wait for the last row.
func (p *snapshotPrinter) table(text *bytes.Buffer, s *replay.Snapshot, first bool) error {
	const row = "%-20s %9v %9v %9v %9v %8v %8v %8v %5v\n"
	if first {
		fmt.Fprintf(text, row, "TIME", "UPDATES", "VERTICES", "EDGES", "CORE", "SOURCES", "TARGETS", "DENSITY", "RINGS")
	}
	cells := []any{"-", s.Seq, s.Vertices, s.Edges, "-", "-", "-", "-", "-"}
	if s.Time != nil {
		cells[0] = s.Time.Format("2006-01-02T15:04:05" + p.fraction + "Z")
	}
	if b := s.Densest; b != nil {
		copy(cells[4:], []any{fmt.Sprintf("[%.0f,%.0f]", b.X, b.Y), b.Sources.Size, b.Targets.Size, strconv.FormatFloat(b.Density, 'f', 2, 64)})
	}
	if s.Rings != nil {
		cells[8] = len(s.Rings)
	}
	fmt.Fprintf(text, row, cells...)
	for _, alert := range s.Alerts {
		fmt.Fprintln(text, "  alert:", alert)
	}
	if b := s.Densest; s.Last && b != nil && b.Edges > 0 {
		const shown = 10
		list := func(ids []string, size int) string {
			return termtext.List(ids[:min(len(ids), shown)], size)
		}
		fmt.Fprintf(text, "\nThe densest core has %d edges\n  from %s\n  to   %s\n", b.Edges, list(b.Sources.IDs, b.Sources.Size), list(b.Targets.IDs, b.Targets.Size))
	}
	return nil
}
