package ringsearch

import (
	"math"
	"math/bits"
)

const (
	// settleSweeps is enough for membership to stop changing much.
	settleSweeps = 4
	// memberShape is the negative binomial shape of members' edge counts: more
	// spread than a Poisson count, as customers buy different amounts.
	memberShape = 5
)

// settle decides who is in a block that has been found. Fit would rather lose a
// busy hijacked account, and gain a quiet stranger that cover happened to hit.
func (r *refiner) settle(b block) block {
	for range settleSweeps {
		b = r.choose(b, targetSide, r.isCustomer)
		b = r.choose(b, sourceSide, r.resemblesMembers)
	}
	return b
}

// resemblesMembers asks which explains a node's edges to the other side better:
// doing a member's usual work on top of its own life, or chance. The prior is
// how many of the nodes with about as many edges elsewhere are members.
func (r *refiner) resemblesMembers(b block, side int) rule {
	class := func(outside int32) int { return bits.Len32(uint32(outside)) }
	var reached, members [32]float64
	for _, v := range r.reached {
		reached[class(r.g.degree[v]-r.inside[v])]++
	}
	squares := 0.0
	for _, v := range b.members[side] {
		if inside := r.inside[v]; inside > 0 {
			members[class(r.g.degree[v]-inside)]++
			squares += float64(inside) * float64(inside)
		}
	}
	// This is the mean of Poisson counts, and strangers with few edges hardly move it.
	usual := squares/float64(b.edges) - 1
	stray := float64(b.volume[1-side] - b.edges + 1)
	perNode, perEdge := stray/float64(r.g.size[side]-b.size[side]+1), stray/float64(r.g.edges-b.volume[side]+1)

	return func(inside, outside int32) bool {
		c := class(outside)
		prior := math.Log((members[c] + 0.1) / (reached[c] - members[c] + 1))
		chance := max(perNode, perEdge*float64(outside))
		// Only nodes with an edge were reached, so chance need not explain the first.
		return prior+logNegativeBinomial(float64(inside), usual+chance, memberShape) >
			logNegativeBinomial(float64(inside-1), chance, 1)
	}
}

// isCustomer is resemblesMembers for targets. Anyone can point at a popular
// account, and fake ones do so to look real. So where a block has ordinary
// targets, a popular one that depends on it far less than they do is cover.
func (r *refiner) isCustomer(b block, side int) rule {
	resembles := r.resemblesMembers(b, side)
	popular := int32(2 * r.g.edges / r.g.size[side])
	edges, volume := 0, 0 // of the ordinary targets
	for _, v := range b.members[side] {
		if r.g.degree[v]-r.inside[v] <= popular {
			edges += int(r.inside[v])
			volume += int(r.g.degree[v])
		}
	}
	if 4*edges < b.edges {
		return resembles
	}
	leastShare := float64(edges) / float64(volume) / 2
	return func(inside, outside int32) bool {
		cover := outside > popular && float64(inside) < leastShare*float64(inside+outside)
		return !cover && resembles(inside, outside)
	}
}

// logNegativeBinomial is the log-probability of a count.
func logNegativeBinomial(count, mean, shape float64) float64 {
	ways := logGamma(count+shape) - logGamma(shape) - logGamma(count+1)
	return ways + shape*math.Log(shape/(shape+mean)) + count*math.Log(mean/(shape+mean))
}

func logGamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}
