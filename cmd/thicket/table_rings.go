package main

import (
	"fmt"

	"github.com/thicket-graph/thicket/querysock"
)

func (t *table) rings(answer *querysock.Rings) {
	if len(answer.Rings) == 0 {
		t.row("There are no rings.")
	}
	for i, r := range answer.Rings {
		if i > 0 {
			t.gap()
		}
		t.row(ringName(i+1, r.ID), fmt.Sprintf("score %.0f, density %.2f, lockstep %.1f", r.Score, r.Density, r.Lockstep))
		if r.Standing {
			t.row("standing", "it looks like one of the site's own groups")
		}
		t.row("edges", fmt.Sprintf("%d where %.1f are expected, a lift of %.1f", r.Edges, r.Expected, r.Lift))
		t.row("made", cellText(r.FirstSeen)+" to "+cellText(r.LastSeen))
		t.row("80% of them", cellText(r.BusyFrom)+" to "+cellText(r.BusyUntil))
		t.row("new accounts", fmt.Sprintf("%d of %d appeared since %s", r.NewAccounts, r.Accounts, cellText(r.NewSince)))
		t.row(fmt.Sprintf("sources (%d)", r.Sources.Size), r.Sources)
		t.row(fmt.Sprintf("targets (%d)", r.Targets.Size), r.Targets)
		// A part of the members, in order of ID, would tell nothing.
		if len(r.Members) == r.Accounts {
			t.ringMembers(r.Members)
		}
	}
	if t.cutIDs {
		t.gap()
		t.row("A ring that is listed in full comes with each account's share of edges inside it.")
	}
}

func (t *table) ringMembers(members []querysock.RingMember) {
	t.gap()
	t.row("ACCOUNT", "PART", "EDGES INSIDE", "SHARE", "NEW")
	for _, m := range members {
		isNew := ""
		if m.New {
			isNew = "new"
		}
		part := partText(querysock.Part{Source: m.Source, Target: m.Target})
		t.row(vertexID(m.ID), part, fmt.Sprintf("%d of %d", m.Inside, m.Degree), fmt.Sprintf("%.0f%%", 100*m.Share), isNew)
	}
}

func ringName(rank int, id string) string { return rankedName("ring", rank, id) }

func rankedName(kind string, rank int, id string) string {
	if id == "" {
		return fmt.Sprintf("%s %d", kind, rank)
	}
	return fmt.Sprintf("%s %d (%s)", kind, rank, id)
}
