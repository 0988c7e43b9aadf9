package report

import (
	"fmt"
	"html"
	"math"
	"strings"
	"time"
)

// Plot sets Thicket's times beside their baselines', on a logarithmic axis.
type Plot struct {
	Title string
	Pairs []Pair
}

// Pair is one line of a Plot.
type Pair struct {
	Name, Baseline string
	Ours, Theirs   time.Duration
}

const (
	plotWidth, lineHeight = 820, 44
	plotTop, plotBottom   = 64, 40
	axisLeft, axisRight   = 200, 740

	oursColor, theirsColor = "#1a7f4b", "#b4541a"
)

// SVG draws the plot. It has a background of its own, so that it reads on a dark page too.
func (p Plot) SVG() string {
	exponent := func(d time.Duration) float64 { return math.Log10(float64(max(d, 1))) }
	low, high := math.Inf(1), math.Inf(-1)
	for _, pair := range p.Pairs {
		low = min(low, math.Floor(exponent(min(pair.Ours, pair.Theirs))))
		high = max(high, math.Floor(exponent(max(pair.Ours, pair.Theirs)))+1)
	}
	place := func(exponent float64) float64 { return axisLeft + (exponent-low)/(high-low)*(axisRight-axisLeft) }
	bottom := plotTop + lineHeight*len(p.Pairs)

	var b strings.Builder
	draw := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	label := func(x float64, y int, anchor, color, text string) {
		draw(`<text x="%.0f" y="%d" text-anchor="%s" fill="%s">%s</text>`, x, y, anchor, color, html.EscapeString(text))
	}
	draw(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" role="img" font-family="sans-serif" font-size="13">`,
		plotWidth, bottom+plotBottom)
	draw(`<title>%s</title>`, html.EscapeString(p.Title))
	draw(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	draw(`<text x="16" y="28" font-size="16" font-weight="bold">%s</text>`, html.EscapeString(p.Title))
	label(16, 48, "start", "#555", "Means, on a logarithmic axis. Left is faster.")
	for e := low; e <= high; e++ {
		draw(`<path d="M%.0f %dV%d" stroke="#e4e4e4"/>`, place(e), plotTop, bottom)
		label(place(e), bottom+20, "middle", "#555", decade(int(e)))
	}
	for i, pair := range p.Pairs {
		y, ours, theirs := plotTop+lineHeight*i+lineHeight/2, place(exponent(pair.Ours)), place(exponent(pair.Theirs))
		label(16, y+4, "start", "#000", pair.Name)
		draw(`<path d="M%.0f %dH%.0f" stroke="#999" stroke-width="2"/>`, ours, y, theirs)
		draw(`<rect x="%.0f" y="%d" width="10" height="10" fill="%s"/>`, theirs-5, y-5, theirsColor)
		draw(`<circle cx="%.0f" cy="%d" r="6" fill="%s"/>`, ours, y, oursColor)
		faster := func(x float64, color, text string) { label(x-10, y+4, "end", color, text) }
		slower := func(x float64, color, text string) { label(x+10, y+4, "start", color, text) }
		if ours > theirs {
			faster, slower = slower, faster
		}
		faster(ours, oursColor, "Thicket")
		slower(theirs, theirsColor, pair.Baseline)
	}
	draw(`</svg>`)
	return b.String()
}

// decade writes a power of ten of nanoseconds.
func decade(exponent int) string {
	unit := min(exponent/3, 3)
	return fmt.Sprintf("%.0f %s", math.Pow10(exponent-3*unit), []string{"ns", "µs", "ms", "s"}[unit])
}
