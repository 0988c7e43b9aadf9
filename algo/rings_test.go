package algo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"
)

// network is a made-up site whose degrees have heavy tails.
type network struct {
	rng     *rand.Rand
	real, n int32 // the accounts from real to n were planted
	edges   []Edge
	has     map[[2]int32]bool
}

func newNetwork(seed uint64, users int32, edges int) *network {
	w := &network{rng: rand.New(rand.NewPCG(seed, 5)), real: users, n: users, has: map[[2]int32]bool{}}
	for len(w.edges) < edges {
		w.follow(w.popular(), w.popular())
	}
	return w
}

func (w *network) popular() int32 { return int32(math.Pow(w.rng.Float64(), 2.5) * float64(w.real)) }
func (w *network) anyone() int32  { return w.rng.Int32N(w.real) }

func (w *network) follow(src, dst int32) {
	if pair := [2]int32{src, dst}; src != dst && !w.has[pair] {
		w.has[pair], w.edges = true, append(w.edges, Edge{Src: src, Dst: dst, Weight: 1})
	}
}

func (w *network) signUp(count int) (accounts []int32) {
	for range count {
		accounts, w.n = append(accounts, w.n), w.n+1
	}
	return accounts
}

func (w *network) hijack(count int) (accounts []int32) {
	for _, v := range w.rng.Perm(int(w.real))[:count] {
		accounts = append(accounts, int32(v))
	}
	return accounts
}

// plant has each source follow some targets and, if there is cover, as many real accounts.
func (w *network) plant(sources, targets []int32, each int, cover func() int32) Ring {
	for _, source := range sources {
		for _, i := range w.rng.Perm(len(targets))[:each] {
			w.follow(source, targets[i])
			if cover != nil {
				w.follow(source, cover())
			}
		}
	}
	return Ring{Sources: sources, Targets: targets}
}

func ringID(v int32) string { return strconv.Itoa(int(uint32(v) * 2654435761)) }

func (w *network) rings(t testing.TB, top int) []Ring {
	t.Helper()
	rings, err := Rings(t.Context(), int(w.n), w.edges, ringID, top)
	if err != nil {
		t.Fatal(err)
	}
	return rings
}

// wantRings checks that the planted rings are found, each as one block, and nothing else.
func (w *network) wantRings(t *testing.T, planted ...Ring) {
	t.Helper()
	found := w.rings(t, 50)
	if len(found) != len(planted) {
		t.Fatalf("found %d rings, want %d", len(found), len(planted))
	}
	shared := func(a, b []int32) int {
		return len(slices.DeleteFunc(slices.Clone(a), func(v int32) bool { return !slices.Contains(b, v) }))
	}
	for i, p := range planted {
		best := 0.0
		for _, r := range found {
			hits := shared(p.Sources, r.Sources) + shared(p.Targets, r.Targets)
			best = max(best, 2*float64(hits)/float64(len(p.Sources)+len(p.Targets)+len(r.Sources)+len(r.Targets)))
		}
		if best < 0.95 {
			t.Errorf("ring %d has an F1 of %.2f", i, best)
		}
	}
}

func TestRingsAreFoundUnderCover(t *testing.T) {
	for name, plant := range map[string]func(*network) Ring{
		"none":     func(w *network) Ring { return w.plant(w.signUp(100), w.signUp(50), 5, nil) },
		"random":   func(w *network) Ring { return w.plant(w.signUp(100), w.signUp(50), 5, w.anyone) },
		"popular":  func(w *network) Ring { return w.plant(w.signUp(100), w.signUp(50), 5, w.popular) },
		"hijacked": func(w *network) Ring { return w.plant(w.hijack(100), w.signUp(50), 8, nil) },
		"huge":     func(w *network) Ring { return w.plant(w.signUp(1500), w.signUp(100), 10, w.popular) },
		"each other": func(w *network) Ring {
			members := w.signUp(50)
			return w.plant(members, members, 10, nil)
		},
	} {
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				w := newNetwork(seed, 3000, 20_000)
				w.wantRings(t, plant(w))
			})
		}
	}
}

func TestARingIsFoundInASmallWindow(t *testing.T) {
	for seed := range uint64(10) {
		w := newNetwork(seed, 400, 600)
		w.wantRings(t, w.plant(w.signUp(40), w.signUp(20), 8, w.popular))
	}
}

func TestThreeRingsAreThreeBlocks(t *testing.T) {
	for seed := range uint64(5) {
		w := newNetwork(seed, 3000, 20_000)
		w.wantRings(t,
			w.plant(w.signUp(60), w.signUp(40), 10, w.popular),
			w.plant(w.signUp(60), w.signUp(40), 10, w.popular),
			w.plant(w.hijack(150), w.signUp(60), 8, nil))
	}
}

func TestARingShedsTheCliquesThatItsCoverHits(t *testing.T) {
	for seed := range uint64(4) {
		w := newNetwork(seed, 20_000, 30_000)
		for range 1000 {
			clique := w.signUp(5)
			w.plant(clique, clique, 5, nil)
			w.follow(clique[0], w.popular())
		}
		w.real = w.n
		ring := w.plant(w.signUp(200), w.signUp(200), 5, w.anyone)
		best := w.rings(t, 1)[0]
		if got := len(best.Sources) + len(best.Targets); got > 410 || !slices.Contains(best.Sources, ring.Sources[0]) {
			t.Errorf("seed %d: the best ring has %d members, and the planted one 400", seed, got)
		}
	}
}

