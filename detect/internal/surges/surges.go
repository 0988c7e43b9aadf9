// Package surges finds the targets that gain sources which are unlike everyone else's.
package surges

import (
	"cmp"
	"context"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/detect/internal/scene"
)

// The kinds of surge: what is unusual about its sources, if anything.
const (
	New   = "new"
	Idle  = "idle"
	Burst = "burst"
)

const (
	// leastSources and leastScore are those of a surge that is worth listing.
	leastSources = 10
	leastScore   = 25
	// leastOdds is how many times the usual odds of a fresh source a surge must
	// have. Among enough edges, any popular account differs a little from the rest.
	leastOdds = 4
	// leastIdleShare is the least share of a burst's sources that must be idle.
	// Most accounts of most sites are, so a post that goes viral has many.
	leastIdleShare = 0.9
	// An edge is compared with so many around it, and with crowdFactor for each
	// fresh source of its target, lest a few purchases at once excuse each other.
	leastCompared = 256
	crowdFactor   = 8
	// priorEdges is the weight of the whole graph's share, beside those edges'.
	priorEdges = 16
)

// Surge is a span in which a target gained unusual sources.
type Surge struct {
	Target       int32
	Kind         string
	Sources      []int32 // those of that kind
	From, Until  int64
	Edges, Fresh int
	Score, Usual float64
}

// Whole returns the best surge of each target that has one.
func Whole(ctx context.Context, s *scene.Scene) ([]Surge, error) {
	var found []Surge
	t := target{scene: s}
	for v := range int32(s.Len()) {
		if _, in := s.Degrees(v); in >= leastSources && ctx.Err() == nil {
			found = t.appendBest(found, v)
		}
	}
	return found, ctx.Err()
}

// Newest returns the surges, but no plain bursts, that show in so many of the newest edges.
func Newest(s *scene.Scene, edges int) (found []Surge) {
	type tally struct{ edges, fresh, idle float64 }
	all, rough, gained := s.Timeline.Newest(float64(edges)), scene.NewTally(edges), map[int32]tally{}
	for e := range s.Newest(edges) {
		rough.Add(e.Dst)
	}
	for e := range s.Newest(edges) {
		if rough.Count(e.Dst) < leastSources {
			continue
		}
		var fresh, idle float64
		if s.Fresh(e.Src, e.Time) {
			fresh = 1
		}
		if s.Idle(e.Src) {
			idle = 1
		}
		g := gained[e.Dst]
		gained[e.Dst] = tally{g.edges + 1, g.fresh + fresh, g.idle + idle}
	}
	t := target{scene: s}
	for v, g := range gained {
		if g.edges < leastSources {
			continue
		}
		// A popular account is read in full only if its newest edges give a reason.
		usual := min(freshShare(s.Timeline.Total), freshShare(all.Minus(scene.Count{Edges: g.edges, FreshSources: g.fresh})))
		manyFresh := 2*scene.ShareSurprise(g.fresh, g.edges, usual) >= leastScore && 2*odds(g.fresh/g.edges) >= leastOdds*odds(usual)
		if manyFresh || g.idle >= leastIdleShare*g.edges {
			found = t.appendBest(found, v)
		}
	}
	return slices.DeleteFunc(found, func(s Surge) bool { return s.Kind == Burst })
}

func freshShare(c scene.Count) float64 {
	edges := max(0, c.Edges)
	return (min(edges, max(0, c.FreshSources)) + 1) / (edges + 2)
}

func odds(share float64) float64 { return share / (1 - share) }

// target holds one target's edges, and is used again for the next.
type target struct {
	scene *scene.Scene
	edges []algo.Edge // by rising time
	fresh []int       // how many of the edges before each have a fresh source
	usual []float64   // how many would, at everyone else's rate
	ranks []float64
}

func (t *target) appendBest(found []Surge, v int32) []Surge {
	t.edges = slices.AppendSeq(t.edges[:0], t.scene.In(v))
	slices.SortFunc(t.edges, func(a, b algo.Edge) int { return cmp.Compare(a.Time, b.Time) })
	t.fresh = append(t.fresh[:0], 0)
	for i, e := range t.edges {
		t.fresh = append(t.fresh, t.fresh[i])
		if t.scene.Fresh(e.Src, e.Time) {
			t.fresh[i+1]++
		}
	}
	if best := t.bestOfFresh(); best.score >= leastScore {
		return append(found, t.describe(best, New, func(e algo.Edge) bool { return t.scene.Fresh(e.Src, e.Time) }))
	}
	burst := t.bestBurst()
	if burst.score < leastScore {
		return found
	}
	idle := t.describe(burst, Idle, func(e algo.Edge) bool { return t.scene.Idle(e.Src) })
	k, n := float64(len(idle.Sources)), float64(idle.Edges)
	idle.Score, idle.Usual = scene.ShareSurprise(k, n, t.scene.IdleShare), n*t.scene.IdleShare
	if k >= leastIdleShare*n && odds(k/n) >= leastOdds*odds(t.scene.IdleShare) && idle.Score >= leastScore {
		return append(found, idle)
	}
	return append(found, t.describe(burst, Burst, func(algo.Edge) bool { return true }))
}

