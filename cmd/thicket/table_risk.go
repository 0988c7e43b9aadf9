package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/internal/exporttext"
	"github.com/thicket-graph/thicket/querysock"
)

func (t *table) surges(answer *querysock.Surges) {
	if len(answer.Surges) == 0 {
		t.row("There are no surges.")
	}
	for i, s := range answer.Surges {
		if i > 0 {
			t.gap()
		}
		t.row(rankedName("surge", i+1, s.ID), fmt.Sprintf("score %.0f", s.Score))
		t.row("target", vertexID(s.Target))
		t.row("evidence", s.Evidence())
		t.row("made", cellText(s.From)+" to "+cellText(s.Until))
		if s.InRing {
			t.row("ring", "its sources are mostly a ring's")
		}
		t.row(fmt.Sprintf("sources (%d)", s.Sources.Size), s.Sources)
	}
}

func (t *table) risk(answer *querysock.Risk) {
	t.header(len(answer.Accounts), "ACCOUNT RISK REASONS", "There are no accounts.")
	for _, a := range answer.Accounts {
		t.row(vertexID(a.ID), fmt.Sprintf("%.3f", a.Risk), strings.Join(a.Reasons, "; "))
	}
	t.gap()
	if len(answer.Unknown) > 0 {
		t.row("No live edge:", querysock.NewSet(answer.Unknown, querysock.All))
	}
	taught := fmt.Sprintf("Taught by %d fraud and %d legit labels", answer.FraudLabels, answer.LegitLabels)
	switch {
	case answer.AUC != nil:
		t.row(fmt.Sprintf("%s, with a cross-validated AUC of %.2f.", taught, *answer.AUC))
	case answer.FraudLabels > 0 && answer.LegitLabels > 0:
		t.row(taught + ". With five of each, it measures how well.")
	default:
		t.row("Risk is a ranking and no probability. Labels of both kinds teach it.")
	}
}

// exportRisk writes a table of features. A cell is empty if its index is not kept.
func exportRisk(out io.Writer, answer *querysock.Risk) {
	fmt.Fprintln(out, "id,risk,label,life,burst,fresh,group,ring,surge,nearness,in_degree,out_degree,core,d_core_in,d_core_out,d_core_both,influence")
	for _, a := range answer.Accounts {
		s, core := a.Signals, ""
		if a.Core != nil {
			core = strconv.Itoa(*a.Core)
		}
		fmt.Fprintf(out, "%s,%g,%s,%.0f,%g,%g,%.0f,%g,%g,%g,%d,%d,%s,%s,%g\n", exporttext.CSV(a.ID), a.Risk, a.Label,
			s.Life, s.Burst, s.Fresh, s.Group, s.Ring, s.Surge, s.Nearness, a.InDegree, a.OutDegree, core, dCoreCells(a.DCores), a.Influence)
	}
}

// dCoreCells gives the greatest k for which a vertex is in the (k,0)-, the (0,k)- and the (k,k)-core.
func dCoreCells(levels []int) string {
	if len(levels) == 0 {
		return ",,"
	}
	both := 0
	for k, l := range levels {
		if l >= k {
			both = k
		}
	}
	return fmt.Sprintf("%d,%d,%d", len(levels)-1, levels[0], both)
}
