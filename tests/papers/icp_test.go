package papers

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// Li, Qin, Yu and Mao, "Influential Community Search in Large Networks".

// icpFigure1 gives each vertex its number as its influence.
func icpFigure1(t *testing.T) figure {
	f := draw(t, `01>02,06,08,15  02>03  03>04,05  04>05
		06>07,09,10,11  07>10,11  08>09,11  09>10,11
		12>13,14,15  13>14,15  14>15`)
	for v := 1; v <= 15; v++ {
		f.apply(maintain.Update{Op: maintain.SetInfluence, Vertex: fmt.Sprintf("%02d", v), Value: float64(v)})
	}
	return f
}

func (f figure) top(r int, nonContained bool) string {
	var communities []string
	for _, c := range must(f.Influential(f.t.Context(), querysock.InfluentialQuery{K: 2, Top: r, NonContained: nonContained})).Communities {
		communities = append(communities, fmt.Sprint(c.Influence, ":", braces(c.Members)))
	}
	return strings.Join(communities, " ")
}

// treeVertices lists those of tree k that have a parent of the given key, or all for "".
func (f figure) treeVertices(k int, parent string) string {
	var vertices []string
	for _, node := range slices.Backward(must(f.ICP(f.t.Context(), querysock.ICPQuery{K: k})).Nodes) {
		if parent == "" || node.Parent != nil && *node.Parent == parent {
			vertices = append(vertices, braces(node.Members))
		}
	}
	return strings.Join(vertices, " ")
}

func TestInfluentialCommunities(t *testing.T) {
	f := icpFigure1(t)
	f.want("Example 1 and Problem 1", f.top(2, false), "13:{13 14 15} 12:{12 13 14 15}")
	f.want("Example 2", f.top(10, true), "13:{13 14 15} 8:{08 09 11} 3:{03 04 05}")
	f.want("Example 3, the root's children", f.treeVertices(2, "01"), "{03 04 05} {06} {12}")
}

func TestICPIndexThroughAnInsertAndBack(t *testing.T) {
	table1 := []string{
		"{01} {02} {03} {04 05} {06} {07} {08} {09 10 11} {12} {13} {14 15}",
		"{01 02} {03 04 05} {06} {07 10} {08 09 11} {12} {13 14 15}",
		"{01 08} {06 07 09 10 11} {12 13 14 15}",
	}
	f := icpFigure1(t)
	wantTrees := func(what string, trees ...string) {
		for i, tree := range append(trees, "") {
			f.want(fmt.Sprint(what, ", tree ", i+1), f.treeVertices(i+1, ""), tree)
		}
	}
	wantTrees("Table 1", table1...)
	f.change(maintain.Add, "10>11")
	wantTrees("Section 5",
		"{01} {02} {03} {04 05} {06} {07} {08} {09} {10 11} {12} {13} {14 15}",
		"{01 02} {03 04 05} {06} {07} {08} {09 10 11} {12} {13 14 15}",
		table1[2])
	f.change(maintain.Remove, "10>11")
	wantTrees("Table 1 again", table1...)
}
