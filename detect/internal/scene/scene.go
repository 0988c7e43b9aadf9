// Package scene is a frozen graph as detection sees it: without the ignored
// accounts, and with the rhythm of its traffic measured.
package scene

import (
	"cmp"
	"iter"
	"math"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
)

// usualWindow sets the spans of time for a graph that has no window.
const usualWindow = 30 * 24 * time.Hour

// Scene copies none of its graph's edges. It is not safe for concurrent use.
type Scene struct {
	graph   *maintain.Frozen
	ignored func(vertex int32) bool // nil if none is
	hidden  map[int32][2]int32      // each vertex's edges to and from ignored ones
	// appeared is nil but in a whole scene, which reads it at random for every edge.
	appeared []int64
	// began is when the oldest account appeared, and youth how long an account is young.
	began, youth int64

	// Window is the graph's, or else a usual one or the stream's age if that is less. A Day is a thirtieth of it.
	Window, Day int64
	// Edges, Sources and Targets are counts.
	Edges, Sources, Targets int
	// IdleShare is the share of the sources that are [Scene.Idle].
	IdleShare float64
	Timeline  Timeline
}

func newScene(g *maintain.Frozen, window time.Duration) *Scene {
	w := int64(cmp.Or(window, usualWindow))
	return &Scene{graph: g, Window: w, Day: w / 30, youth: w, began: math.MaxInt64, Edges: g.State.Edges}
}

// fitWindow shortens the spans of a young stream with no window, in which everyone would be fresh.
func (s *Scene) fitWindow(window time.Duration) {
	if window == 0 && s.began > s.Clock()-s.Window && s.began < s.Clock() {
		s.Window = s.Clock() - s.began
		s.Day = max(1, s.Window/30)
	}
}

// Whole measures all of a graph, in linear time.
func Whole(g *maintain.Frozen, window time.Duration, ignore map[string]bool) *Scene {
	s := newScene(g, window)
	if len(ignore) > 0 {
		s.hide(ignore)
	}
	idle := 0
	s.appeared = make([]int64, g.Len())
	for v := range int32(g.Len()) {
		s.appeared[v] = g.Appeared(v)
		out, in := s.Degrees(v)
		s.Sources, s.Targets = s.Sources+min(out, 1), s.Targets+min(in, 1)
		if out+in > 0 {
			s.began = min(s.began, s.appeared[v])
		}
		if out > 0 && s.Idle(v) {
			idle++
		}
	}
	s.fitWindow(window)
	s.IdleShare = float64(idle+1) / float64(s.Sources+1)
	s.Timeline = s.measure(s.Newest(s.Edges), s.Edges)
	return s
}

// Latest measures only the newest edges. It takes the rest from an earlier
// whole scene, if there is one. Its degrees still count edges of ignored accounts.
func Latest(g *maintain.Frozen, window time.Duration, ignore map[string]bool, edges int, earlier *Summary) *Scene {
	s := newScene(g, window)
	if len(ignore) > 0 {
		s.ignored = func(v int32) bool { return ignore[g.ID(v)] }
	}
	s.Sources, s.Targets, s.IdleShare = g.State.Vertices, g.State.Vertices, 1
	var older Timeline
	if earlier != nil {
		s.IdleShare, s.began, older = earlier.idleShare, earlier.began, earlier.timeline
		s.fitWindow(window)
		if window > 0 {
			older = older.after(s.Clock() - s.Window)
		}
	}
	s.Timeline = s.measure(s.Newest(edges), edges).continued(older, s.Edges)
	return s
}

// Summary is what [Latest] needs of a whole scene. It does not hold on to the graph.
type Summary struct {
	idleShare float64
	began     int64
	timeline  Timeline
}

// Summary sums up a whole scene.
func (s *Scene) Summary() *Summary { return &Summary{s.IdleShare, s.began, s.Timeline} }

func (s *Scene) hide(ignore map[string]bool) {
	ignored := make([]bool, s.Len())
	for id := range ignore {
		if v, found := s.graph.Find(id); found {
			ignored[v] = true
		}
	}
	s.ignored, s.hidden = func(v int32) bool { return ignored[v] }, map[int32][2]int32{}
	for e := range s.graph.Newest() {
		if ignored[e.Src] || ignored[e.Dst] {
			src, dst := s.hidden[e.Src], s.hidden[e.Dst]
			s.hidden[e.Src], s.hidden[e.Dst] = [2]int32{src[0] + 1, src[1]}, [2]int32{dst[0], dst[1] + 1}
			s.Edges--
		}
	}
}

// Graph returns the graph with its ignored accounts.
func (s *Scene) Graph() *maintain.Frozen { return s.graph }

// Len bounds the vertices' numbers.
func (s *Scene) Len() int { return s.graph.Len() }

// Clock is the graph's, in Unix nanoseconds.
func (s *Scene) Clock() int64 { return s.graph.State.Clock.UnixNano() }

// Find returns the numbers of those IDs that have edges.
func (s *Scene) Find(ids []string) []int32 {
	var vertices []int32
	for _, id := range ids {
		if v, found := s.graph.Find(id); found {
			vertices = append(vertices, v)
		}
	}
	return vertices
}

// Degrees counts a vertex's edges.
func (s *Scene) Degrees(v int32) (out, in int) {
	out, in = s.graph.Degrees(v)
	if s.hidden == nil {
		return out, in
	}
	return out - int(s.hidden[v][0]), in - int(s.hidden[v][1])
}

// Fresh reports whether a vertex had only just appeared at a time.
func (s *Scene) Fresh(v int32, at int64) bool {
	if s.appeared != nil {
		return at-s.Day < s.appeared[v]
	}
	return at-s.Day < s.graph.Appeared(v)
}

// Young reports whether a vertex was not there a window ago.
func (s *Scene) Young(v int32) bool { return s.graph.Appeared(v) > s.Clock()-s.youth }

// Idle reports whether a vertex has at most one edge beside the one in question.
func (s *Scene) Idle(v int32) bool {
	out, in := s.Degrees(v)
	return out+in <= 2
}

// Out yields the edges from v.
func (s *Scene) Out(v int32) iter.Seq[algo.Edge] { return s.visible(s.graph.Out(v)) }

// In yields the edges into v.
func (s *Scene) In(v int32) iter.Seq[algo.Edge] { return s.visible(s.graph.In(v)) }

// Newest yields up to count edges, by falling time.
func (s *Scene) Newest(count int) iter.Seq[algo.Edge] {
	if count >= s.Edges {
		return s.visible(s.graph.Newest())
	}
	return func(yield func(algo.Edge) bool) {
		left := count
		for e := range s.visible(s.graph.Newest()) {
			if left == 0 || !yield(e) {
				return
			}
			left--
		}
	}
}

func (s *Scene) visible(edges iter.Seq[algo.Edge]) iter.Seq[algo.Edge] {
	if s.ignored == nil {
		return edges
	}
	return func(yield func(algo.Edge) bool) {
		for e := range edges {
			if !s.ignored(e.Src) && !s.ignored(e.Dst) && !yield(e) {
				return
			}
		}
	}
}

// Hash is FNV-1a. It orders and tells apart accounts in the same way in every process.
func Hash(id string) uint32 {
	hash := uint32(2166136261)
	for i := range len(id) {
		hash = (hash ^ uint32(id[i])) * 16777619
	}
	return hash
}
