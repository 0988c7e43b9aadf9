// Package risk measures each account's signals, and turns them into a risk.
//
// Sums over edges are of integers, so that no result depends on the order of
// the edges or the numbers of the vertices, which a restart changes.
package risk

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/detect/internal/scene"
	"github.com/thicket-graph/thicket/internal/unionfind"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// busyDegree is the most edges of an account that holds a group together.
	busyDegree = 20
	// unit is 1 in sums of logarithms.
	unit = 1 << 16
	// mostSampled bounds the edges that an estimate reads, in each direction.
	mostSampled = 64
)

// Signals are what is measured of one account.
type Signals struct {
	Life     float32 // seconds from its first edge to its last
	Burst    float32
	Fresh    float32
	Group    float32
	Mutual   float32 // the share of its edges that are answered
	Company  float32 // the mean logarithm of its neighbours' degrees
	Nearness float32
}

// Table has every account's signals, by its number in the graph that was measured.
type Table struct {
	rows   []row
	scales [measures]scale
	model  model
}

type row struct {
	Signals
	hash uint32 // of its ID, since numbers pass to other accounts
	// latest is what its latest edge out, and in, got from it, if that came in the last day.
	latest [2]crowd
}

// crowd is an edge's part of the Burst and Fresh of one of its ends, in sixteenths.
type crowd struct{ burst, fresh uint8 }

// Measure takes time in proportion to the edges, and memory to the vertices.
func Measure(ctx context.Context, s *scene.Scene) (*Table, error) {
	t := &Table{rows: make([]row, s.Len())}
	m := measurer{scene: s, sums: make([]sums, s.Len())}
	for v := range int32(s.Len()) {
		if out, in := s.Degrees(v); out+in > 0 && ctx.Err() == nil {
			t.rows[v] = m.visit(v)
		}
	}
	groups := findGroups(s)
	for v := range int32(s.Len()) {
		out, in := s.Degrees(v)
		if out+in == 0 {
			continue
		}
		r, edges := &t.rows[v], float64(unit*(out+in))
		r.Burst, r.Fresh = float32(float64(m.sums[v].burst)/edges), float32(float64(m.sums[v].fresh)/edges)
		r.Company = float32(float64(m.sums[v].company) / edges)
		r.Group = float32(groups.Size(v))
		for i, value := range measuresOf(r.Signals, out, in) {
			t.scales[i].add(value)
		}
	}
	for i := range t.scales {
		t.scales[i].finish()
	}
	return t, ctx.Err()
}

func findGroups(s *scene.Scene) unionfind.Sets {
	groups, quiet := unionfind.New(s.Len()), make([]bool, s.Len())
	for v := range quiet {
		out, in := s.Degrees(int32(v))
		quiet[v] = out+in <= busyDegree
	}
	for e := range s.Newest(s.Edges) {
		if quiet[e.Src] && quiet[e.Dst] {
			groups.Union(e.Src, e.Dst)
		}
	}
	return groups
}

type sums struct{ burst, fresh, company int64 }

// contact is an edge as one of its ends sees it.
type contact struct {
	time  int64
	other int32
	fresh int32 // how many of the list's contacts up to this one were fresh
}

type measurer struct {
	scene    *scene.Scene
	sums     []sums
	contacts []contact
	near     []int32
}

// visit measures what v's own edges say of it, and adds to its neighbours' sums.
func (m *measurer) visit(v int32) row {
	r := row{hash: scene.Hash(m.scene.Graph().ID(v))}
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	m.near = m.near[:0]
	for side, edges := range [2]iter.Seq[algo.Edge]{m.scene.Out(v), m.scene.In(v)} {
		m.contacts = m.contacts[:0]
		for e := range edges {
			m.contacts = append(m.contacts, contact{time: e.Time, other: e.Src + e.Dst - v})
			m.near = append(m.near, e.Src+e.Dst-v)
			first, last = min(first, e.Time), max(last, e.Time)
		}
		r.latest[side] = m.spreadCrowds(side)
	}
	company := int64(unit * math.Log(float64(len(m.near))))
	for _, other := range m.near {
		m.sums[other].company += company
	}
	slices.Sort(m.near)
	r.Mutual = 2 * (1 - float32(len(slices.Compact(m.near)))/float32(len(m.near)))
	r.Life = seconds(first, last)
	return r
}

