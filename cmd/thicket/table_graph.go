package main

import (
	"fmt"
	"strings"

	"github.com/thicket-graph/thicket/querysock"
)

func (t *table) footer(moment querysock.Moment) {
	text := fmt.Sprintf("As of update %d", moment.Seq)
	if moment.Time != nil && moment.Time.UnixNano() != 0 { // the rows of a file without times are at 0
		text += ", at " + cellText(moment.Time)
	}
	if t.cutIDs {
		text += ". --limit 0 lists every ID"
	}
	t.gap()
	t.row(text + ".")
}

func (t *table) core(c *querysock.Core) {
	if c.Seq == 0 {
		t.row("There is no core: by then no update had come, or no snapshot was recorded.")
	} else {
		t.block(c.Block)
	}
}

func (t *table) block(b querysock.Block) {
	if b.Edges == 0 && b.Optimal == nil {
		t.row("There is no such core.")
		return
	}
	if b.Optimal == nil {
		t.row("core", kindOf(b))
	} else if *b.Optimal {
		t.row("search", "exact: no subgraph is denser")
	} else {
		t.row("search", "out of time: this is its best so far, and a longer --timeout may beat it")
	}
	t.row("edges", b.Edges)
	if b.Weight != nil {
		t.row("weight", *b.Weight)
	}
	t.row("density", b.Density)
	t.row("upper bound", b.UpperBound)
	t.row(fmt.Sprintf("sources (%d)", b.Sources.Size), b.Sources)
	t.row(fmt.Sprintf("targets (%d)", b.Targets.Size), b.Targets)
}

func kindOf(b querysock.Block) string {
	switch {
	case b.Optimal == nil:
		return "[" + numberText(b.X) + "," + numberText(b.Y) + "]"
	case *b.Optimal:
		return "exact"
	}
	return "timed out"
}

func (t *table) blocks(answer *querysock.Blocks) {
	if len(answer.Blocks) == 0 {
		t.row("There are no such blocks.")
	}
	for i, b := range answer.Blocks {
		if i > 0 {
			t.gap()
		}
		t.row("block", i+1)
		t.block(b)
	}
}

func (t *table) skyline(s *querysock.Skyline) {
	t.header(len(s.Pairs), "X Y PRODUCT", "There are no cores.")
	for _, pair := range s.Pairs {
		t.row(pair[0], pair[1], pair[0]*pair[1])
	}
	t.gap()
	t.row("gamma", s.Gamma)
}

func (t *table) influential(answer *querysock.Influential) {
	t.header(len(answer.Communities), "RANK INFLUENCE KEY SIZE MEMBERS", "There are no such communities: try a lower --k.")
	for i, c := range answer.Communities {
		t.row(i+1, c.Influence, vertexID(c.Key), c.Members.Size, c.Members)
	}
}

func (t *table) icp(tree *querysock.ICP) {
	t.header(tree.Count, "KEY INFLUENCE PARENT SIZE MEMBERS", "There is no such tree: try a lower --k.")
	for _, n := range tree.Nodes {
		t.row(vertexID(n.Key), n.Influence, n.Parent, n.Members.Size, n.Members)
	}
	t.moreNodes(tree.Count - len(tree.Nodes))
}

func (t *table) forest(tree *querysock.Forest) {
	t.header(tree.Count, "NODE PARENT L SIZE MEMBERS", "There is no such tree: try a lower --k.")
	for _, n := range tree.Nodes {
		t.row(n.ID, n.Parent, n.L, n.Members.Size, n.Members)
	}
	t.moreNodes(tree.Count - len(tree.Nodes))
}

func (t *table) moreNodes(count int) {
	if count > 0 {
		t.row(fmt.Sprintf("… and %d more: --max-nodes 0 lists them all", count))
	}
}

func (t *table) members(members querysock.Set, none string) {
	if members.Size == 0 {
		t.row(none)
	} else {
		t.row(fmt.Sprintf("members (%d)", members.Size), members)
	}
}

func (t *table) community(c *querysock.Community) {
	t.members(c.Members, "The vertex is in no such community: try a lower --k or --l.")
}

func (t *table) closest(c *querysock.Closest) {
	if c.Members.Size > 0 {
		t.row("k", c.K)
		t.row("distance", c.Distance)
	}
	t.members(c.Members, "The vertices are not connected.")
}

func (t *table) vertex(v *querysock.Vertex) {
	t.row("vertex", vertexID(v.Vertex))
	t.row("in-degree", v.InDegree)
	t.row("out-degree", v.OutDegree)
	t.row("influence", v.Influence)
	t.row("appeared", v.Appeared)
	if v.Core != nil {
		t.row("core number", v.Core)
	}
	if v.DCores != nil {
		t.row("greatest l, for k = 0, 1, …", strings.Trim(fmt.Sprint(v.DCores), "[]"))
	}
	if v.Densest != nil {
		t.row("in the densest core", partText(*v.Densest))
	}
	if v.Rings != nil && len(v.Rings) == 0 {
		t.row("in a ring", "no")
	}
	for _, ring := range v.Rings {
		t.row("in "+ringName(ring.Rank, ring.ID), fmt.Sprintf("%s, with %.0f%% of its edges inside", partText(ring.Part), 100*ring.Share))
	}
}

func partText(part querysock.Part) string {
	switch {
	case part.Source && part.Target:
		return "source and target"
	case part.Source:
		return "source"
	case part.Target:
		return "target"
	}
	return "no"
}

func (t *table) edges(subgraphs []subgraph) {
	for i, s := range subgraphs {
		if len(s) == 0 {
			continue
		}
		t.gap()
		if len(subgraphs) > 1 {
			t.row(fmt.Sprintf("Edges of number %d:", i+1))
		}
		t.row("SRC", "DST", "TIME", "WEIGHT")
		t.edgeRows(s)
	}
}

func (t *table) edgeRows(edges []querysock.Edge) {
	for _, e := range edges {
		t.row(vertexID(e.Src), vertexID(e.Dst), e.Time, e.GivenWeight)
	}
}
