package scene

import (
	"iter"
	"slices"
	"sort"

	"github.com/thicket-graph/thicket/algo"
)

// maxSteps is the resolution of a timeline. One of fewer edges is exact.
const maxSteps = 1 << 12

// Count counts some edges, and those of them whose source or target was fresh.
type Count struct{ Edges, FreshSources, FreshTargets float64 }

// Minus returns the difference.
func (c Count) Minus(d Count) Count { return c.plus(d, -1) }

func (c Count) plus(d Count, times float64) Count {
	return Count{c.Edges + times*d.Edges, c.FreshSources + times*d.FreshSources, c.FreshTargets + times*d.FreshTargets}
}

func between(a, b Count, share float64) Count { return a.plus(b.Minus(a), share) }

// Timeline counts the live edges back from the newest. Measuring time by that
// count cancels daily rhythms and growth.
type Timeline struct {
	knots []knot  // by falling time; edges are spread evenly between them
	times []int64 // the knots', packed close for searches
	// Total counts all the edges. Any that the knots lack are older, at unknown times.
	Total Count
}

type knot struct {
	time         int64
	after, since Count // the edges later than time, and those with the ones at it
}

// measure puts knots only where the time changes, so that the order of ties leaves no trace.
func (s *Scene) measure(newest iter.Seq[algo.Edge], count int) Timeline {
	var knots []knot
	var open knot
	step, placed := float64(count/maxSteps+1), 0.0
	for e := range newest {
		if open.since.Edges > 0 && e.Time < open.time {
			if len(knots) == 0 || open.since.Edges-placed >= step {
				knots, placed = append(knots, open), open.since.Edges
			}
			open.after = open.since
		}
		open.time = e.Time
		open.since.Edges++
		if s.Fresh(e.Src, e.Time) {
			open.since.FreshSources++
		}
		if s.Fresh(e.Dst, e.Time) {
			open.since.FreshTargets++
		}
	}
	if open.since.Edges > 0 {
		knots = append(knots, open)
	}
	return newTimeline(knots, open.since)
}

func newTimeline(knots []knot, total Count) Timeline {
	times := make([]int64, len(knots))
	for i, k := range knots {
		times[i] = k.time
	}
	return Timeline{knots, times, total}
}

// after drops the edges at or before a time.
func (l Timeline) after(time int64) Timeline {
	kept := l.knots[:l.find(time)]
	if len(kept) == 0 {
		return Timeline{}
	}
	return Timeline{kept, l.times[:len(kept)], kept[len(kept)-1].since}
}

// continued extends the timeline of a graph's newest edges to all of them, with
// what an older timeline says of the times before.
func (l Timeline) continued(older Timeline, edges int) Timeline {
	if len(l.knots) == 0 || l.Total.Edges >= float64(edges) {
		return l
	}
	last, usual := len(l.knots)-1, l.Total
	if older.Total.Edges > 0 {
		usual = older.Total
	}
	rest := older.knots[older.find(l.knots[last].time-1):]
	var known Count
	if len(rest) > 0 {
		known = older.Total.Minus(rest[0].after)
	}
	// Neither has seen the edges between the two, and some may share the last knot's time.
	unseen := max(0, float64(edges)-l.Total.Edges-known.Edges)
	reached := l.Total.plus(usual, unseen/usual.Edges)
	knots := slices.Clone(l.knots)
	if len(rest) == 0 {
		knots[last].since = reached
	}
	for _, k := range rest {
		shift := reached.Minus(rest[0].after)
		knots = append(knots, knot{k.time, k.after.plus(shift, 1), k.since.plus(shift, 1)})
	}
	return newTimeline(knots, reached.plus(known, 1))
}

// find returns the first knot at or before a time. Risks spend much of their
// time here, so the loop has no branch to mispredict.
func (l Timeline) find(time int64) int {
	low := 0
	for left := len(l.times); left > 0; left /= 2 {
		later := 0
		if l.times[low+left/2] > time {
			later = 1
		}
		low += later * (left - left/2)
	}
	return low
}

// After counts the edges later than a time.
func (l Timeline) After(time int64) Count {
	switch i := l.find(time); {
	case i == len(l.knots):
		return l.Total
	case i == 0 || l.knots[i].time == time:
		return l.knots[i].after
	default:
		later, earlier := &l.knots[i-1], &l.knots[i]
		return between(later.since, earlier.after, (float64(later.time)-float64(time))/(float64(later.time)-float64(earlier.time)))
	}
}

// Place returns the ranks, from the newest edge, among which one of that time lies.
func (l Timeline) Place(time int64) (first, last float64) {
	i := l.find(time)
	if i == len(l.knots) && i > 0 {
		i, time = i-1, l.knots[i-1].time
	}
	if i < len(l.knots) && l.knots[i].time == time {
		return l.knots[i].after.Edges, l.knots[i].since.Edges
	}
	rank := l.After(time).Edges
	return rank, rank
}

// Span is the time from the oldest edge to the newest, as far as those are known.
func (l Timeline) Span() float64 {
	if len(l.knots) == 0 {
		return 0
	}
	return float64(l.knots[0].time) - float64(l.knots[len(l.knots)-1].time)
}

// Newest counts among so many of the newest edges.
func (l Timeline) Newest(edges float64) Count {
	i := sort.Search(len(l.knots), func(i int) bool { return l.knots[i].since.Edges >= edges })
	if i == len(l.knots) {
		return l.Total
	}
	from, to := l.knots[i].after, l.knots[i].since
	if edges < from.Edges && i > 0 {
		from, to = l.knots[i-1].since, from
	}
	return between(from, to, (edges-from.Edges)/(to.Edges-from.Edges))
}
