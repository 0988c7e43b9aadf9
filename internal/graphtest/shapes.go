package graphtest

import (
	"math/rand/v2"
	"strconv"
)

// Shape draws the ends of an edge among n vertices. They may be equal.
type Shape func(rng *rand.Rand, n int) (src, dst int)

// Draw returns a random pair of the shape.
func (s Shape) Draw(rng *rand.Rand, n int) Pair {
	src, dst := s(rng, n)
	return Pair{strconv.Itoa(src), strconv.Itoa(dst)}
}

// Shapes are the kinds of graph that property tests run on.
var Shapes = map[string]Shape{
	"sparse": func(rng *rand.Rand, n int) (int, int) { return rng.IntN(n), rng.IntN(n) },
	"dense":  func(rng *rand.Rand, n int) (int, int) { return rng.IntN(n/3 + 2), rng.IntN(n/3 + 2) },
	"stars": func(rng *rand.Rand, n int) (int, int) {
		if rng.IntN(3) == 0 {
			return rng.IntN(3), rng.IntN(n)
		}
		return rng.IntN(n), rng.IntN(3)
	},
	"skewed": func(rng *rand.Rand, n int) (int, int) {
		return rng.IntN(1 + rng.IntN(n)), rng.IntN(1 + rng.IntN(1+rng.IntN(n)))
	},
	"islands": func(rng *rand.Rand, n int) (int, int) {
		if rng.IntN(15) == 0 {
			return rng.IntN(n), rng.IntN(n)
		}
		island := rng.IntN(n/6+1) * 6
		return island + rng.IntN(6), island + rng.IntN(6)
	},
	"chains": func(rng *rand.Rand, n int) (int, int) {
		v := rng.IntN(n)
		return v, (v + n + rng.IntN(5) - 2) % n
	},
}
