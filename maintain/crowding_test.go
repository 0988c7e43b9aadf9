package maintain

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// An index keeps its orders as numbers with gaps between them. These histories put
// everything in one place, again and again, until the gaps run out.

func link(src, dst int) Update { return Update{Src: strconv.Itoa(src), Dst: strconv.Itoa(dst)} }

func unlink(src, dst int) Update {
	return Update{Op: Remove, Src: strconv.Itoa(src), Dst: strconv.Itoa(dst)}
}

// crowdedInfluences give the ith of n vertices its influence.
var crowdedInfluences = map[string]func(i, n int) float64{
	"rising":                 func(i, _ int) float64 { return float64(i) },
	"falling":                func(i, _ int) float64 { return -float64(i) },
	"equal":                  func(int, int) float64 { return 1 },
	"closing in on a point":  func(i, _ int) float64 { return float64(1-i%2*2) / float64(i+1) },
	"closing in from above":  func(i, _ int) float64 { return float64(min(i, 1)) / float64(i+1) },
	"opening out from zero":  func(i, _ int) float64 { return float64((1 - i%2*2) * i) },
	"closing in on 7 points": func(i, _ int) float64 { return float64(i%7*10) + float64(1-i/7%2*2)/float64(i+1) },
	"next float each time":   func(i, n int) float64 { return math.Float64frombits(uint64(n + (1-i%2*2)*(n-i))) },
}

func TestCrowdedInfluencesKeepTheirOrder(t *testing.T) {
	for name, influence := range crowdedInfluences {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const n = 2000
			rng, e := rand.New(rand.NewPCG(1, 3)), mustNew(t, Config{Indexes: ICP, Influence: Given})
			give := func(v, i int) Update {
				return Update{Op: SetInfluence, Vertex: strconv.Itoa(v), Value: influence(i, n)}
			}
			for v := range n {
				updates := []Update{give(v, v), link(v, v+1)}
				for range 3 {
					updates = append(updates, link(v, max(0, v-rng.IntN(30))))
				}
				mustApply(t, e, updates...)
				if v%250 == 0 {
					mustVerify(t, e)
				}
			}
			mustVerify(t, e)
			// Then the same values go to vertices that are already in the trees, several at a time.
			var updates []Update
			for i, v := range rng.Perm(n)[:n/3] {
				updates = append(updates, give(v, i))
			}
			for batch := range slices.Chunk(updates, 7) {
				mustApply(t, e, batch...)
			}
			mustVerify(t, e)
			if rebuilds := e.Stats().ICP.Rebuilds; rebuilds > 0 {
				t.Errorf("%d rebuilds", rebuilds)
			}
		})
	}
}

// Each gives the updates of step i.
var repetitiveGrowth = map[string]func(i int) []Update{
	"a path at its head":   func(i int) []Update { return []Update{link(i, i+1)} },
	"a path at its tail":   func(i int) []Update { return []Update{link(i+1, i)} },
	"a star":               func(i int) []Update { return []Update{link(i+1, 0), link(0, i+1)} },
	"a strip of triangles": func(i int) []Update { return []Update{link(i, i+1), link(i+2, i), link(i+1, i)} },
	"a fan of triangles":   func(i int) []Update { return []Update{link(0, i+1), link(i+1, i+2), link(i+2, 0)} },
	"fans of five targets": func(i int) []Update { return []Update{link(5+i/5, i%5)} },
	"a clique":             func(i int) []Update { return []Update{link(i/40, i%40)} },
	"a grid":               func(i int) []Update { return []Update{link(i, i+1), link(i+30, i), link(i+1, i)} },
	"a cycle, cut and rejoined at one place": func(i int) []Update {
		return []Update{link(i, i+1), link(i+1, 0), unlink(i, 0)}
	},
	"a path, split next to its end": func(i int) []Update {
		return []Update{link(0, i+2), link(i+2, i+1), unlink(0, i+1)}
	},
	"one edge that comes and goes": func(i int) []Update {
		return []Update{link(i%20, (i+1)%20), link((i+2)%20, i%20), unlink(0, 1), link(0, 1)}
	},
}

func TestLongRunsOfOneKindOfChange(t *testing.T) {
	for name, step := range repetitiveGrowth {
		for _, backward := range []bool{false, true} {
			t.Run(fmt.Sprint(name, ", undone backward: ", backward), func(t *testing.T) {
				t.Parallel()
				var grow, shrink []Update
				for i := range 700 {
					grow = append(grow, step(i)...)
				}
				for _, u := range grow {
					shrink = append(shrink, Update{Op: Remove, Src: u.Src, Dst: u.Dst})
				}
				if backward {
					slices.Reverse(shrink)
				}
				e := mustNew(t, Config{Indexes: AllIndexes, Influence: Newest})
				for i, u := range slices.Concat(grow, shrink) {
					u.Time = int64(i) * 1e9
					mustApply(t, e, u)
					if i%(len(grow)/5) == 0 {
						mustVerify(t, e)
					}
				}
				mustVerify(t, e)
				if e.State().Vertices != 0 {
					t.Errorf("left: %+v", e.State())
				}
			})
		}
	}
}
