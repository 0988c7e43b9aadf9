package algo

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// weightKinds draw the weights that have troubled floating-point peeling.
var weightKinds = map[string]func(*rand.Rand) float64{
	"whole":       func(r *rand.Rand) float64 { return float64(1 + r.IntN(4)) },
	"tenths":      func(r *rand.Rand) float64 { return float64(1+r.IntN(9)) / 10 },
	"1e-6 to 1e9": func(r *rand.Rand) float64 { return math.Pow(10, 15*r.Float64()-6) },
	"1e-6 or 1e9": func(r *rand.Rand) float64 { return []float64{1e-6, 1e-6, 1e-6, 1e9}[r.IntN(4)] },
	"some zero":   func(r *rand.Rand) float64 { return float64(r.IntN(3)) },
	"all zero":    func(*rand.Rand) float64 { return 0 },
	"all a third": func(*rand.Rand) float64 { return 1.0 / 3 },
	"tiny":        func(r *rand.Rand) float64 { return 1e-140 * r.Float64() },
	"huge":        func(r *rand.Rand) float64 { return 1e100 * r.Float64() },
}

// eachWeighting calls check on seeded random graphs of up to n vertices, in every kind of weight.
// counted is edges with each Weight set to what the edge counts for.
func eachWeighting(t *testing.T, graphs, n int, check func(t *testing.T, rng *rand.Rand, by Weights, edges, counted []Edge)) {
	run := func(name string, by Weights, weight func(*rand.Rand) float64) {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(graphs) {
				rng := rand.New(rand.NewPCG(seed, uint64(n)))
				edges := skewedEdges(rng, 2+rng.IntN(n-1), weight)
				check(t, rng, by, edges, countedAs(by, edges))
				if t.Failed() {
					t.Fatalf("seed %d: %v", seed, edges)
				}
			}
		})
	}
	run("unweighted", Unweighted, weightKinds["whole"])
	run("column", ColumnWeights, weightKinds["whole"])
	for name, weight := range weightKinds {
		run(name, EdgeWeights, weight)
	}
}

// skewedEdges returns a graph in which some vertices are much busier than others.
func skewedEdges(rng *rand.Rand, n int, weight func(*rand.Rand) float64) []Edge {
	var edges []Edge
	share, skew := rng.Float64(), 1.5*rng.Float64()
	for src := range int32(n) {
		for dst := range int32(n) {
			if src != dst && rng.Float64() < 2*share/math.Pow(float64(1+min(src, int32(n)-1-dst)), skew) {
				edges = append(edges, Edge{Src: src, Dst: dst, Weight: weight(rng)})
			}
		}
	}
	return edges
}

func countedAs(by Weights, edges []Edge) []Edge {
	inDegree := map[int32]float64{}
	for _, e := range edges {
		inDegree[e.Dst]++
	}
	counted := slices.Clone(edges)
	for i, e := range edges {
		counted[i].Weight = map[Weights]float64{Unweighted: 1, EdgeWeights: e.Weight, ColumnWeights: 1 / math.Sqrt(inDegree[e.Dst]+5)}[by]
	}
	return counted
}

// weightWhere adds up the chosen edges without rounding, and keeps 15 digits.
func weightWhere(edges []Edge, chosen func(Edge) bool) float64 {
	sum := new(big.Float).SetPrec(256)
	for _, e := range edges {
		if chosen(e) {
			sum.Add(sum, big.NewFloat(e.Weight))
		}
	}
	weight, _ := sum.SetPrec(53).SetMode(big.ToZero).Float64()
	weight, _ = strconv.ParseFloat(strconv.FormatFloat(weight, 'e', 14, 64), 64)
	return weight
}

func xyCoreByDefinition(edges []Edge, p Pair) []Edge {
	for {
		kept := slices.DeleteFunc(slices.Clone(edges), func(e Edge) bool {
			return weightWhere(edges, func(f Edge) bool { return f.Src == e.Src }) < p.X ||
				weightWhere(edges, func(f Edge) bool { return f.Dst == e.Dst }) < p.Y
		})
		if len(kept) == len(edges) {
			return kept
		}
		edges = kept
	}
}

