package local

import (
	"context"
	"slices"
	"sync"
)

// ClosestQuery asks for the connected K-core that holds Vertices and lies closest to them.
type ClosestQuery struct {
	Vertices []int32
	// K is stage one's answer: the greatest k whose k-core has all of Vertices in one component.
	K int
	// Core returns a vertex's core number. If it is nil, degrees stand in, and the search reads a little more.
	Core func(v int32) int
	// Compare, if not nil, orders the vertices at one distance: the greater is dropped first.
	Compare func(a, b int32) int
	// Adjacent, if not nil, tests a pair in constant time. It spares reading a hub's whole list.
	Adjacent func(a, b int32) bool
	// Budget, unless zero, is about how many edges the search may read.
	Budget int
}

// hubRatio is about how many neighbours can be read in the time that one pair is tested.
const hubRatio = 32

var (
	places    sync.Pool
	nearLists = sync.Pool{New: func() any { return new([]int32) }}
)

// ball holds the query vertices, and then by rising distance every vertex of the
// k-core that all of them have reached.
type ball struct {
	meter
	ClosestQuery
	g        Graph
	waves    []*wave
	vertices []int32
	distance []int32 // beside vertices
	place    []int32 // by vertex: one more than its index in vertices, or 0
	arcs     int     // the vertices' degrees, summed
}

// Closest is stage two of CCS. It grows a ball around the query until it holds a connected
// k-core with all of the query in it, and then shrinks that core. It returns nothing if K is zero.
func Closest(ctx context.Context, g Graph, q ClosestQuery) (members []int32, distance int, err error) {
	if q.K <= 0 {
		return nil, 0, nil
	}
	if q.Core == nil {
		q.Core = func(v int32) int { return len(g.Near(v)) }
	}
	q.Vertices = slices.Compact(slices.Sorted(slices.Values(q.Vertices)))
	t := borrow[int32](&places, g.Len())
	b := &ball{meter: newMeter(ctx, q.Budget), ClosestQuery: q, g: g, place: t.entries}
	defer func() { t.giveBack(&places, b.vertices) }()
	for _, v := range q.Vertices {
		b.add(v, 0)
	}
	for origins := range slices.Chunk(q.Vertices, waveWidth) {
		w := newWave(g.Len(), origins)
		defer w.release()
		b.waves = append(b.waves, w)
	}

	tried, spentThen := 0, 0
	for radius := int32(1); b.err == nil; radius++ {
		// Try the ball unless growing it first is cheaper. The tries then cost no more than the growth.
		ahead := b.arcsAhead()
		if len(b.vertices) > tried && (ahead == 0 || b.spent-spentThen+ahead >= b.arcs) {
			if found := b.community(max(tried, len(q.Vertices))); found != nil && b.err == nil {
				for i, index := range found {
					found[i], distance = b.vertices[index], max(distance, int(b.distance[index]))
				}
				return found, distance, nil
			}
			tried, spentThen = len(b.vertices), b.spent
		}
		if ahead == 0 {
			break
		}
		b.grow(radius)
	}
	return nil, 0, b.err
}

func (b *ball) add(v, distance int32) {
	b.vertices, b.distance = append(b.vertices, v), append(b.distance, distance)
	b.place[v] = int32(len(b.vertices))
	b.arcs += len(b.g.Near(v))
}

// arcsAhead returns how many arcs the next grow will read.
func (b *ball) arcsAhead() (arcs int) {
	for _, w := range b.waves {
		for _, v := range w.front {
			arcs += len(b.g.Near(v))
		}
	}
	return arcs
}

func (b *ball) grow(radius int32) {
	for _, w := range b.waves {
		w.advance(b.g, &b.meter)
		if b.err != nil {
			return
		}
		for _, v := range w.front {
			if b.reachedByAll(v) && b.place[v] == 0 && b.Core(v) >= b.K {
				b.add(v, radius)
			}
		}
	}
}

func (b *ball) reachedByAll(v int32) bool {
	for _, w := range b.waves {
		if !w.covers(v) {
			return false
		}
	}
	return true
}

// community is LinearOrder-S2. It returns the indexes of the closest community if the
// ball holds it, and else nil. No proper part of the first few vertices holds it.
func (b *ball) community(first int) []int32 {
	near := nearLists.Get().(*[]int32)
	defer nearLists.Put(near)
	s := b.induce(near)
	if s == nil || !s.peel() {
		return nil
	}
	var farthestLast []int32
	for i := int32(first); int(i) < len(b.vertices); i++ {
		if s.removedIn[i] == never {
			farthestLast = append(farthestLast, i)
		}
	}
	compare := func(i, j int32) int {
		if b.distance[i] != b.distance[j] || b.Compare == nil {
			return int(b.distance[i] - b.distance[j])
		}
		return b.Compare(b.vertices[i], b.vertices[j])
	}
	if b.Compare != nil {
		slices.SortFunc(farthestLast, compare)
	}
	for end := len(farthestLast); ; {
		start := max(end-1, 0)
		for start > 0 && compare(farthestLast[start-1], farthestLast[start]) == 0 {
			start--
		}
		if !s.removeRound(farthestLast[start:end]) || start == end {
			return s.lastConnected()
		}
		end = start
	}
}

// induce returns the subgraph on the ball, or nil if a query vertex has too few neighbours in it.
// It keeps the lists in memory, which it may grow.
func (b *ball) induce(memory *[]int32) *shrinking {
	s := &shrinking{k: int32(b.K), queried: int32(len(b.Vertices)), first: make([]int32, 1, len(b.vertices)+1), near: (*memory)[:0]}
	defer func() { *memory = s.near }()
	for i, v := range b.vertices {
		list := b.nearInBall(v)
		// Writing every neighbour and keeping those in the ball spares a branch that cannot be predicted.
		end := len(s.near)
		near := slices.Grow(s.near, len(list))[:end+len(list)]
		for _, w := range list {
			index := b.place[w] - 1
			near[end] = index
			end += 1 + int(index>>31)
		}
		if i < len(b.Vertices) && end-len(s.near) < b.K || b.err != nil {
			return nil
		}
		s.near, s.first = near[:end], append(s.first, int32(end))
	}
	return s
}

// nearInBall returns a list of v's neighbours that has all those in the ball.
func (b *ball) nearInBall(v int32) []int32 {
	near := b.g.Near(v)
	if cost := hubRatio * len(b.vertices); b.Adjacent != nil && cost < len(near) {
		if !b.charge(cost) {
			return nil
		}
		return slices.DeleteFunc(slices.Clone(b.vertices), func(w int32) bool { return !b.Adjacent(v, w) })
	}
	return b.read(near)
}
