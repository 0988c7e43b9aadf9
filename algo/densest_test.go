package algo

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// densityByBruteForce tries every set of sources among the first n vertices, with its best targets.
func densityByBruteForce(edges []Edge, n int) (best float64) {
	for set := uint(1); set < 1<<n; set++ {
		received := make([]float64, n)
		for _, e := range edges {
			if set>>e.Src&1 == 1 {
				received[e.Dst] += e.Weight
			}
		}
		slices.Sort(received)
		slices.Reverse(received)
		total := 0.0
		for i, w := range received {
			total += w
			best = max(best, total/math.Sqrt(float64(bits.OnesCount(set)*(i+1))))
		}
	}
	return best
}

func inducedBy(s Subgraph, edges []Edge) []Edge {
	return slices.DeleteFunc(slices.Clone(edges), func(e Edge) bool {
		return !slices.Contains(s.Sources, e.Src) || !slices.Contains(s.Targets, e.Dst)
	})
}

func TestExactMatchesBruteForce(t *testing.T) {
	const n = 10
	eachWeighting(t, 100, n, func(t *testing.T, _ *rand.Rand, by Weights, edges, counted []Edge) {
		want := densityByBruteForce(counted, n)
		got := mustSubgraph(t, edges, DensestOptions{Weights: by, Exact: true})
		if !got.Optimal || !almost(got.Density(), want) || got.UpperBound != got.Density() {
			t.Errorf("got %+v of density %v, want %v", got, got.Density(), want)
		}
		checkSubgraph(t, got, inducedBy(got, counted))
		core := mustSubgraph(t, edges, DensestOptions{Weights: by})
		if core.UpperBound < want*(1-1e-12) || core.Density() < want/2*(1-1e-12) {
			t.Errorf("the core has density %v and bound %v, but the best is %v", core.Density(), core.UpperBound, want)
		}
	})
}

// expiring is a context whose deadline passes after it has been asked so many times.
type expiring struct {
	context.Context
	left int
	err  error
}

func (c *expiring) Err() error {
	c.left--
	if c.left < 0 {
		return c.err
	}
	return nil
}

func TestExactOutOfTimeBracketsTheBest(t *testing.T) {
	eachWeighting(t, 4, 25, func(t *testing.T, _ *rand.Rand, by Weights, edges, counted []Edge) {
		best, _ := BestPair(t.Context(), edges, by)
		want := mustSubgraph(t, edges, DensestOptions{Weights: by, Exact: true}).Density()
		for _, known := range []Pair{{}, best} {
			for left, done := 0, false; !done; left += 1 + left/4 {
				ctx := &expiring{t.Context(), left, context.DeadlineExceeded}
				got, err := Densest(ctx, edges, DensestOptions{Weights: by, Exact: true, Best: known})
				if err != nil || got.Density() > want*(1+1e-12) || got.UpperBound < want*(1-1e-12) || want > 0 && len(got.Edges) == 0 ||
					got.Optimal && !almost(got.Density(), want) {
					t.Errorf("after %d checks: density %v, bound %v, optimal %v, %v; the best is %v", left, got.Density(), got.UpperBound, got.Optimal, err, want)
					return
				}
				done = got.Optimal
			}
		}
	})
}

func TestCancelledSearchesFail(t *testing.T) {
	edges := skewedEdges(rand.New(rand.NewPCG(1, 1)), 60, weightKinds["tenths"])
	best, _ := BestPair(t.Context(), edges, Unweighted)
	for name, search := range map[string]func(context.Context) error{
		"skyline": func(ctx context.Context) error { _, _, err := Skyline(ctx, edges, EdgeWeights); return err },
		"core":    func(ctx context.Context) error { _, err := Densest(ctx, edges, DensestOptions{}); return err },
		"blocks":  func(ctx context.Context) error { _, err := Blocks(ctx, edges, 3, DensestOptions{}); return err },
		"exact": func(ctx context.Context) error {
			_, err := Densest(ctx, edges, DensestOptions{Exact: true, Best: best})
			return err
		},
	} {
		if err := search(&expiring{t.Context(), 3, context.Canceled}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestExactTakesNoLeastPair(t *testing.T) {
	if _, err := Densest(t.Context(), nil, DensestOptions{Exact: true, Min: Pair{X: 3}}); err == nil {
		t.Error("no error")
	}
}

func TestBlocksRepeatDensestOnWhatIsLeft(t *testing.T) {
	eachWeighting(t, 10, 14, func(t *testing.T, rng *rand.Rand, by Weights, edges, _ []Edge) {
		const top = 4
		o := DensestOptions{Weights: by, Exact: rng.IntN(2) == 0}
		first := o
		first.Best, _ = BestPair(t.Context(), edges, by)
		left := slices.Clone(edges)
		blocks, err := Blocks(t.Context(), edges, top, first)
		if err != nil || !slices.Equal(left, edges) || len(blocks) > top {
			t.Errorf("%d blocks, %v, or the input changed", len(blocks), err)
		}
		for _, block := range blocks {
			checkSubgraph(t, block, inducedBy(mustSubgraph(t, left, o), countedAs(by, left)))
			left = slices.DeleteFunc(left, func(e Edge) bool { return slices.Contains(block.Edges, e) })
		}
		if len(blocks) < top && len(mustSubgraph(t, left, o).Edges) > 0 {
			t.Errorf("stopped after %d blocks", len(blocks))
		}
	})
}

// Each graph stands beside a copy and a mirror image of itself, so that the densest subgraph is always tied.
func TestAnswersIgnoreNumberingAndOrder(t *testing.T) {
	const n = 12
	eachWeighting(t, 20, n, func(t *testing.T, rng *rand.Rand, by Weights, edges, _ []Edge) {
		for _, e := range slices.Clone(edges) {
			edges = append(edges, Edge{Src: e.Src + n, Dst: e.Dst + n, Weight: e.Weight}, Edge{Src: e.Dst + 2*n, Dst: e.Src + 2*n, Weight: e.Weight})
		}
		number := rng.Perm(4 * n)
		renumber := func(edges []Edge) []Edge {
			renumbered := make([]Edge, len(edges))
			for i, j := range rng.Perm(len(edges)) {
				renumbered[j] = Edge{Src: int32(number[edges[i].Src]), Dst: int32(number[edges[i].Dst]), Weight: edges[i].Weight}
			}
			return renumbered
		}
		for _, exact := range []bool{false, true} {
			o := DensestOptions{Weights: by, Exact: exact}
			a, b := mustSubgraph(t, edges, o), mustSubgraph(t, renumber(edges), o)
			if !slices.Equal(sortedEnds(renumber(a.Edges)), sortedEnds(b.Edges)) || a.Pair != b.Pair || a.Weight != b.Weight || a.UpperBound != b.UpperBound {
				t.Errorf("exact %v: %+v, but renumbered %+v", exact, a, b)
			}
		}
	})
}
