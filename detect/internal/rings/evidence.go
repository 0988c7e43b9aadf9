package rings

import (
	"cmp"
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

// standard is what it takes to be a campaign: so much lockstep, or a side with
// so great a share of its edges inside, and mostly not there a window ago.
type standard struct{ lockstep, devotion float64 }

var (
	twoSided = standard{lockstep: 1, devotion: 0.8}
	// Colleagues and friends are each other's targets, and have busy days and few other contacts too.
	amongThemselves = standard{lockstep: 2, devotion: 0.95}
)

// judge sets Standing in the rings of one search.
func judge(s *scene.Scene, found []Ring) {
	outside := s.Edges
	for _, r := range found {
		outside -= len(r.Edges)
	}
	for i := range found {
		r := &found[i]
		r.Standing = r.isWhatRemains(s, outside) || !r.isCampaign(s)
	}
}

func (r *Ring) isCampaign(s *scene.Scene) bool {
	least := twoSided
	if r.isAmongThemselves() {
		least = amongThemselves
	}
	madeForIt := func(side []int32, volume int) bool {
		young := 0
		for _, v := range side {
			if s.Young(v) {
				young++
			}
		}
		return float64(len(r.Edges)) >= least.devotion*float64(volume) && 2*young >= len(side)
	}
	if r.Lockstep >= least.lockstep {
		return true
	}
	out, in := r.volumes(s)
	return (madeForIt(r.Sources, out) || madeForIt(r.Targets, in)) && !r.isClub() && !r.isWholeSite(s)
}

func (r *Ring) isAmongThemselves() bool {
	isTarget, both := setOf(r.Targets), 0
	for _, v := range r.Sources {
		if isTarget[v] {
			both++
		}
	}
	return 2*both >= len(r.Sources)
}

func (r *Ring) isThin() bool { return 10*len(r.Edges) < len(r.Sources)*len(r.Targets) }

// isWholeSite says whether it is a thin web over most of the targets. Beside a
// large surge, all the rest of a site keeps to itself too.
func (r *Ring) isWholeSite(s *scene.Scene) bool { return 2*len(r.Targets) > s.Targets && r.isThin() }

// isWhatRemains says whether it is the site beside other rings: it has more
// edges than lie outside them all, and some of the graph's oldest tenth.
func (r *Ring) isWhatRemains(s *scene.Scene, outside int) bool {
	_, rank := s.Timeline.Place(r.Edges[0].Time)
	besideOthers := outside+len(r.Edges) < s.Edges
	return besideOthers && len(r.Edges) > outside && rank >= 0.9*s.Timeline.Total.Edges && (r.isThin() || r.isAmongThemselves())
}

// isClub says whether its members came to answer each other over time, as in a school class.
func (r *Ring) isClub() bool {
	edges, answered := make(map[pair]bool, len(r.Edges)), 0
	for _, e := range r.Edges {
		edges[pair{e.Src, e.Dst}] = true
		if edges[pair{e.Dst, e.Src}] {
			answered += 2
		}
	}
	return 2*answered >= len(r.Edges) && r.Edges[0].Time < r.Edges[len(r.Edges)-1].Time
}
