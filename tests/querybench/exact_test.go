package querybench

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/algo"
)

// paperSolver has the exact algorithms of Ma et al., "On Directed Densest Subgraph Discovery".
type paperSolver struct {
	edges   []algo.Edge // scaled, so that the heaviest weighs 1
	unit    float64
	out, in [][]int32 // indexes of edges
	best    float64
	ratios  int

	network network
	degree  [2][]float64 // of sources and of targets; negative outside the core
	node    [2][]int32
	peeled  [][2]int32
}

// newPaperSolver starts from the density of the 2-approximation.
func newPaperSolver(ctx context.Context, edges []algo.Edge, by algo.Weights) *paperSolver {
	p, n := &paperSolver{edges: slices.Clone(edges)}, 0
	for i, e := range edges {
		if by == algo.Unweighted {
			p.edges[i].Weight = 1
		}
		n, p.unit = max(n, int(e.Src)+1, int(e.Dst)+1), max(p.unit, p.edges[i].Weight)
	}
	p.out, p.in = make([][]int32, n), make([][]int32, n)
	for i, e := range edges {
		p.edges[i].Weight /= p.unit
		p.out[e.Src], p.in[e.Dst] = append(p.out[e.Src], int32(i)), append(p.in[e.Dst], int32(i))
	}
	for side := range 2 {
		p.degree[side], p.node[side] = make([]float64, n), make([]int32, n)
	}
	p.best = must(algo.Densest(ctx, edges, algo.DensestOptions{Weights: by})).Density() / p.unit
	return p
}

// coreExact is Algorithm 5, with two favours: it tries equal fractions once,
// and one cut rules out a ratio at which nothing beats the best so far.
func (p *paperSolver) coreExact() float64 {
	for s := 1; s <= len(p.out); s++ {
		for t := 1; t <= len(p.in); t++ {
			if gcd(s, t) > 1 {
				continue
			}
			a := float64(s) / float64(t)
			p.ratios++
			if core := p.core(a, a); len(core) > 0 && p.cut(core, a, p.best*(1+precision)) > 0 {
				p.binarySearch(core, a, p.best)
			}
		}
	}
	return p.best * p.unit
}

func gcd(a, b int) int {
	for b > 0 {
		a, b = b, a%b
	}
	return a
}

// dcExact is Algorithm 6. Its binary search starts from 0, so that there is always a subgraph to divide by.
func (p *paperSolver) dcExact() float64 {
	var divide func(low, high float64)
	divide = func(low, high float64) {
		if high-low < 1e-6*low {
			return // the density would differ in its 13th digit
		}
		if core := p.core(low, high); len(core) > 0 {
			p.ratios++
			a := (low + high) / 2
			b := p.binarySearch(core, a, 0)
			divide(low, min(b, a*a/b))
			divide(max(b, a*a/b), high)
		}
	}
	divide(1/float64(len(p.in)), float64(len(p.out)))
	return p.best * p.unit
}

// precision is the share of the density at which a binary search stops.
const precision = 1e-9

// binarySearch solves Equation 7 for the ratio a, and returns the ratio of the subgraph that does.
func (p *paperSolver) binarySearch(core []algo.Edge, a, low float64) (b float64) {
	for high := 2 * p.best; high-low > precision*high; {
		g := (low + high) / 2
		if ratio := p.cut(core, a, g); ratio > 0 {
			low, b = g, ratio
		} else {
			high = g
		}
	}
	return b
}

// core returns the edges that a subgraph can have if it beats the best, with a ratio from low to high.
func (p *paperSolver) core(low, high float64) (core []algo.Edge) {
	need := [2]float64{p.best / (2 * math.Sqrt(high)), p.best * math.Sqrt(low) / 2}
	clear(p.degree[0])
	clear(p.degree[1])
	for _, e := range p.edges {
		p.degree[0][e.Src] += e.Weight
		p.degree[1][e.Dst] += e.Weight
	}
	p.peeled = p.peeled[:0]
	weaken := func(side, v int32, by float64) {
		if degree := &p.degree[side][v]; *degree >= 0 {
			*degree -= by
			if *degree < need[side] {
				*degree, p.peeled = -1, append(p.peeled, [2]int32{side, v})
			}
		}
	}
	for v := range int32(len(p.out)) {
		weaken(0, v, 0)
		weaken(1, v, 0)
	}
	for i := 0; i < len(p.peeled); i++ {
		if side, v := p.peeled[i][0], p.peeled[i][1]; side == 0 {
			for _, e := range p.out[v] {
				weaken(1, p.edges[e].Dst, p.edges[e].Weight)
			}
		} else {
			for _, e := range p.in[v] {
				weaken(0, p.edges[e].Src, p.edges[e].Weight)
			}
		}
	}
	for _, e := range p.edges {
		if p.degree[0][e.Src] >= 0 && p.degree[1][e.Dst] >= 0 {
			core = append(core, e)
		}
	}
	return core
}

