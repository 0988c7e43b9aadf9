package layer

// count holds two counts of neighbours, so that one addition keeps both. The gate,
// in the high half, must reach the layer's need. The measure is then the cap.
type count uint64

const (
	measure count = 1
	gate    count = 1 << 32
)

// holds reports whether both of c's counts reach the other's.
func (c count) holds(other count) bool { return c/gate >= other/gate && c%gate >= other%gate }

// way is how a neighbour is joined to a vertex.
type way int32

const (
	targetOnly way = iota
	bothWays
	sourceOnly
)

// rule says what each neighbour counts for.
type rule struct {
	gain [4]count // by way; the fourth spares a bounds check
	// undirected rules count pairs of neighbours, not edges.
	undirected bool
	// split is 1 where vertex 2v is v as a source, and 2v+1 is v as a target.
	split uint
}

var (
	// cap = degree
	coreRule = rule{gain: [4]count{measure, measure, measure}, undirected: true}
	// cap = in-degree; it needs no gate, but a hub's scan needs every neighbour to count for something
	inCoreRule = rule{gain: [4]count{gate, gate + measure, measure}}
	// cap = the vertex's rank, if its degree is at least k
	icpRule = rule{gain: [4]count{gate, gate, gate}, undirected: true}
	// cap = out-degree, if the in-degree is at least k
	forestRule = rule{gain: [4]count{measure, measure + gate, gate}}
	// cap = 0, if a source has x edges or a target has y
	cornerRule = rule{gain: [4]count{gate, gate, gate}, split: 1}
)

// mine is what a neighbour counts for at the vertex that was scanned, and theirs what that vertex counts for there.
func (r *rule) mine(w way) count   { return r.gain[w&3] }
func (r *rule) theirs(w way) count { return r.gain[(sourceOnly-w)&3] }

func (s *Stack) cap(l *layer, v int32, c count) int64 {
	switch {
	case uint32(c>>32) < l.need[v&1]:
		return None
	case s.ranks != nil:
		return (*s.ranks)[v]
	}
	return int64(uint32(c))
}