func seconds(from, until int64) float32 {
	return float32(float64(uint64(until-from)) / float64(time.Second))
}

// spreadCrowds gives the other end of each contact a measure of the crowd that it came in.
func (m *measurer) spreadCrowds(side int) (latest crowd) {
	s, list := m.scene, m.contacts
	slices.SortFunc(list, func(a, b contact) int { return cmp.Compare(a.time, b.time) })
	fresh := int32(0)
	for i, c := range list {
		if s.Fresh(c.other, c.time) {
			fresh++
		}
		list[i].fresh = fresh
	}
	freshBefore := func(i int) int32 {
		if i == 0 {
			return 0
		}
		return list[i-1].fresh
	}

	var day, week, end int // where the spans that end at a contact start, and the end of its ties
	for start := 0; start < len(list); start = end {
		now := list[start].time
		for end < len(list) && list[end].time == now {
			end++
		}
		for list[day].time <= now-s.Day && day < start {
			day++
		}
		for list[week].time <= now-s.Window/4 && week < start {
			week++
		}
		later := s.Timeline.After(now)
		sinceDay, sinceWeek := s.Timeline.After(now-s.Day), s.Timeline.After(now-s.Window/4)
		burst := math.Log1p(max(
			scene.CountSurprise(float64(end-day), s.Timeline.Usual(day, sinceDay, later)),
			scene.CountSurprise(float64(end-week), s.Timeline.Usual(week, sinceWeek, later))))

		all, k, n := sinceWeek.Minus(later), float64(freshBefore(end)-freshBefore(week)), float64(end-week)
		others := max(0, all.Edges-n)
		othersFresh := min(others, max(0, [2]float64{all.FreshTargets, all.FreshSources}[side]-k))
		surge := math.Log1p(scene.ShareSurprise(k, n, (othersFresh+1)/(others+2)))

		for i := start; i < end; i++ {
			sum := &m.sums[list[i].other]
			sum.burst += int64(unit * burst)
			if list[i].fresh > freshBefore(i) {
				sum.fresh += int64(unit * surge)
			}
		}
		if now > s.Clock()-s.Day {
			latest = crowd{uint8(min(16*burst, 255)), uint8(min(16*surge, 255))}
		}
	}
	return latest
}

// Signals returns those of a vertex of g, which may be a later state of the
// graph. If it was not measured, they are estimated from its neighbours'.
func (t *Table) Signals(g *maintain.Frozen, v int32) (s Signals, measured bool) {
	if r := t.rowOf(g, v); r != nil {
		return r.Signals, true
	}
	first, last, edges := int64(math.MaxInt64), int64(math.MinInt64), float32(0)
	out, in := g.Degrees(v)
	for side, list := range [2]iter.Seq[algo.Edge]{g.In(v), g.Out(v)} {
		sampled := 0
		for e := range list {
			first, last, edges = min(first, e.Time), max(last, e.Time), edges+1
			otherOut, otherIn := g.Degrees(e.Src + e.Dst - v)
			s.Company += float32(math.Log(float64(otherOut + otherIn)))
			if other := t.rowOf(g, e.Src+e.Dst-v); other != nil {
				s.Burst += float32(other.latest[side].burst) / 16
				s.Fresh += float32(other.latest[side].fresh) / 16
				s.Nearness += other.Nearness
				s.Group = max(s.Group, other.Group)
			}
			sampled++
			if sampled == mostSampled {
				break
			}
		}
	}
	s.Life = seconds(first, last)
	s.Burst, s.Fresh, s.Company, s.Nearness = s.Burst/edges, s.Fresh/edges, s.Company/edges, s.Nearness/edges
	if s.Group == 1 || out+in > busyDegree { // as a busy account's is
		s.Group = 0
	}
	s.Group++
	return s, false
}

func (t *Table) rowOf(g *maintain.Frozen, v int32) *row {
	if int(v) < len(t.rows) && t.rows[v].Group > 0 && t.rows[v].hash == scene.Hash(g.ID(v)) {
		return &t.rows[v]
	}
	return nil
}
