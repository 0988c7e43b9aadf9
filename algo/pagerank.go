package algo

import "context"

// PageRank returns each vertex's PageRank: directed, unweighted, with damping 0.85,
// and with the rank of a vertex that has no out-edges shared among all. The values
// sum to 1 over the vertices that have edges, and each is right to within 0.1%.
// They depend on the graph alone, not on its numbering, because all sums are of integers.
func PageRank(ctx context.Context, g Graph) ([]float64, error) {
	// Each vertex starts with one unit, and each round hands on what the last one delivered. handed
	// is what a vertex has sent along each of its edges, in all.
	handed, moving := make([]uint64, g.Len()), 0.0
	for v := range int32(g.Len()) {
		if out := len(g.Out(v)); out > 0 {
			handed[v] = share(rankUnit, damping/float64(out))
			moving += rankUnit
		}
	}
	r := newRelays(g, handed)
	// Once no relay receives more than this, all later rounds add less than that share to any vertex. But a share
	// of a few units rounds back up to itself, and a hub may gather very many of those for ever. So the rounds
	// also end once all that can truly be moving is negligible.
	const negligible = rankUnit / 2500
	for ; moving > negligible; moving *= damping {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if r.round() <= negligible {
			break
		}
	}
	for i, v := range r.vertices {
		handed[v] += r.handed[i]
	}

	// Sharing the dangling rank among all only scales the result, so normalising does it.
	ranks, sum := make([]float64, g.Len()), uint64(0)
	for v := range int32(g.Len()) {
		if len(g.Near(v)) > 0 {
			total := rankUnit + gather(g.In(v), handed)
			ranks[v] = float64(total)
			sum += total
		}
	}
	for v := range ranks {
		ranks[v] /= float64(max(sum, 1))
	}
	return ranks, nil
}

const (
	damping  = 0.85
	rankUnit = 1 << 28 // n vertices hold at most n/(1-damping) in all, which fits
)

func share(amount uint64, part float64) uint64 {
	return uint64(int64(float64(float64(int64(amount))*part) + 0.5))
}

func gather(sources []int32, shares []uint64) (sum uint64) {
	for _, w := range sources {
		sum += shares[w]
	}
	return sum
}

// relays are the vertices with edges both in and out, numbered afresh. No other takes part in a round after the first.
type relays struct {
	vertices                []int32
	parts                   []float64 // what each edge carries of what arrives
	arrived, shares, handed []uint64
	// The edges between relays, by the block of their source and then by target. A round then reads shares at random
	// only within one block, which fits the processor's cache, and adds to arrived in order.
	blocks []relayBlock
}

type relayBlock struct {
	sources []uint16 // within the block
	targets []uint32
}

const blockSize = 1 << 16

func newRelays(g Graph, firstShares []uint64) *relays {
	r, number := new(relays), make([]int32, g.Len())
	var sizes []int // by block: a bound on its edges
	for v := range int32(g.Len()) {
		number[v] = -1
		if out := len(g.Out(v)); out > 0 && len(g.In(v)) > 0 {
			if len(r.vertices)%blockSize == 0 {
				sizes = append(sizes, 0)
			}
			sizes[len(sizes)-1] += out
			number[v], r.vertices = int32(len(r.vertices)), append(r.vertices, v)
		}
	}
	for _, size := range sizes {
		r.blocks = append(r.blocks, relayBlock{make([]uint16, 0, size), make([]uint32, 0, size)})
	}
	count := len(r.vertices)
	r.parts, r.arrived, r.handed = make([]float64, count), make([]uint64, count), make([]uint64, count)
	r.shares = make([]uint64, count)
	for i, v := range r.vertices {
		r.parts[i], r.arrived[i] = damping/float64(len(g.Out(v))), gather(g.In(v), firstShares)
		for _, w := range g.In(v) {
			if source := number[w]; source >= 0 {
				b := &r.blocks[source/blockSize]
				b.sources, b.targets = append(b.sources, uint16(source%blockSize)), append(b.targets, uint32(i))
			}
		}
	}
	return r
}

// round hands on what has arrived, and returns the most that any relay had.
func (r *relays) round() (most uint64) {
	arrived := r.arrived
	for i, part := range r.parts {
		most = max(most, arrived[i])
		r.shares[i], arrived[i] = share(arrived[i], part), 0
		r.handed[i] += r.shares[i]
	}
	for i, b := range r.blocks {
		shares := r.shares[i*blockSize:]
		for at, source := range b.sources {
			arrived[b.targets[at]] += shares[source]
		}
	}
	return most
}
