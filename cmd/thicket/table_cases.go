package main

import (
	"fmt"
	"strings"

	"github.com/thicket-graph/thicket/querysock"
)

func (t *table) cases(answer *querysock.Cases) {
	t.header(len(answer.Cases), "CASE OPENED CLOSED VERDICT SCORE SOURCES EDGES TARGETS", "There are no such cases.")
	for _, c := range answer.Cases {
		t.row(caseName(c), c.Opened, c.Closed, c.Verdict, fmt.Sprintf("%.0f", c.Score), c.Sources.Size, c.Edges, c.Targets)
	}
	t.nextPage(answer.Next)
}

func caseName(c querysock.CaseSummary) string {
	if c.Graph != "" {
		return c.ID + " of graph " + c.Graph
	}
	return c.ID
}

func (t *table) nextPage(next string) {
	if next != "" {
		t.gap()
		t.row("There are more: add --after " + cellText(vertexID(next)))
	}
}

func (t *table) oneCase(c *querysock.Case) {
	state := "open since " + cellText(c.Opened)
	if !c.Open {
		state = cellText(c.Opened) + " to " + cellText(c.Closed)
	}
	t.row(caseName(c.CaseSummary), state)
	t.row("verdict", c.Verdict)
	if r := c.Ring; r != nil {
		t.row("at its peak", fmt.Sprintf("score %.0f: %d edges where %.1f are expected, lockstep %.1f, %d of %d accounts new",
			r.Score, r.Edges, r.Expected, r.Lockstep, r.NewAccounts, r.Accounts))
	} else if s := c.Surge; s != nil {
		t.row("at its peak", fmt.Sprintf("score %.0f: %s", s.Score, s.Evidence()))
	}
	t.row(fmt.Sprintf("sources (%d)", c.Sources.Size), c.Sources)
	t.row(fmt.Sprintf("targets (%d)", c.Targets.Size), c.Targets)
	t.row("edges", c.Edges)
	t.row("a verdict labels", fmt.Sprint(c.Labelled.Size, " accounts"))
	if len(c.Cut) > 0 {
		t.row("cut", "it outgrew a case's room for "+strings.Join(c.Cut, " and "))
	}
	t.gap()
	t.header(len(c.Timeline), "TIME EVENT", "It has had no alert since cases were first kept.")
	for _, event := range c.Timeline {
		text := event.Text
		if event.Silent {
			text += " (silent)"
		}
		if j := event.Judgement; j != nil {
			text = strings.TrimSuffix(fmt.Sprintf("%s, by %s at %s: %s", j.Verdict, j.By, cellText(j.At), j.Note), ": ")
		}
		t.row(event.Time, text)
	}
}

func (t *table) accountEdges(answer *querysock.Edges) {
	t.header(len(answer.EdgeList), "SRC DST TIME WEIGHT", "It has no such edges.")
	t.edgeRows(answer.EdgeList)
	t.nextPage(answer.Next)
}

func (t *table) labels(answer *querysock.Labels) {
	t.header(len(answer.Labels), "ACCOUNT VERDICT CASE BY AT NOTE", "No verdict labels any.")
	for _, l := range answer.Labels {
		t.row(vertexID(l.Vertex), l.Verdict, l.Case, l.By, l.At, l.Note)
	}
	t.nextPage(answer.Next)
}