// skylineByBruteForce tries every pair of sets of the first n vertices.
func skylineByBruteForce(edges []Edge, n int) []Pair {
	out, in := make([]float64, n<<n), make([]float64, n<<n)
	for i := range out {
		v, set := int32(i>>n), i&(1<<n-1)
		out[i] = weightWhere(edges, func(e Edge) bool { return e.Src == v && set>>e.Dst&1 == 1 })
		in[i] = weightWhere(edges, func(e Edge) bool { return e.Dst == v && set>>e.Src&1 == 1 })
	}
	least := func(degree []float64, members, others int) float64 {
		d := math.Inf(1)
		for v := range n {
			if members>>v&1 == 1 {
				d = min(d, degree[v<<n|others])
			}
		}
		return d
	}
	var pairs []Pair
	for s := 1; s < 1<<n; s++ {
		for t := 1; t < 1<<n; t++ {
			if p := (Pair{least(out, s, t), least(in, t, s)}); p.X > 0 && p.Y > 0 {
				pairs = append(pairs, p)
			}
		}
	}
	slices.SortFunc(pairs, func(a, b Pair) int { return cmp.Or(cmp.Compare(b.X, a.X), cmp.Compare(b.Y, a.Y)) })
	var skyline []Pair
	for _, p := range pairs {
		if len(skyline) == 0 || p.Y > skyline[0].Y {
			skyline = slices.Insert(skyline, 0, p)
		}
	}
	return skyline
}

// bestOfSkyline takes products that agree to 14 digits as equal.
func bestOfSkyline(skyline []Pair, least Pair) (best Pair) {
	for _, p := range skyline {
		if p.X >= least.X && p.Y >= least.Y && p.X*p.Y >= best.X*best.Y*(1-3e-14) {
			best = p
		}
	}
	return best
}

