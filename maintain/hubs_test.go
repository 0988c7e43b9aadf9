package maintain

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"time"
)

// In these histories many accounts follow the same few. Hubs take shortcuts that small graphs never reach.

// following returns the edges that account i makes with some of the hubs, which have negative IDs.
func following(rng *rand.Rand, i, hubs int, ways string) (updates []Update) {
	for _, hub := range rng.Perm(hubs)[:hubs-rng.IntN(hubs/2+1)] {
		if ways != "out" {
			updates = append(updates, link(i, -1-hub))
		}
		if ways != "in" {
			updates = append(updates, link(-1-hub, i))
		}
	}
	if rng.IntN(8) == 0 {
		updates = append(updates, link(i, max(0, i-1-rng.IntN(5))))
	}
	return updates
}

func TestALopsidedCoreIsRightAfterEveryChange(t *testing.T) {
	for seed := range 24 {
		ways, hubs := [...]string{"in", "out", "both"}[seed%3], 2+seed%5
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			t.Parallel()
			rng, e := rand.New(rand.NewPCG(uint64(seed), 5)), mustNew(t, Config{Indexes: Densest, Window: time.Minute})
			clock := int64(0)
			for i := range 300 {
				// The crowd swells and dwindles.
				clock += rng.Int64N(int64(time.Second) * int64(1+i/50%2*3))
				updates := following(rng, i, hubs, ways)
				for j := range updates {
					updates[j].Time = clock
				}
				for len(updates) > 0 {
					n := min(len(updates), 1+rng.IntN(2)*rng.IntN(4))
					mustApply(t, e, updates[:n]...)
					mustVerify(t, e)
					updates = updates[n:]
				}
			}
		})
	}
}

func TestLongListsAreScannedFarEnough(t *testing.T) {
	for seed, ways := range []string{"in", "out", "both"} {
		t.Run(ways, func(t *testing.T) {
			t.Parallel()
			const n = 1500
			rng := rand.New(rand.NewPCG(uint64(seed), 6))
			e := mustNew(t, Config{Indexes: AllIndexes, Influence: Given, Window: n})
			for hub := range 4 {
				mustApply(t, e, Update{Op: SetInfluence, Vertex: strconv.Itoa(-1 - hub), Value: float64(hub * n)})
			}
			for i := range 2 * n {
				mustApply(t, e, Update{Op: SetInfluence, Vertex: strconv.Itoa(i), Value: float64(i + rng.IntN(20))})
				for _, u := range following(rng, i, 4, ways) {
					u.Time = int64(i)
					mustApply(t, e, u)
				}
				if i%100 == 0 {
					mustVerify(t, e)
				}
			}
		})
	}
}

func TestAHubDropsRightAsItsMostInfluentialFollowersLeave(t *testing.T) {
	for seed := range 6 {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			t.Parallel()
			const n, hubs = 2000, 4
			rng, e := rand.New(rand.NewPCG(uint64(seed), 7)), mustNew(t, Config{Indexes: ICP, Influence: Given})
			influence := func(v, value int) Update {
				return Update{Op: SetInfluence, Vertex: strconv.Itoa(v), Value: float64(value)}
			}
			var updates []Update
			for hub := range hubs {
				updates = append(updates, influence(-1-hub, n-50+hub*40))
			}
			for i := range n {
				updates = append(append(updates, influence(i, i)), following(rng, i, hubs, [...]string{"in", "out", "both"}[seed%3])...)
			}
			for stranger := n; stranger < n+200; stranger++ { // so many lie between two followers that a scan is cheaper
				updates = append(updates, influence(stranger, n-100), link(stranger, stranger^1))
			}
			mustApply(t, e, updates...)
			for i := n - 1; i > n-200; {
				updates = updates[:0]
				for range 1 + rng.IntN(2)*rng.IntN(6) {
					switch v := i - rng.IntN(3); rng.IntN(4) {
					case 0:
						updates = append(updates, unlink(v, -1-rng.IntN(hubs)))
					case 1:
						updates = append(updates, influence(v, rng.IntN(n)))
					default:
						updates = append(updates, Update{Op: RemoveVertex, Vertex: strconv.Itoa(i)})
						i--
					}
				}
				mustApply(t, e, updates...)
				mustVerify(t, e)
			}
		})
	}
}

func TestACoreMayNeedMoreThan65535Edges(t *testing.T) {
	const n = 1<<16 - 3
	e := mustNew(t, Config{Indexes: Densest})
	var updates []Update
	for i := range n {
		updates = append(updates, link(i, -1), link(i, -2))
	}
	mustApply(t, e, updates...)
	expect := func(followers int) {
		t.Helper()
		err := e.Read(func(v *View) error {
			core, err := v.Densest()
			if err != nil {
				return err
			}
			return same("the core", [...]int{core.X, core.Y, len(core.Sources), core.Edges}, [...]int{2, followers, followers, 2 * followers})
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	for i := n; i < n+6; i++ {
		mustApply(t, e, link(i, -1), link(i, -2))
		expect(i + 1)
	}
	mustVerify(t, e)
	for i := range 8 {
		mustApply(t, e, unlink(i, -1))
		expect(n + 5 - i)
	}
	mustVerify(t, e)
}