func TestAGraphStoredBothWaysHasEachRingOnce(t *testing.T) {
	w := newNetwork(1, 3000, 10_000)
	w.plant(w.signUp(60), w.signUp(40), 10, nil)
	for _, e := range w.edges {
		w.follow(e.Dst, e.Src)
	}
	if found := w.rings(t, 10); len(found) != 1 || len(found[0].Edges) != 600 {
		t.Errorf("found %d rings, want one of 600 edges", len(found))
	}
}

func TestDegreesAloneMakeNoRing(t *testing.T) {
	for seed := range uint64(40) {
		w := newNetwork(seed, 50<<(seed%6), int(seed%5)*30<<(seed%6))
		for _, celebrity := range w.signUp(int(seed % 3)) {
			for range w.real / 2 {
				w.follow(w.popular(), celebrity)
			}
		}
		w.wantRings(t)
	}
}

// crowded has rings of many sizes, some at the limit of detection, where ties matter.
func crowded(seed uint64) *network {
	w := newNetwork(seed, 800, 3000)
	for size := 4; size < 40; size += 3 {
		w.plant(w.signUp(size), w.signUp(size/2+2), 3, w.popular)
		w.plant(w.hijack(size), w.signUp(5), 4, nil)
	}
	return w
}

func TestRingsReportTheirOwnFigures(t *testing.T) {
	for seed := range uint64(5) {
		w := crowded(seed)
		found := w.rings(t, 50)
		if len(found) < 5 {
			t.Fatalf("only %d rings", len(found))
		}
		for i, r := range found {
			var inside []Edge
			out, in := 0.0, 0.0
			for _, e := range w.edges {
				from, to := slices.Contains(r.Sources, e.Src), slices.Contains(r.Targets, e.Dst)
				if from {
					out++
				}
				if to {
					in++
				}
				if from && to {
					inside = append(inside, e)
				}
			}
			if want := out * in / float64(len(w.edges)); !slices.Equal(r.Edges, inside) || math.Abs(r.Expected-want) > 1e-9 {
				t.Errorf("ring %d: %d edges and %g expected, want %d and %g", i, len(r.Edges), r.Expected, len(inside), want)
			}
			if r.Score <= 0 || float64(len(inside)) <= r.Expected || min(len(r.Sources), len(r.Targets)) < 3 || i > 0 && r.Score > found[i-1].Score {
				t.Errorf("ring %d is no ring, or out of order: %+v", i, r)
			}
		}
		if !reflect.DeepEqual(w.rings(t, 2), found[:2]) {
			t.Error("the top two are not the first two")
		}
	}
}

func TestRingsIgnoreNumberingAndOrder(t *testing.T) {
	describe := func(rings []Ring, id func(int32) string) (text []any) {
		for _, r := range rings {
			for _, v := range slices.Concat(r.Sources, r.Targets) {
				text = append(text, id(v))
			}
			text = append(text, len(r.Sources), len(r.Edges), r.Score, r.Expected)
		}
		return text
	}
	for seed := range uint64(10) {
		w := crowded(seed)
		want := describe(w.rings(t, 50), ringID)

		number, ids := w.rng.Perm(2*int(w.n)), map[int32]string{}
		for i, e := range w.edges {
			w.edges[i] = Edge{Src: int32(number[e.Src]), Dst: int32(number[e.Dst])}
			ids[w.edges[i].Src], ids[w.edges[i].Dst] = ringID(e.Src), ringID(e.Dst)
		}
		w.rng.Shuffle(len(w.edges), func(i, j int) { w.edges[i], w.edges[j] = w.edges[j], w.edges[i] })
		id := func(v int32) string { return ids[v] }
		got, err := Rings(t.Context(), len(number), w.edges, id, 50)
		if err != nil || !slices.Equal(describe(got, id), want) {
			t.Errorf("seed %d: renumbering changed the rings (error %v)", seed, err)
		}
	}
}

func TestRingsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	w := crowded(1)
	if _, err := Rings(ctx, int(w.n), w.edges, ringID, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkRings searches windows of about 100,000 edges.
func BenchmarkRings(b *testing.B) {
	sparse, dense, many := newNetwork(1, 40_000, 98_000), newNetwork(1, 3000, 98_000), newNetwork(1, 10_000, 20_000)
	sparse.plant(sparse.signUp(100), sparse.signUp(100), 10, sparse.popular)
	dense.plant(dense.signUp(100), dense.signUp(100), 10, dense.popular)
	for range 1600 {
		many.plant(many.signUp(5), many.signUp(5), 5, many.popular)
	}
	for i, w := range []*network{sparse, dense, many} {
		b.Run([]string{"sparse", "dense", "1600 rings"}[i], func(b *testing.B) {
			for b.Loop() {
				w.rings(b, 50)
			}
		})
	}
}
