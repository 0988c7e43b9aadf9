package algo

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

// forRandomGraphs passes each graph in two forms. A vertex's ID is its number, and some numbers have no edges.
func forRandomGraphs(t *testing.T, seeds uint64, check func(t *testing.T, rng *rand.Rand, g Graph, plain graphtest.Graph)) {
	for name, shape := range graphtest.Shapes {
		for seed := range seeds {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(seed, 7))
				n, plain := 4+rng.IntN(24), graphtest.Graph{}
				var edges []Edge
				for range int(seed) * rng.IntN(8*n) / int(seeds-1) { // seed 0 gives no edges
					src, dst := shape(rng, n)
					if e := (graphtest.Pair{Src: strconv.Itoa(src), Dst: strconv.Itoa(dst)}); src != dst && !plain[e] {
						plain[e], edges = true, append(edges, Edge{Src: int32(src), Dst: int32(dst)})
					}
				}
				check(t, rng, NewGraph(n+6, edges), plain)
			})
		}
	}
}

func idOf(v int32) string { return strconv.Itoa(int(v)) }

func wantEqual(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// levelsByDefinition gives each vertex the greatest k whose (k,0)-core holds it.
func levelsByDefinition(plain graphtest.Graph, n int) []int32 {
	levels := make([]int32, n)
	for k, core := 1, plain.Vertices(); len(core) > 0; k++ {
		core = plain.KLCore(k, 0, core)
		for v := range int32(n) {
			if core[idOf(v)] {
				levels[v]++
			}
		}
	}
	return levels
}

func TestCoreNumbersMatchTheirDefinition(t *testing.T) {
	forRandomGraphs(t, 30, func(t *testing.T, _ *rand.Rand, g Graph, plain graphtest.Graph) {
		wantEqual(t, "core numbers", CoreNumbers(g), levelsByDefinition(plain.Undirected(), g.Len()))
	})
}

func TestCoreApproxMatchesItsDefinition(t *testing.T) {
	forRandomGraphs(t, 100, func(t *testing.T, _ *rand.Rand, g Graph, plain graphtest.Graph) {
		x, y := CoreApprox(g)
		wantX, wantY := plain.BestPair()
		wantEqual(t, "best pair", [2]int{x, y}, [2]int{wantX, wantY})
	})
}

// Each graph holds complete blocks that have the same product, and share no vertex.
func TestCoreApproxTakesTheGreatestXOfEqualProducts(t *testing.T) {
	pairs := [][2]int32{{1, 36}, {2, 18}, {3, 12}, {4, 9}, {6, 6}, {9, 4}, {12, 3}, {18, 2}, {36, 1}}
	for chosen := 1; chosen < 1<<len(pairs); chosen++ {
		var edges []Edge
		var n int32
		var want [2]int32
		for i, pair := range pairs {
			if x, y := pair[0], pair[1]; chosen>>i&1 == 1 {
				for e := range x * y {
					edges = append(edges, Edge{Src: n + e/x, Dst: n + y + e%x})
				}
				n, want = n+x+y, pair
			}
		}
		x, y := CoreApprox(NewGraph(int(n), edges))
		wantEqual(t, fmt.Sprintf("best pair of blocks %09b", chosen), [2]int32{int32(x), int32(y)}, want)
	}
}

func TestICPTreesMatchTheirDefinition(t *testing.T) {
	forRandomGraphs(t, 30, func(t *testing.T, rng *rand.Rand, g Graph, plain graphtest.Graph) {
		var ranking []int32
		rank := map[string]int{}
		for _, v := range rng.Perm(g.Len()) {
			if v := int32(v); len(g.Near(v)) > 0 {
				rank[idOf(v)], ranking = len(ranking), append(ranking, v)
			}
		}
		// There is no tree past the last.
		for i, tree := range append(ICPTrees(g, ranking), Peeling{}) {
			got, want := map[string][]string{}, map[string][]string{}
			for j, v := range tree.Order {
				key := ranking[tree.Levels[j]]
				if got[idOf(key)] == nil && v != key {
					t.Fatalf("tree %d: the run of key %d starts with %d", i+1, key, v)
				}
				got[idOf(key)] = append(got[idOf(key)], idOf(v))
				slices.Sort(got[idOf(key)])
			}
			for _, node := range plain.ICPTree(i+1, func(a, b string) int { return rank[a] - rank[b] }) {
				want[node.Key] = node.Own
			}
			wantEqual(t, fmt.Sprint("tree ", i+1), got, want)
			wantEqual(t, "levels rise", slices.IsSorted(tree.Levels), true)
		}
	})
}

func TestBottomUpMatchesItsDefinition(t *testing.T) {
	forRandomGraphs(t, 30, func(t *testing.T, _ *rand.Rand, g Graph, plain graphtest.Graph) {
		trees := 0
		for k, tree := range BottomUp(g) {
			wantEqual(t, "k", k, trees)
			wantEqual(t, fmt.Sprint("tree ", k), nodesOf(tree), plain.KTree(k))
			trees++
		}
		wantEqual(t, "nodes past the last tree", len(plain.KTree(trees)), 0)
		for range BottomUp(g) {
			break // an iterator that went on would panic
		}
	})
}

// With every edge both ways, the (0,l)-cores are the l-cores.
func TestCoreTreeMatchesItsDefinition(t *testing.T) {
	forRandomGraphs(t, 30, func(t *testing.T, _ *rand.Rand, g Graph, plain graphtest.Graph) {
		wantEqual(t, "tree", nodesOf(CoreTree(g)), plain.Undirected().KTree(0))
	})
}

func nodesOf(tree Tree) []graphtest.ForestNode {
	nodes := slices.Repeat([]graphtest.ForestNode{{}}, len(tree.Parents))
	for i, v := range tree.Order {
		node := &nodes[tree.Nodes[i]]
		node.L, node.Own = int(tree.Levels[i]), append(node.Own, idOf(v))
		slices.Sort(node.Own)
	}
	for i, parent := range tree.Parents {
		if parent >= 0 {
			nodes[i].Parent = nodes[parent].Own[0]
		}
	}
	return slices.SortedFunc(slices.Values(nodes), func(a, b graphtest.ForestNode) int {
		return cmp.Or(a.L-b.L, slices.Compare(a.Own, b.Own))
	})
}
