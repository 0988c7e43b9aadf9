package report

import (
	"encoding/xml"
	"slices"
	"testing"
	"time"
)

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Count(1_002_030), "1,002,030"},
		{Number(0), "0"},
		{Number(0.0714), "0.071"},
		{Number(0.999), "1.0"},
		{Number(2.84), "2.8"},
		{Number(9.97), "10"},
		{Number(123.4), "123"},
		{Number(11_997), "12,000"},
		{Time(1500 * time.Nanosecond), "1.5 µs"},
		{Time(42 * time.Millisecond), "42 ms"},
		{Time(3 * time.Second), "3.0 s"},
		{Ratio(time.Second, time.Millisecond), "1,000×"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestPlaceRewritesOnlyItsOwnTable(t *testing.T) {
	table := NewTable("b", "x", "y")
	table.Add("1")
	const other = "<!-- table a -->\nkept\n<!-- end a -->\n"
	const want = other + "<!-- table b -->\n\n| x | y |\n| --- | --- |\n| 1 |  |\n\n<!-- end b -->\nafter"
	for _, page := range []string{other + "<!-- table b -->\nold\n<!-- end b -->\nafter", want} {
		if got, err := table.Place(page); got != want || err != nil {
			t.Errorf("got %q, %v", got, err)
		}
	}
	for _, page := range []string{other, "<!-- table b -->\nold", "old\n<!-- end b -->"} {
		if _, err := table.Place(page); err == nil {
			t.Errorf("no error for %q", page)
		}
	}
}

func TestPlotIsLogarithmic(t *testing.T) {
	var svg struct {
		Texts []string `xml:"text"`
		Dots  []struct {
			X int `xml:"cx,attr"`
		} `xml:"circle"`
	}
	plot := Plot{"a < b", []Pair{{"one", "x", 1e3, 5e4}, {"two", "y", 1e4, 2e3}}}
	if err := xml.Unmarshal([]byte(plot.SVG()), &svg); err != nil {
		t.Fatal(err)
	}
	if len(svg.Dots) != 2 || svg.Dots[0].X != axisLeft || svg.Dots[1].X != (axisLeft+axisRight)/2 {
		t.Errorf("dots at %v, want the start and the middle of the axis", svg.Dots)
	}
	for _, text := range []string{"a < b", "1 µs", "100 µs"} {
		if !slices.Contains(svg.Texts, text) {
			t.Errorf("%q is not among %q", text, svg.Texts)
		}
	}
}
