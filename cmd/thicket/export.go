package main

import (
	"fmt"
	"html"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/internal/exporttext"
	"github.com/thicket-graph/thicket/querysock"
)

// exporter writes an answer's subgraphs, numbered from 1 as "group". It leaves any error to the writer, which must keep it.
type exporter func(io.Writer, []subgraph)

var exporters = map[string]exporter{"csv": exportCSV, "graphml": exportGraphML, "dot": exportDOT}

// subgraph is the edges of one block, community or ring.
type subgraph = []querysock.Edge

func exportAnswer(out io.Writer, answer any, export exporter) {
	switch a := answer.(type) {
	case *querysock.Risk:
		exportRisk(out, a)
	case *querysock.Edges:
		export(out, []subgraph{a.EdgeList})
	default:
		export(out, subgraphsOf(answer))
	}
}

func subgraphsOf(answer any) (all []subgraph) {
	switch a := answer.(type) {
	case *querysock.Core:
		all = append(all, a.EdgeList)
	case *querysock.Case:
		all = append(all, a.EdgeList)
	case *querysock.Community:
		all = append(all, a.EdgeList)
	case *querysock.Closest:
		all = append(all, a.EdgeList)
	case *querysock.Blocks:
		for _, block := range a.Blocks {
			all = append(all, block.EdgeList)
		}
	case *querysock.Influential:
		for _, community := range a.Communities {
			all = append(all, community.EdgeList)
		}
	case *querysock.Rings:
		for _, ring := range a.Rings {
			all = append(all, ring.EdgeList)
		}
	case *querysock.Surges:
		for _, surge := range a.Surges {
			all = append(all, surge.EdgeList)
		}
	}
	return all
}

// exportCSV gives an edge a row for each group that holds it.
func exportCSV(out io.Writer, subgraphs []subgraph) {
	fmt.Fprintln(out, "source,target,time,weight,group")
	for i, s := range subgraphs {
		for _, e := range s {
			fmt.Fprintf(out, "%s,%s,%s,%s,%d\n", exporttext.CSV(e.Src), exporttext.CSV(e.Dst), e.Time.Format(time.RFC3339Nano), exportedWeight(e), i+1)
		}
	}
}

func exportGraphML(out io.Writer, subgraphs []subgraph) {
	fmt.Fprint(out, `<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="part" for="node" attr.name="part" attr.type="string"/>
  <key id="time" for="edge" attr.name="time" attr.type="string"/>
  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>
  <key id="group" for="edge" attr.name="group" attr.type="int"/>
  <graph edgedefault="directed">
`)
	parts, edges := merge(subgraphs)
	for _, id := range slices.Sorted(maps.Keys(parts)) {
		fmt.Fprintf(out, `    <node id="%s"><data key="label">%[1]s</data><data key="part">%s</data></node>`+"\n", xmlText(id), partText(parts[id]))
	}
	for _, e := range edges {
		fmt.Fprintf(out, `    <edge source="%s" target="%s"><data key="time">%s</data><data key="weight">%s</data><data key="group">%d</data></edge>`+"\n",
			xmlText(e.Src), xmlText(e.Dst), e.Time.Format(time.RFC3339Nano), exportedWeight(e.Edge), e.group)
	}
	fmt.Fprint(out, "  </graph>\n</graphml>\n")
}

// XML would turn these into spaces in an attribute.
var xmlSpaces = strings.NewReplacer("\t", "&#9;", "\n", "&#10;")

func xmlText(id string) string { return xmlSpaces.Replace(html.EscapeString(exporttext.ID(id))) }

// exportDOT calls the weight "amount", since Graphviz lays a graph out by "weight".
func exportDOT(out io.Writer, subgraphs []subgraph) {
	fmt.Fprintln(out, "digraph thicket {\n  rankdir=LR;")
	parts, edges := merge(subgraphs)
	for _, id := range slices.Sorted(maps.Keys(parts)) {
		// Graphviz reads entities in a label.
		fmt.Fprintf(out, "  %s [label=%s, part=%q];\n", dotText(id), strings.ReplaceAll(dotText(id), "&", "&amp;"), partText(parts[id]))
	}
	for _, e := range edges {
		fmt.Fprintf(out, "  %s -> %s [time=%q, amount=%q, group=%d];\n", dotText(e.Src), dotText(e.Dst), e.Time.Format(time.RFC3339Nano), exportedWeight(e.Edge), e.group)
	}
	fmt.Fprintln(out, "}")
}

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func dotText(id string) string { return `"` + dotEscapes.Replace(exporttext.ID(id)) + `"` }

type groupedEdge struct {
	querysock.Edge
	group int
}

// merge makes one graph, in which an edge belongs to the first group that holds it.
func merge(subgraphs []subgraph) (parts map[string]querysock.Part, edges []groupedEdge) {
	parts, seen := map[string]querysock.Part{}, map[[2]string]bool{}
	for i, s := range subgraphs {
		for _, e := range s {
			if pair := [2]string{e.Src, e.Dst}; !seen[pair] {
				seen[pair] = true
				parts[e.Src] = querysock.Part{Source: true, Target: parts[e.Src].Target}
				parts[e.Dst] = querysock.Part{Source: parts[e.Dst].Source, Target: true}
				edges = append(edges, groupedEdge{e, i + 1})
			}
		}
	}
	return parts, edges
}

func exportedWeight(e querysock.Edge) string { return strconv.FormatFloat(e.GivenWeight, 'f', -1, 64) }
