package main

import (
	"encoding/csv"
	"encoding/xml"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/thicket-graph/thicket/querysock"
)

var awkwardIDs = []string{
	"007", "-5", "=HYPERLINK(\"x\")", " =1+1", "+1", "@sum", "\t1", "'a", "a", `a,"b"`, "two\nlines", "a\rb", `end\`, `\N`, "é &amp; 日本",
	`</node><script>`, `"]; x -> y [a="`, "\x1b[2J", `"\x1b[2J"`, "\u009b2J", "\x00", "\uffff",
}

// exported returns each awkward ID's edge to "hub", twice, in a format.
func exported(t *testing.T, format string) string {
	var edges subgraph
	for _, id := range awkwardIDs {
		edges = append(edges, querysock.Edge{Src: id, Dst: "hub", Time: time.Unix(1, 5e8).UTC(), Weight: 0, GivenWeight: -1e-6})
	}
	var out strings.Builder
	exporters[format](&out, []subgraph{edges, edges})
	if strings.ContainsFunc(out.String(), func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }) {
		t.Errorf("%s holds a control code: %q", format, out.String())
	}
	return out.String()
}

// originalID is how a reader of an export gets an ID back: it takes off only quotes that were needed.
func originalID(text string) string {
	if inner, err := strconv.Unquote(text); err == nil && (strings.ContainsAny(inner, "\r\x1b\u009b\x00\uffff") || originalID(inner) != inner) {
		return inner
	}
	return text
}

func TestCSVHoldsEveryIDAndNoFormula(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(exported(t, "csv"))).ReadAll()
	if err != nil || len(rows) != 1+2*len(awkwardIDs) {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	for i, row := range rows[1:] {
		if strings.ContainsAny(strings.TrimLeft(row[0], " ")[:1], "=+-@\t\r\n") {
			t.Errorf("%q could be a formula", row[0])
		}
		row[0] = originalID(strings.TrimPrefix(row[0], "'"))
		want := []string{awkwardIDs[i%len(awkwardIDs)], "hub", "1970-01-01T00:00:01.5Z", "-0.000001", strconv.Itoa(1 + i/len(awkwardIDs))}
		if !slices.Equal(row, want) {
			t.Errorf("got %q, want %q", row, want)
		}
	}
}

func TestGraphMLHoldsEveryIDOnce(t *testing.T) {
	var file struct {
		Nodes []struct {
			ID string `xml:"id,attr"`
		} `xml:"graph>node"`
		Edges []struct {
			Source string `xml:"source,attr"`
		} `xml:"graph>edge"`
	}
	err := xml.Unmarshal([]byte(exported(t, "graphml")), &file)
	if err != nil || len(file.Nodes) != len(awkwardIDs)+1 || len(file.Edges) != len(awkwardIDs) {
		t.Fatalf("%+v, %v", file, err)
	}
	for i, e := range file.Edges {
		if originalID(e.Source) != awkwardIDs[i] {
			t.Errorf("got %q, want %q", e.Source, awkwardIDs[i])
		}
	}
}

func TestDOTKeepsIDsInsideTheirQuotes(t *testing.T) {
	text := exported(t, "dot")
	for _, want := range []string{`"end\\" -> "hub"`, `"\"]; x -> y [a=\"" -> "hub"`, `"two\nlines" -> "hub"`, `label="\\N"`, `label="é &amp;amp; 日本"`} {
		if strings.Count(text, want) != 1 {
			t.Errorf("want %s once in\n%s", want, text)
		}
	}
}
