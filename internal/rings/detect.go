// Package rings turns the blocks that [algo.Rings] finds into evidence that a
// person can read, and follows them over time to raise alerts. It has no clock
// of its own, so a daemon and a replay behave alike.
package rings

import (
	"context"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/querysock"
)

// maxRings bounds the work of one detection.
const maxRings = 50

// Graph is a graph that stands still, such as a *maintain.Frozen.
type Graph interface {
	Len() int
	// Edges returns a new slice each time.
	Edges() []algo.Edge
	ID(vertex int32) string
	// Appeared is when the vertex got its first edge, in Unix nanoseconds.
	Appeared(vertex int32) int64
}

// Detection is the outcome of one search of a graph.
type Detection struct {
	// Rings has the best first, and is never nil.
	Rings []querysock.Ring

	graph Graph
	edges []algo.Edge // without those of ignored accounts
}

// Detect finds the rings of g, as if the ignored accounts had no edges.
func Detect(ctx context.Context, g Graph, ignore Ignore) (*Detection, error) {
	d := &Detection{Rings: []querysock.Ring{}, graph: g, edges: g.Edges()}
	if len(ignore) > 0 {
		ignored := make([]bool, g.Len())
		for v := range ignored {
			ignored[v] = ignore[g.ID(int32(v))]
		}
		d.edges = slices.DeleteFunc(d.edges, func(e algo.Edge) bool { return ignored[e.Src] || ignored[e.Dst] })
	}
	found, err := algo.Rings(ctx, g.Len(), d.edges, g.ID, maxRings)
	if err != nil {
		return nil, err
	}
	if len(found) > 0 {
		w := newWitness(g, d.edges)
		for _, r := range found {
			d.Rings = append(d.Rings, w.describe(r))
		}
	}
	return d, nil
}

// edgesAmong counts, for each of the rings, the edges that now run from its
// sources to its targets.
func (d *Detection) edgesAmong(rings []*tracked) []int {
	counts := make([]int, len(rings))
	if len(rings) == 0 {
		return counts
	}
	sourceOf, targetOf := map[string][]int{}, map[string][]int{}
	for i, r := range rings {
		for _, id := range r.Sources {
			sourceOf[id] = append(sourceOf[id], i)
		}
		for _, id := range r.Targets {
			targetOf[id] = append(targetOf[id], i)
		}
	}
	isSource := make([]bool, d.graph.Len())
	for v := range isSource {
		isSource[v] = sourceOf[d.graph.ID(int32(v))] != nil
	}
	for _, e := range d.edges {
		if !isSource[e.Src] {
			continue
		}
		for _, i := range targetOf[d.graph.ID(e.Dst)] {
			if slices.Contains(sourceOf[d.graph.ID(e.Src)], i) {
				counts[i]++
			}
		}
	}
	return counts
}
