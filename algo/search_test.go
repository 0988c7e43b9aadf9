package algo

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/local"
)

type vertexSet map[int32]bool

func everyVertex(g Graph) vertexSet {
	all := vertexSet{}
	for v := range int32(g.Len()) {
		all[v] = true
	}
	return all
}

func (s vertexSet) sorted() []int32 { return slices.Sorted(maps.Keys(s)) }

func (s vertexSet) count(list []int32) (n int) {
	for _, v := range list {
		if s[v] {
			n++
		}
	}
	return n
}

// shrunk returns the largest subset in which every vertex holds.
func (s vertexSet) shrunk(holds func(v int32, inside vertexSet) bool) vertexSet {
	kept := maps.Clone(s)
	for size := -1; size != len(kept); {
		size = len(kept)
		maps.DeleteFunc(kept, func(v int32, _ bool) bool { return !holds(v, kept) })
	}
	return kept
}

// hops returns the distance from v to each vertex that it can reach inside s.
func (s vertexSet) hops(v int32, next func(int32) []int32) map[int32]int {
	if !s[v] {
		return nil
	}
	hops := map[int32]int{v: 0}
	for queue := []int32{v}; len(queue) > 0; queue = queue[1:] {
		for _, w := range next(queue[0]) {
			if _, seen := hops[w]; s[w] && !seen {
				hops[w], queue = hops[queue[0]]+1, append(queue, w)
			}
		}
	}
	return hops
}

func (s vertexSet) reached(v int32, next func(int32) []int32) vertexSet {
	reached := vertexSet{}
	for w := range s.hops(v, next) {
		reached[w] = true
	}
	return reached
}

// chainOfGroups returns a graph whose edges mostly join vertices of nearby numbers, so that distances vary.
func chainOfGroups(rng *rand.Rand, n int) Graph {
	edges, span := map[Edge]bool{}, 1+rng.IntN(7)
	for range n * (1 + rng.IntN(5)) {
		src := rng.IntN(n)
		dst := (src + n*span - span + rng.IntN(2*span+1)) % n
		if rng.IntN(40) == 0 {
			dst = rng.IntN(n)
		}
		if src != dst {
			edges[Edge{Src: int32(src), Dst: int32(dst)}] = true
		}
	}
	var list []Edge
	for _, ends := range sortedEnds(slices.Collect(maps.Keys(edges))) {
		list = append(list, Edge{Src: ends[0], Dst: ends[1]})
	}
	return NewGraph(n, list)
}

func TestStrongCommunityMatchesItsDefinition(t *testing.T) {
	found := 0
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		g := chainOfGroups(rng, 2+rng.IntN(40))
		q := local.StrongQuery{Vertex: rng.Int32N(int32(g.Len())), K: rng.IntN(3), L: rng.IntN(3)}
		holds := func(v int32, s vertexSet) bool { return s.count(g.In(v)) >= q.K && s.count(g.Out(v)) >= q.L }
		weak := everyVertex(g).shrunk(holds).reached(q.Vertex, g.Near)
		q.Candidate = func(v int32) bool { return weak[v] }
		want := everyVertex(g)
		for size := -1; size != len(want); {
			size = len(want)
			from, to := want.reached(q.Vertex, g.Out), want.reached(q.Vertex, g.In)
			want = want.shrunk(func(v int32, s vertexSet) bool { return from[v] && to[v] && holds(v, s) })
		}
		got, err := StrongCommunity(t.Context(), g, q.Vertex, q.K, q.L)
		if seed%2 == 0 {
			got, err = local.Strong(t.Context(), g, q)
		}
		slices.Sort(got)
		if err != nil || !slices.Equal(got, want.sorted()) {
			t.Fatalf("seed %d: got %v, %v; want %v", seed, got, err, want.sorted())
		}
		if len(got) > 1 && len(got) < len(weak) {
			found++
		}
	}
	if found < 50 {
		t.Errorf("only %d strong communities differed from the weak ones", found)
	}
}

// closestByDefinition drops the farthest vertices for as long as a connected k-core holds the query.
func closestByDefinition(g Graph, query []int32, compare func(a, b int32) int) (k, distance int, members []int32) {
	holding := func(k int, inside vertexSet) vertexSet {
		part := inside.shrunk(func(v int32, s vertexSet) bool { return s.count(g.Near(v)) >= k }).reached(query[0], g.Near)
		if part.count(query) < len(query) {
			return nil
		}
		return part
	}
	for holding(k+1, everyVertex(g)) != nil {
		k++
	}
	if k == 0 {
		return 0, 0, nil
	}
	far := map[int32]int{}
	for _, q := range query {
		for v, hops := range everyVertex(g).hops(q, g.Near) {
			far[v] = max(far[v], hops)
		}
	}
	farther := func(a, b int32) int {
		if far[a] == far[b] && compare != nil {
			return compare(a, b)
		}
		return cmp.Compare(far[a], far[b])
	}
	for found := holding(k, everyVertex(g)); ; {
		others := slices.DeleteFunc(found.sorted(), func(v int32) bool { return slices.Contains(query, v) })
		if len(others) == 0 {
			return k, 0, found.sorted()
		}
		last := slices.MaxFunc(others, farther)
		rest := holding(k, found.shrunk(func(v int32, _ vertexSet) bool { return farther(v, last) != 0 || slices.Contains(query, v) }))
		if rest == nil {
			return k, far[last], found.sorted()
		}
		found = rest
	}
}

func coreOf(g Graph) func(int32) int {
	cores := CoreNumbers(g)
	return func(v int32) int { return int(cores[v]) }
}

