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
	vertices []int32
	parts    []float64 // what each edge carries of what arrives
	// sources lists each relay's sources among the relays, doubled, with the lowest bit set in its last.
	// One that has none lists a spare number, whose share is 0.
	sources                 []uint32
	arrived, shares, handed []uint64
}

func newRelays(g Graph, firstShares []uint64) *relays {
	number, count, edges := make([]int32, g.Len()), int32(0), 0
	for v := range int32(g.Len()) {
		if in := len(g.In(v)); in > 0 && len(g.Out(v)) > 0 {
			count++
			number[v], edges = count, edges+in
		}
	}
	r := &relays{
		vertices: make([]int32, 0, count), parts: make([]float64, count),
		arrived: make([]uint64, count+1), shares: make([]uint64, count+1), handed: make([]uint64, count),
	}
	sources, end := make([]uint32, edges), 0
	for v := range int32(g.Len()) {
		if number[v] == 0 {
			continue
		}
		i, first := len(r.vertices), end
		r.vertices, r.parts[i], r.arrived[i] = append(r.vertices, v), damping/float64(len(g.Out(v))), gather(g.In(v), firstShares)
		for _, w := range g.In(v) {
			sources[end] = 2 * uint32(number[w])
			end += int(min(number[w], 1))
		}
		end = max(end, first+1)
		sources[end-1] |= 1
	}
	r.sources = sources[:end]
	return r
}

// round hands on what has arrived, and returns the most that any relay had.
func (r *relays) round() (most uint64) {
	for i, part := range r.parts {
		most = max(most, r.arrived[i])
		r.shares[i+1] = share(r.arrived[i], part)
		r.handed[i] += r.shares[i+1]
	}
	// Most lists are short, so a loop for each would spend its time on wrong guesses at where it ends.
	shares, arrived := r.shares, r.arrived
	var i uint32
	var sum uint64
	for _, source := range r.sources {
		sum += shares[source/2]
		arrived[i] = sum
		i += source & 1
		sum &= uint64(source&1) - 1
	}
	return most
}
