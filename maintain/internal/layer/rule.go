package layer

import "unsafe"

// A count is a number of neighbours. A rule that needs two has a Wide one, so that one addition keeps
// both: the gate in the high half, which must reach the layer's need, and the measure, which is then the cap.
type count interface{ Narrow | Wide }

// The kinds of count.
type (
	Narrow = uint32
	Wide   = uint64
)

const (
	measure Wide = 1
	gate    Wide = 1 << 32
)

// holds reports whether each of c's counts reaches the other's.
func holds[C count](c, other C) bool {
	return Wide(c)/gate >= Wide(other)/gate && Narrow(c) >= Narrow(other)
}

// way is how a neighbour is joined to a vertex.
type way int32

const (
	targetOnly way = iota
	bothWays
	sourceOnly
)

// rule says what each neighbour counts for.
type rule[C count] struct {
	gain [4]C // by way; the fourth spares a bounds check
	// undirected rules count pairs of neighbours, not edges.
	undirected bool
	// split is 1 where vertex 2v is v as a source, and 2v+1 is v as a target.
	split uint
}

var (
	// cap = degree; or in an ICP tree the vertex's rank, if its degree is at least k
	degreeRule = rule[Narrow]{gain: [4]Narrow{1, 1, 1}, undirected: true}
	// cap = in-degree; it needs no gate, but a hub's scan needs every neighbour to count for something
	inCoreRule = rule[Wide]{gain: [4]Wide{gate, gate + measure, measure}}
	// cap = out-degree, if the in-degree is at least k
	forestRule = rule[Wide]{gain: [4]Wide{measure, measure + gate, gate}}
	// cap = 0, if a source has x edges or a target has y
	cornerRule = rule[Narrow]{gain: [4]Narrow{1, 1, 1}, split: 1}
)

// mine is what a neighbour counts for at the vertex that was scanned, and theirs what that vertex counts for there.
func (r *rule[C]) mine(w way) C   { return r.gain[w&3] }
func (r *rule[C]) theirs(w way) C { return r.gain[(sourceOnly-w)&3] }

func (s *Stack[C]) cap(l *layer, v int32, c C) int32 {
	if unsafe.Sizeof(c) == unsafe.Sizeof(gate) {
		if Narrow(Wide(c)/gate) < l.need[0] {
			return None
		}
		return int32(c)
	}
	switch {
	case Narrow(c) < l.need[v&1]:
		return None
	case s.ranks != nil:
		return (*s.ranks)[v]
	}
	return int32(c) & (int32(s.rule.split) - 1) // 0 in a corner
}