func TestClosestMatchesItsDefinition(t *testing.T) {
	for seed := range uint64(800) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n, size := 2+rng.IntN(50), 1+rng.IntN(4)
		if seed%40 < 2 {
			n, size = 200, 100 // more than one word of bits
		}
		g := chainOfGroups(rng, n)
		var q local.ClosestQuery
		for range size {
			q.Vertices = append(q.Vertices, rng.Int32N(int32(n)))
		}
		if rank := rng.Perm(n); seed%2 == 0 {
			q.Compare = func(a, b int32) int { return rank[a] - rank[b] }
		}
		k, wantDistance, want := closestByDefinition(g, q.Vertices, q.Compare)
		got, err := Closest(t.Context(), g, q.Vertices, q.Compare)
		slices.Sort(got.Members)
		if err != nil || got.K != k || got.Distance != wantDistance || !slices.Equal(got.Members, want) {
			t.Fatalf("seed %d: got %+v, %v; want the %d-core %v at %d", seed, got, err, k, want, wantDistance)
		}
	}
}

// Three of the vertices get so many followers that the search cannot afford to read their lists.
func TestClosestTestsPairsAtHubs(t *testing.T) {
	const n, followers = 12, 5000
	afforded := 0
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		edges := skewedEdges(rng, n, weightKinds["whole"])
		for i := range int32(3 * followers) {
			edges = append(edges, Edge{Src: n + i, Dst: n - 1 - i%3})
		}
		g := NewGraph(n+3*followers, edges)
		q := local.ClosestQuery{Vertices: []int32{rng.Int32N(n - 3)}, Core: coreOf(g), Adjacent: g.(*graph.Graph).Adjacent, Budget: followers}
		want, _ := Closest(t.Context(), g, q.Vertices, nil)
		q.K = want.K
		if want.Distance > 1 {
			q.Budget = 0
		} else if slices.ContainsFunc(want.Members, func(v int32) bool { return v >= n-3 }) {
			afforded++
		}
		got, distance, err := local.Closest(t.Context(), g, q)
		slices.Sort(want.Members)
		if err != nil || distance != want.Distance || !slices.Equal(slices.Sorted(slices.Values(got)), want.Members) {
			t.Fatalf("seed %d: got %v at %d, %v; want %+v", seed, got, distance, err, want)
		}
	}
	if afforded < 20 {
		t.Errorf("only %d answers had a hub next to the query", afforded)
	}
}

func TestStrongCommunityReadsOnlyWhatTheVertexReaches(t *testing.T) {
	const n = 10_000
	edges := []Edge{{Src: n, Dst: n + 1}, {Src: n + 1, Dst: n}, {Src: 0, Dst: n}}
	for v := range int32(n) {
		edges = append(edges, Edge{Src: v, Dst: (v + 1) % n})
	}
	q := local.StrongQuery{Vertex: n, K: 1, L: 1, Candidate: func(int32) bool { return true }, Budget: 50}
	if members, err := local.Strong(t.Context(), NewGraph(n+2, edges), q); err != nil || len(members) != 2 {
		t.Errorf("got %v, %v", members, err)
	}
}

// longCycle returns a directed cycle in which each vertex has edges to the next few.
func longCycle(n, next int32) Graph {
	var edges []Edge
	for v := range n {
		for step := range next {
			edges = append(edges, Edge{Src: v, Dst: (v + 1 + step) % n})
		}
	}
	return NewGraph(int(n), edges)
}

func TestClosestWorksInProportionToItsAnswer(t *testing.T) {
	const n = 100_000
	cycle := longCycle(n, 1)
	members, distance, err := local.Closest(t.Context(), cycle, local.ClosestQuery{Vertices: []int32{7}, K: 2, Core: coreOf(cycle), Budget: 10 * n})
	if err != nil || len(members) != n || distance != n/2 {
		t.Errorf("a cycle: %d members at %d, %v", len(members), distance, err)
	}

	edges := []Edge{{Src: 0, Dst: 2}}
	for v := range int32(n) {
		edges = append(edges, Edge{Src: v, Dst: v + 1})
	}
	tailed := NewGraph(n+1, edges)
	members, distance, err = local.Closest(t.Context(), tailed, local.ClosestQuery{Vertices: []int32{0}, K: 2, Core: coreOf(tailed), Budget: 50})
	if err != nil || len(members) != 3 || distance != 1 {
		t.Errorf("a triangle with a long tail: %d members at %d, %v", len(members), distance, err)
	}
}

// A search that is stopped must also leave nothing behind for the next one.
func TestCommunitySearchesStop(t *testing.T) {
	const n = 60
	g := longCycle(n, 2)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, search := range map[string]func(ctx context.Context, budget int) ([]int32, error){
		"strong": func(ctx context.Context, budget int) ([]int32, error) {
			return local.Strong(ctx, g, local.StrongQuery{K: 2, L: 2, Candidate: func(int32) bool { return true }, Budget: budget})
		},
		"closest": func(ctx context.Context, budget int) ([]int32, error) {
			members, _, err := local.Closest(ctx, g, local.ClosestQuery{Vertices: []int32{0, 9}, K: 4, Core: coreOf(g), Budget: budget})
			return members, err
		},
	} {
		if _, err := search(cancelled, 0); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", name, err)
		}
		for budget := 1; ; budget++ {
			members, err := search(t.Context(), budget)
			if err == nil && len(members) == n && budget > n {
				break
			}
			if !errors.Is(err, local.ErrOverBudget) || members != nil || budget > 100*n {
				t.Fatalf("%s on a budget of %d: %d members, %v", name, budget, len(members), err)
			}
		}
	}
}
