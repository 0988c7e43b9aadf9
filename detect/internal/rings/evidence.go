package rings

import (
	"cmp"
	"math"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/detect/internal/scene"
)

// Ring is a block with more edges than its members' degrees explain.
type Ring struct {
	Lead
	Edges           []algo.Edge // from Sources to Targets, by rising time
	Score, Expected float64
	Lockstep        float64
	Standing        bool
}

func describe(s *scene.Scene, lead Lead) Ring {
	r := Ring{Lead: lead, Edges: Between(s, lead)}
	slices.SortFunc(r.Edges, func(a, b algo.Edge) int { return cmp.Compare(a.Time, b.Time) })
	r.Lockstep = lockstep(s.Timeline, r.Edges)
	r.Standing = !r.isCampaign(s)
	return r
}

// Between lists the edges from a lead's sources to its targets. It reads the side that has fewer.
func Between(s *scene.Scene, lead Lead) (edges []algo.Edge) {
	out, in := lead.volumes(s)
	read, others, list := lead.Sources, lead.Targets, s.Out
	if in < out {
		read, others, list = lead.Targets, lead.Sources, s.In
	}
	isOther := setOf(others)
	for _, v := range read {
		for e := range list(v) {
			if isOther[e.Src+e.Dst-v] {
				edges = append(edges, e)
			}
		}
	}
	return edges
}

// volumes counts the edges out of the sources, and into the targets.
func (l Lead) volumes(s *scene.Scene) (out, in int) {
	for _, v := range l.Sources {
		degree, _ := s.Degrees(v)
		out += degree
	}
	for _, v := range l.Targets {
		_, degree := s.Degrees(v)
		in += degree
	}
	return out, in
}

func setOf(vertices []int32) map[int32]bool {
	set := make(map[int32]bool, len(vertices))
	for _, v := range vertices {
		set[v] = true
	}
	return set
}

const (
	leastLockstep = 1
	// leastDevotion is the share of a side's edges that lie inside a ring whose members do little else.
	leastDevotion = 0.8
)

// isCampaign says whether the edges came together, or else one side does
// little else and was mostly not there a window ago.
func (r *Ring) isCampaign(s *scene.Scene) bool {
	madeForIt := func(side []int32, volume int) bool {
		young := 0
		for _, v := range side {
			if s.Graph().Appeared(v) > s.Clock()-s.Window {
				young++
			}
		}
		return float64(len(r.Edges)) >= leastDevotion*float64(volume) && 2*young >= len(side)
	}
	out, in := r.volumes(s)
	return r.Lockstep >= leastLockstep || madeForIt(r.Sources, out) || madeForIt(r.Targets, in)
}

const (
	// uniformGap is the median distance between two uniform points from 0 to 1.
	uniformGap = 1 - math.Sqrt2/2
	// mostCompared bounds the edges of one target whose pairs are measured.
	mostCompared = 32
)

// place is where an edge's time lies among everyone else's edges. Those of the same time give it a width.
type place struct{ middle, width float64 }

// lockstep is ln(uniformGap / g), where g is the median gap between two edges
// of one target, as a share of the other live edges. The edges are by rising time.
func lockstep(line scene.Timeline, edges []algo.Edge) float64 {
	others := line.Total.Edges - float64(len(edges))
	if others < 1 {
		return 0
	}
	places := map[int32][]place{}
	for start, end := 0, 0; start < len(edges); start = end {
		for end < len(edges) && edges[end].Time == edges[start].Time {
			end++
		}
		first, last := line.Place(edges[start].Time)
		first -= float64(len(edges) - end)
		last = max(first, last-float64(len(edges)-start))
		for _, e := range edges[start:end] {
			places[e.Dst] = append(places[e.Dst], place{(first + last) / 2, last - first})
		}
	}
	var gaps []float64 // a target's, once for each of its edges
	for _, list := range places {
		if len(list) > 1 {
			gaps = append(gaps, slices.Repeat([]float64{medianGap(list)}, len(list))...)
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	return math.Log(uniformGap * others / max(median(gaps), uniformGap))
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
