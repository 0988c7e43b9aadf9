package rings

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/querysock"
)

// witness gathers the evidence for the rings of one graph.
type witness struct {
	graph               Graph
	outDegree, inDegree []int32
}

func newWitness(g Graph, edges []algo.Edge) *witness {
	w := &witness{graph: g, outDegree: make([]int32, g.Len()), inDegree: make([]int32, g.Len())}
	for _, e := range edges {
		w.outDegree[e.Src]++
		w.inDegree[e.Dst]++
	}
	return w
}

func (w *witness) describe(r algo.Ring) querysock.Ring {
	times := make([]time.Time, len(r.Edges))
	for i, e := range r.Edges {
		times[i] = time.Unix(0, e.Time).UTC()
	}
	slices.SortFunc(times, time.Time.Compare)
	// A few old edges between members say nothing of when the ring began, so
	// that is judged from the bulk of them.
	tenth := len(times) / 10
	from, until := times[tenth], times[len(times)-1-tenth]

	ring := querysock.Ring{
		Score:     r.Score,
		Lift:      float64(len(r.Edges)) / r.Expected,
		Edges:     len(r.Edges),
		Expected:  r.Expected,
		Density:   float64(len(r.Edges)) / math.Sqrt(float64(len(r.Sources))*float64(len(r.Targets))),
		Sources:   w.set(r.Sources),
		Targets:   w.set(r.Targets),
		FirstSeen: times[0],
		LastSeen:  times[len(times)-1],
		BusyFrom:  from,
		BusyUntil: until,
		NewSince:  from.Add(-until.Sub(from) / 2),
	}
	ring.Members = w.members(r, ring.NewSince)
	ring.Accounts = len(ring.Members)
	for _, m := range ring.Members {
		if m.New {
			ring.NewAccounts++
		}
	}
	return ring
}

func (w *witness) set(vertices []int32) querysock.Set {
	ids := make([]string, len(vertices))
	for i, v := range vertices {
		ids[i] = w.graph.ID(v)
	}
	return querysock.Set{Size: len(ids), IDs: ids}
}

func (w *witness) members(r algo.Ring, newSince time.Time) []querysock.RingMember {
	byVertex := map[int32]querysock.RingMember{}
	for _, v := range r.Sources {
		byVertex[v] = querysock.RingMember{Source: true, Degree: int(w.outDegree[v])}
	}
	for _, v := range r.Targets {
		m := byVertex[v]
		m.Target = true
		m.Degree += int(w.inDegree[v])
		byVertex[v] = m
	}
	inside := map[int32]int{}
	for _, e := range r.Edges {
		inside[e.Src]++
		inside[e.Dst]++
	}
	for v, m := range byVertex {
		m.ID = w.graph.ID(v)
		m.Inside = inside[v]
		m.Share = float64(m.Inside) / float64(m.Degree)
		m.New = !time.Unix(0, w.graph.Appeared(v)).Before(newSince)
		byVertex[v] = m
	}
	return slices.SortedFunc(maps.Values(byVertex), func(a, b querysock.RingMember) int {
		return strings.Compare(a.ID, b.ID)
	})
}
