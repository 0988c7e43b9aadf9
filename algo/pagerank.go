package algo

import "context"

// PageRank returns each vertex's PageRank: directed, unweighted, with damping 0.85,
// and with the rank of a vertex that has no out-edges shared among all. The values
// sum to 1 over the vertices that have edges, and each is right to within 0.1%.
// They depend on the graph alone, not on its numbering, because all sums are of integers.
func PageRank(ctx context.Context, g Graph) ([]float64, error) {
	const (
		damping = 0.85
		one     = 1 << 28 // n vertices hold at most n/(1-damping) in all, which fits
		// Each round hands on what the last one delivered. Once no vertex receives
		// more than this, all later rounds add less than that share to any vertex.
		negligible = one / 2500
	)
	total, arrived, share := make([]uint64, g.Len()), make([]uint64, g.Len()), make([]uint64, g.Len())
	// A share of a few units rounds back up to itself, and a hub may gather very many of those
	// for ever. So the rounds also end once all that can truly be moving is negligible.
	var moving float64
	for v := range total {
		if len(g.Near(int32(v))) > 0 {
			total[v], arrived[v] = one, one
			moving += one
		}
	}
	for most := uint64(one); most > negligible && moving > negligible; moving *= damping {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for v, amount := range arrived {
			if out := len(g.Out(int32(v))); out > 0 {
				share[v] = uint64(float64(float64(amount)*damping)/float64(out) + 0.5)
			}
		}
		most = 0
		for v := range arrived {
			var amount uint64
			for _, w := range g.In(int32(v)) {
				amount += share[w]
			}
			arrived[v] = amount
			total[v] += amount
			most = max(most, amount)
		}
	}
	// Sharing the dangling rank among all only scales the result, so normalising does it.
	var sum uint64
	for _, amount := range total {
		sum += amount
	}
	ranks := make([]float64, g.Len())
	for v, amount := range total {
		ranks[v] = float64(amount) / float64(max(sum, 1))
	}
	return ranks, nil
}
