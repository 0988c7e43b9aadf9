package layer

// count holds two counts of neighbours, so that one addition keeps both. The gate,
// in the high half, must reach the layer's need. The measure is then the cap.
type count uint64

const (
	measure count = 1
	gate    count = 1 << 32
)

// The ways in which a neighbour can be joined to a vertex.
const (
	targetOnly = iota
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
	// cap = in-degree
	inCoreRule = rule{gain: [4]count{0, measure, measure}}
	// cap = the vertex's rank, if its degree is at least k
	icpRule = rule{gain: [4]count{gate, gate, gate}, undirected: true}
	// cap = out-degree, if the in-degree is at least k
	forestRule = rule{gain: [4]count{measure, measure + gate, gate}}
	// cap = 0, if a source has x edges or a target has y
	cornerRule = rule{gain: [4]count{gate, gate, gate}, split: 1}
)

// mine is what n counts for at the vertex that was scanned, and theirs what that vertex counts for at n.
func (r *rule) mine(n neighbour) count   { return r.gain[n.way&3] }
func (r *rule) theirs(n neighbour) count { return r.gain[(sourceOnly-n.way)&3] }

func (s *Stack) cap(l *layer, v int32, c count) int64 {
	switch {
	case uint32(c>>32) < l.need[v&1]:
		return None
	case s.ranks != nil:
		return (*s.ranks)[v]
	}
	return int64(uint32(c))
}

// neighbour is an adjacent member of a layer.
type neighbour struct {
	vertex int32
	cell   uint32
	way    uint8
}

// neighbours lists v's neighbours in layer k. The slice is valid until the next call.
func (s *Stack) neighbours(v int32, k int) []neighbour {
	near, inStart, outEnd := s.graph.Runs(v >> s.rule.split)
	if len(near) > len(s.scratch.found) {
		s.scratch.found = make([]neighbour, 2*len(near))
	}
	found, n := s.scratch.found, 0
	switch {
	case s.rule.undirected:
		n = s.gather(found, near, k, 0, bothWays)
	case s.rule.split == 0:
		n = s.gather(found, near[:inStart], k, 0, targetOnly)
		n += s.gather(found[n:], near[inStart:outEnd], k, 0, bothWays)
		n += s.gather(found[n:], near[outEnd:], k, 0, sourceOnly)
	case v&1 == 0:
		n = s.gather(found, near[:outEnd], k, 1, targetOnly)
	default:
		n = s.gather(found, near[inStart:], k, 0, sourceOnly)
	}
	return found[:n]
}

// gather always writes and only sometimes advances, since membership is too random to branch on.
func (s *Stack) gather(found []neighbour, near []int32, k int, role int32, way uint8) int {
	spans, split, n := s.rows.Spans, s.rule.split&1, 0
	for _, w := range near {
		w = w<<split | role
		span := spans[w]
		found[n] = neighbour{w, span.Start + uint32(k), way}
		n += int(uint(k-int(span.Depth)) >> 63)
	}
	return n
}