// span is the edges from start up to end, with their score.
type span struct {
	start, end   int
	score, usual float64
}

// eachSpan calls try with every run of at least leastSources edges that ends
// at one of their times, and goes back by a length. It never parts ties.
func (t *target) eachSpan(length int64, try func(start, end int)) {
	start := 0
	for i, e := range t.edges {
		for t.edges[start].Time < e.Time-length {
			start++
		}
		if end := i + 1; end-start >= leastSources && (end == len(t.edges) || t.edges[end].Time > e.Time) {
			try(start, end)
		}
	}
}

// bestOfFresh tries spans of the whole window, and of each half of that in turn.
func (t *target) bestOfFresh() (best span) {
	if t.fresh[len(t.edges)] < leastSources {
		return best
	}
	t.measureUsual()
	for length, tried := t.scene.Window, true; tried && length >= t.scene.Window>>20 && length > 0; length /= 2 {
		tried = false
		t.eachSpan(length, func(start, end int) {
			k, n, usual := float64(t.fresh[end]-t.fresh[start]), float64(end-start), t.usual[end]-t.usual[start]
			tried = tried || k >= leastSources
			if k < leastSources || k*(n-usual) < leastOdds*usual*(n-k) {
				return
			}
			if score := scene.ShareSurprise(k, n, usual/n); score > best.score {
				best = span{start, end, score, usual}
			}
		})
	}
	return best
}

// measureUsual compares each edge with everyone else's just before it, since
// the share of fresh sources moves: when a stream starts, they all are.
func (t *target) measureUsual() {
	line := t.scene.Timeline
	compared := float64(max(leastCompared, crowdFactor*t.fresh[len(t.edges)]))
	overall := freshShare(line.Total.Minus(scene.Count{Edges: float64(len(t.edges)), FreshSources: float64(t.fresh[len(t.edges)])}))
	t.ranks = t.ranks[:0]
	for _, e := range t.edges {
		first, last := line.Place(e.Time)
		t.ranks = append(t.ranks, (first+last)/2)
	}
	t.usual = append(t.usual[:0], 0)
	oldest, newest := 0, 0 // the target's own edges among those compared
	for i, e := range t.edges {
		first, last := line.Place(e.Time)
		last = min(max(last, first+compared), line.Total.Edges)
		first = max(0, min(first, last-leastCompared))
		for oldest < i && t.ranks[oldest] > last {
			oldest++
		}
		for newest <= i || newest < len(t.edges) && t.ranks[newest] >= first {
			newest++
		}
		all := line.Newest(last).Minus(line.Newest(first))
		edges := max(0, all.Edges-float64(newest-oldest))
		fresh := min(edges, max(0, all.FreshSources-float64(t.fresh[newest]-t.fresh[oldest])))
		t.usual = append(t.usual, t.usual[i]+(fresh+priorEdges*overall)/(edges+priorEdges))
	}
}

// bestBurst compares the edges of each day, and of each quarter of a window, with the target's own share of the traffic before.
func (t *target) bestBurst() (best span) {
	line := t.scene.Timeline
	for _, length := range []int64{t.scene.Day, t.scene.Window / 4} {
		t.eachSpan(length, func(start, end int) {
			until := t.edges[end-1].Time
			usual := line.Usual(start, line.After(until-length-1), line.After(until))
			if score := scene.CountSurprise(float64(end-start), usual); score > best.score && float64(end-start) >= leastOdds*usual {
				best = span{start, end, score, usual}
			}
		})
	}
	return best
}

func (t *target) describe(best span, kind string, counts func(algo.Edge) bool) Surge {
	edges := t.edges[best.start:best.end]
	s := Surge{
		Target: edges[0].Dst, Kind: kind, From: edges[0].Time, Until: edges[len(edges)-1].Time,
		Edges: len(edges), Fresh: t.fresh[best.end] - t.fresh[best.start], Score: best.score, Usual: best.usual,
	}
	for _, e := range edges {
		if counts(e) {
			s.Sources = append(s.Sources, e.Src)
		}
	}
	return s
}
