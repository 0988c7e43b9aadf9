package rings

import (
	"math"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/detect/internal/scene"
)

const (
	// uniformGap is the median distance between two uniform points from 0 to 1.
	uniformGap = 1 - math.Sqrt2/2
	// mostCompared bounds the edges of one target whose pairs are measured.
	mostCompared = 32
)

// place is where an edge lies on some scale. Other edges of the same time give it a width.
type place struct{ middle, width float64 }

// lockstep is ln(uniformGap / g), where g is the usual gap between two edges of
// one target, as a share of the other live edges. The edges are by rising time.
func lockstep(line scene.Timeline, edges []algo.Edge) float64 {
	others := line.Total.Edges - float64(len(edges))
	if others < 1 {
		return 0
	}
	byRank, byTime := map[int32][]place{}, map[int32][]place{}
	for start, end := 0, 0; start < len(edges); start = end {
		for end < len(edges) && edges[end].Time == edges[start].Time {
			end++
		}
		first, last := line.Place(edges[start].Time)
		first -= float64(len(edges) - end)
		last = max(first, last-float64(len(edges)-start))
		for _, e := range edges[start:end] {
			byRank[e.Dst] = append(byRank[e.Dst], place{(first + last) / 2, last - first})
			byTime[e.Dst] = append(byTime[e.Dst], place{middle: float64(e.Time)})
		}
	}
	gap := max(usualGap(byRank), uniformGap) / others
	// One flood of edges squeezes all the other ranks together, so the gap must be short in time too.
	if span := line.Span(); span > 0 {
		gap = max(gap, usualGap(byTime)/span)
	}
	return math.Log(uniformGap / gap)
}

// usualGap is the median of the targets' median gaps, weighted by their edges.
func usualGap(places map[int32][]place) float64 {
	var gaps []float64
	for _, list := range places {
		if len(list) > 1 {
			gaps = append(gaps, slices.Repeat([]float64{medianGap(list)}, len(list))...)
		}
	}
	if len(gaps) == 0 {
		return math.MaxFloat32
	}
	return median(gaps)
}

// medianGap takes edges of one time to be spread evenly over their width, so that a file with no times has no lockstep.
func medianGap(places []place) float64 {
	step := (len(places) + mostCompared - 1) / mostCompared
	var gaps []float64
	for i := 0; i < len(places); i += step {
		for j := i + step; j < len(places); j += step {
			a, b := places[i], places[j]
			gaps = append(gaps, max(math.Abs(a.middle-b.middle), uniformGap*max(a.width, b.width)))
		}
	}
	return median(gaps)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