// cut looks in the last core for a subgraph that beats g at the ratio a. It returns that subgraph's
// ratio, or 0. The network is the paper's, less the flow that can go straight from source to sink.
func (p *paperSolver) cut(core []algo.Edge, a, g float64) float64 {
	nodes := int32(2)
	for side := range 2 {
		for v, degree := range p.degree[side] {
			if degree >= 0 {
				p.node[side][v] = nodes
				nodes++
			}
		}
	}
	n := &p.network
	n.reset(int(nodes))
	for _, e := range core {
		n.join(p.node[1][e.Dst], p.node[0][e.Src], 2*e.Weight)
	}
	for v := range p.out {
		if p.degree[0][v] >= 0 {
			n.join(p.node[0][v], sink, g/math.Sqrt(a))
		}
		if surplus := 2*p.degree[1][v] - g*math.Sqrt(a); surplus > 0 {
			n.join(source, p.node[1][v], surplus)
		}
	}
	n.minCut()
	inside := func(side int, v int32) bool { return p.degree[side][v] >= 0 && n.level[p.node[side][v]] > 0 }
	var size [2]float64
	for side := range 2 {
		for v := range int32(len(p.out)) {
			if inside(side, v) {
				size[side]++
			}
		}
	}
	if size[0] == 0 || size[1] == 0 {
		return 0
	}
	weight := 0.0
	for _, e := range core {
		if inside(0, e.Src) && inside(1, e.Dst) {
			weight += e.Weight
		}
	}
	p.best = max(p.best, weight/math.Sqrt(size[0]*size[1]))
	return size[0] / size[1]
}

func exactDensity(ctx context.Context, edges []algo.Edge, by algo.Weights) float64 {
	return must(algo.Densest(ctx, edges, algo.DensestOptions{Weights: by, Exact: true})).Density()
}

func checkDensity(tb testing.TB, name string, got, want float64) {
	tb.Helper()
	if math.Abs(got-want) > 1e-8*want {
		tb.Errorf("%s finds a density of %v, but algo.Densest %v", name, got, want)
	}
}

// These graphs are too large for brute force.
func TestExactAgreesWithThePapersAlgorithms(t *testing.T) {
	for _, shape := range shapes {
		t.Run(shape.name, func(t *testing.T) {
			for _, by := range []algo.Weights{algo.Unweighted, algo.EdgeWeights} {
				for seed := range uint64(4) {
					edges := generate(shape.ends, 200<<seed, seed)
					want := exactDensity(t.Context(), edges, by)
					checkDensity(t, "DC-Exact", newPaperSolver(t.Context(), edges, by).dcExact(), want)
					if p := newPaperSolver(t.Context(), edges, by); len(p.out) < 50 {
						checkDensity(t, "Core-Exact", p.coreExact(), want)
					}
				}
			}
		})
	}
}

// BenchmarkExact starts each algorithm from a list of edges.
func BenchmarkExact(b *testing.B) {
	for _, graph := range []struct {
		name      string
		by        algo.Weights
		coreExact bool // whether that ends within minutes
	}{
		{"moreno_oz", algo.Unweighted, true},
		{"maayan-faa", algo.Unweighted, true},
		{"openflights", algo.Unweighted, false},
		{"advogato", algo.Unweighted, false},
		{"foodweb", algo.EdgeWeights, true},
		{"usairport", algo.EdgeWeights, false},
	} {
		b.Run(graph.name, func(b *testing.B) {
			edges := realEdges(b, graph.name)
			want := exactDensity(b.Context(), edges, graph.by)
			b.Run("Thicket", func(b *testing.B) {
				for b.Loop() {
					exactDensity(b.Context(), edges, graph.by)
				}
			})
			run := func(name string, solve func(*paperSolver) float64) {
				b.Run(name, func(b *testing.B) {
					var p *paperSolver
					for b.Loop() {
						p = newPaperSolver(b.Context(), edges, graph.by)
						checkDensity(b, name, solve(p), want)
					}
					b.ReportMetric(float64(p.ratios), "ratios")
				})
			}
			run("DC-Exact", (*paperSolver).dcExact)
			if graph.coreExact {
				run("Core-Exact", (*paperSolver).coreExact)
			}
		})
	}
}