func sortedEnds(edges []Edge) [][2]int32 {
	ends := make([][2]int32, len(edges))
	for i, e := range edges {
		ends[i] = [2]int32{e.Src, e.Dst}
	}
	slices.SortFunc(ends, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	return ends
}

// checkSubgraph checks that got has just the wanted edges, and that its other fields follow from them.
func checkSubgraph(t *testing.T, got Subgraph, want []Edge) {
	t.Helper()
	var sources, targets []int32
	for _, e := range want {
		sources, targets = append(sources, e.Src), append(targets, e.Dst)
	}
	sorted := func(s []int32) []int32 { return slices.Sorted(slices.Values(s)) }
	if !slices.Equal(sortedEnds(got.Edges), sortedEnds(want)) ||
		!slices.Equal(sorted(got.Sources), slices.Compact(sorted(sources))) ||
		!slices.Equal(sorted(got.Targets), slices.Compact(sorted(targets))) ||
		!almost(got.Weight, weightWhere(want, func(Edge) bool { return true })) {
		t.Errorf("got %+v, want the edges %v", got, want)
	}
}

func almost(a, b float64) bool { return math.Abs(a-b) <= 1e-10*max(a, b) }

func mustSubgraph(t testing.TB, edges []Edge, o DensestOptions) Subgraph {
	t.Helper()
	s, err := Densest(t.Context(), edges, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSkylineAndBestPairsMatchBruteForce(t *testing.T) {
	const n = 6
	eachWeighting(t, 40, n, func(t *testing.T, rng *rand.Rand, by Weights, edges, counted []Edge) {
		want := skylineByBruteForce(counted, n)
		wantGamma := 0.0
		for _, p := range want {
			wantGamma = max(wantGamma, min(p.X, p.Y))
		}
		got, gamma, err := Skyline(t.Context(), edges, by)
		if err != nil || !slices.Equal(got, want) || gamma != wantGamma {
			t.Errorf("skyline %v, γ %v, %v; want %v, γ %v", got, gamma, err, want, wantGamma)
		}
		best := bestOfSkyline(want, Pair{})
		if got, err := BestPair(t.Context(), edges, by); err != nil || got != best {
			t.Errorf("best pair %v, %v; want %v", got, err, best)
		}
		var least Pair
		if len(want) > 0 {
			least = Pair{want[rng.IntN(len(want))].X, want[rng.IntN(len(want))].Y}
		}
		s, wantPair := mustSubgraph(t, edges, DensestOptions{Weights: by, Min: least}), bestOfSkyline(want, least)
		if s.Pair != wantPair || s.UpperBound != best.UpperBound() {
			t.Errorf("from %v: pair %v, bound %v; want %v, %v", least, s.Pair, s.UpperBound, wantPair, best.UpperBound())
		}
		if wantPair == (Pair{}) {
			checkSubgraph(t, s, nil)
		} else {
			checkSubgraph(t, s, xyCoreByDefinition(counted, wantPair))
		}
	})
}

func TestXYCoreMatchesItsDefinition(t *testing.T) {
	eachWeighting(t, 30, 9, func(t *testing.T, rng *rand.Rand, by Weights, edges, counted []Edge) {
		// Sums of a few edges are the thresholds at which rounding would show.
		sum := func() float64 { return weightWhere(counted, func(Edge) bool { return rng.IntN(len(counted)) < 2 }) }
		p := Pair{sum(), sum()}
		got, err := XYCore(t.Context(), edges, by, p)
		want := xyCoreByDefinition(counted, p)
		checkSubgraph(t, got, want)
		if err != nil || len(want) > 0 && got.Pair != p || len(want) == 0 && got.Pair != (Pair{}) {
			t.Errorf("the %v-core is named %v, %v", p, got.Pair, err)
		}
	})
}

// checkBorder suits graphs too large for brute force: each step must have a core, and each inner corner none.
func checkBorder(t *testing.T, edges []Edge, by Weights) {
	t.Helper()
	hasCore := func(p Pair) bool {
		s, err := XYCore(t.Context(), edges, by, p)
		return err == nil && len(s.Edges) > 0
	}
	skyline, _, _ := Skyline(t.Context(), edges, by)
	past := func(x float64) float64 { return max(x*(1+2e-14), 1e-200) }
	before := Pair{}
	for _, p := range append(skyline, Pair{}) {
		inOrder := p.X > before.X && (p.Y < before.Y || before == Pair{})
		if p != (Pair{}) && (!inOrder || !hasCore(p)) || hasCore(Pair{past(before.X), past(p.Y)}) {
			t.Errorf("%v does not follow %v", p, before)
		}
		before = p
	}
	if got, _ := BestPair(t.Context(), edges, by); got != bestOfSkyline(skyline, Pair{}) {
		t.Errorf("best pair %v of %v", got, skyline)
	}
}

func TestSkylineIsTheBorderOfTheCores(t *testing.T) {
	eachWeighting(t, 8, 50, func(t *testing.T, _ *rand.Rand, by Weights, edges, _ []Edge) { checkBorder(t, edges, by) })
}

func TestSkylineAroundAFewHubs(t *testing.T) {
	for name, weight := range weightKinds {
		for seed := range uint64(12) {
			rng := rand.New(rand.NewPCG(seed, 0))
			hubs, share := 1+rng.Int32N(4), 0.3+rng.Float64()
			var edges []Edge
			for i := range 60 * hubs {
				e := Edge{Src: i % hubs, Dst: hubs + i/hubs, Weight: weight(rng)}
				if seed%2 == 0 {
					e.Src, e.Dst = e.Dst, e.Src
				}
				if rng.Float64() < share {
					edges = append(edges, e)
				}
			}
			checkBorder(t, edges, EdgeWeights)
			if t.Failed() {
				t.Fatalf("%s, seed %d", name, seed)
			}
		}
	}
}

func TestDecimalWeightsAddUpAsWritten(t *testing.T) {
	for _, c := range []struct {
		weights []float64
		x, y    float64
	}{
		{[]float64{0.1, 0.7}, 0.8, 0.1},
		{[]float64{0.3, 0.3, 0.3}, 0.9, 0.3},
		{[]float64{0.1, 0.2}, 0.30000000000000004, 0.1},
		{[]float64{1e9, 1e-6}, 1e-6, 1e-6},
		{[]float64{1e100, 1, 5e-7}, 1, 5e-7},
		{[]float64{5e-324, 5e-324}, 1e-323, 5e-324},
	} {
		var star []Edge
		for i, w := range c.weights {
			star = append(star, Edge{Dst: int32(i + 1), Weight: w})
		}
		if s, err := XYCore(t.Context(), star, EdgeWeights, Pair{c.x, c.y}); err != nil || len(s.Edges) != len(star) {
			t.Errorf("the [%v,%v]-core of %v is %v, %v", c.x, c.y, c.weights, s.Edges, err)
		}
	}
}
