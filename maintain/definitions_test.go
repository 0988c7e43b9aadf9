package maintain

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

// Every answer equals its definition after every step, and no step rebuilds an index.
func TestAnswersFollowTheDefinitions(t *testing.T) {
	for name, shape := range graphtest.Shapes {
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(seed, 1))
				c := Config{
					Indexes:    AllIndexes,
					Influence:  []Influence{Given, Newest}[seed%2],
					Window:     []time.Duration{0, 150 * time.Second}[seed/2],
					SumRepeats: rng.IntN(2) == 0,
				}
				n := []int{7, 12, 20}[rng.IntN(3)]
				e, m := mustNew(t, c), newModel(c)
				for i, u := range history(rng, shape, n, 20*n, c.Influence) {
					mustApply(t, e, u)
					m.apply(u)
					if err := e.Read(func(v *View) error { return m.check(v, rng) }); err != nil {
						t.Fatalf("after update %d, %+v: %v", i+1, u, err)
					}
				}
				if s := e.Stats(); s.Densest.Rebuilds+s.ICP.Rebuilds+s.Forest.Rebuilds > 0 {
					t.Errorf("single updates led to rebuilds: %+v", s)
				}
			})
		}
	}
}

// On graphs too large for the definitions, the indexes keep their invariants and equal
// the static builds, under batches of every size.
func TestIndexesEqualRebuilds(t *testing.T) {
	for name, shape := range graphtest.Shapes {
		for seed := range uint64(6) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(seed, 2))
				n := []int{40, 120, 400}[seed%3]
				c := Config{Indexes: AllIndexes, Influence: Influence(rng.IntN(3)), Window: time.Duration(rng.IntN(2)*10*n) * time.Second}
				if rng.IntN(4) == 0 {
					c.Shards = 2 + rng.IntN(2)
					c.Shard = rng.IntN(c.Shards)
				}
				e := mustNew(t, c)
				for updates := history(rng, shape, n, 30*n, c.Influence); len(updates) > 0; {
					for range 1 + rng.IntN(n/10) {
						size := min(len(updates), []int{1, 1, 1, 1, 1, 2, 5, 20, n}[rng.IntN(9)])
						mustApply(t, e, updates[:size]...)
						updates = updates[size:]
					}
					if rng.IntN(4) == 0 {
						if err := e.RefreshInfluence(t.Context()); err != nil {
							t.Fatal(err)
						}
					}
					mustVerify(t, e)
				}
			})
		}
	}
}

func (m *model) check(v *View, rng *rand.Rand) error {
	g := m.graph()
	ids := g.Vertices().Sorted()
	if s := v.State(); s.Edges != len(g) || s.Vertices != len(ids) {
		return fmt.Errorf("state %+v, want %d edges and %d vertices", s, len(g), len(ids))
	}
	for _, e := range v.EdgesBetween(ids, ids) {
		if p := m.pairs[graphtest.Pair{Src: e.Src, Dst: e.Dst}]; !m.isLive(p) || p.time != e.Time || p.weight != e.Weight {
			return fmt.Errorf("edge %+v, want %+v", e, p)
		}
	}
	checks := []error{checkDensest(v, g), m.checkICP(v, g, 1+rng.IntN(4), 1+rng.IntN(5)), checkForest(v, g, rng.IntN(4))}
	if len(ids) > 0 {
		checks = append(checks, checkVertices(v, g, ids[rng.IntN(len(ids))], ids[rng.IntN(len(ids))], rng.IntN(3), rng.IntN(3)))
	}
	for _, err := range checks {
		if err != nil {
			return err
		}
	}
	return nil
}

func checkDensest(v *View, g graphtest.Graph) error {
	want := Core{}
	want.X, want.Y = g.BestPair()
	sources, targets := graphtest.Set{}, graphtest.Set{}
	for e := range g.XYCore(want.X, want.Y) {
		sources[e.Src], targets[e.Dst] = true, true
		want.Edges++
	}
	want.Sources, want.Targets = sources.Sorted(), targets.Sorted()
	for id := range g.Vertices() {
		if got, _ := v.Vertex(id); got.DensestSource != sources[id] || got.DensestTarget != targets[id] {
			return fmt.Errorf("vertex %s is %+v, but the densest core is %+v", id, got, want)
		}
	}
	got, _ := v.Densest()
	got.Sources, got.Targets = sorted(got.Sources), sorted(got.Targets)
	return same("densest", got, want)
}

func (m *model) checkICP(v *View, g graphtest.Graph, k, top int) error {
	var got, want []ICPNode
	wanted := map[bool][]Community{}
	for _, n := range g.ICPTree(k, m.compare) {
		want = append(want, ICPNode{n.Key, m.influence(n.Key), n.Parent, n.Own})
		community := Community{n.Key, m.influence(n.Key), n.Community}
		wanted[false] = append(wanted[false], community)
		if len(n.Own) == len(n.Community) {
			wanted[true] = append(wanted[true], community)
		}
	}
	nodes, _ := v.ICP(k)
	for _, n := range nodes {
		n.Members = sorted(n.Members)
		got = append(got, n)
	}
	for _, nonContained := range []bool{false, true} {
		var got []Community
		communities, _ := v.Influential(k, top, nonContained)
		for _, c := range communities {
			got = append(got, Community{c.Key, c.Influence, sorted(c.Members)})
		}
		want := wanted[nonContained]
		if err := same(fmt.Sprint("influential ", k, top, nonContained), got, want[:min(top, len(want))]); err != nil {
			return err
		}
	}
	return same(fmt.Sprint("ICP tree ", k), got, want)
}

func checkForest(v *View, g graphtest.Graph, k int) error {
	var got []graphtest.ForestNode
	nodes, _ := v.Forest(k)
	for _, n := range nodes {
		node := graphtest.ForestNode{L: n.L, Own: sorted(n.Members)}
		if n.Parent >= 0 {
			node.Parent = got[n.Parent].Own[0]
		}
		got = append(got, node)
	}
	return same(fmt.Sprint("k-tree ", k), got, g.KTree(k))
}

func checkVertices(v *View, g graphtest.Graph, a, b string, k, l int) error {
	holding := func(g graphtest.Graph, k, l int) graphtest.Set {
		for _, part := range g.Components(g.KLCore(k, l, g.Vertices())) {
			if part[a] {
				return part
			}
		}
		return nil
	}
	members, _ := v.Community(a, k, l)
	if err := same(fmt.Sprint("community ", a, k, l), sorted(members), holding(g, k, l).Sorted()); err != nil {
		return err
	}
	var core, shared int
	for part := holding(g.Undirected(), 1, 0); part != nil; part = holding(g.Undirected(), core+1, 0) {
		core++
		if part[b] {
			shared = core
		}
	}
	dCores := 0
	for g.KLCore(k, dCores, g.Vertices())[a] {
		dCores++
	}
	about, _ := v.Vertex(a)
	levels := append(about.DCores, -1, -1, -1)
	cores, _ := v.Cores()
	first, _ := v.Lookup(a)
	second, _ := v.Lookup(b)
	return same("core, shared core and greatest l of "+a, []int{about.Core, cores.Shared([]int32{first, second}), levels[k]}, []int{core, shared, dCores - 1})
}

func same(what string, got, want any) error {
	if !reflect.DeepEqual(got, want) {
		return fmt.Errorf("%s: got %+v, want %+v", what, got, want)
	}
	return nil
}

func sorted(ids []string) []string { return slices.Sorted(slices.Values(ids)) }

func mustNew(t testing.TB, c Config) *Engine {
	t.Helper()
	e, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func mustApply(t testing.TB, e *Engine, updates ...Update) {
	t.Helper()
	if err := e.Apply(updates); err != nil {
		t.Fatal(err)
	}
}

func mustVerify(t testing.TB, e *Engine) {
	t.Helper()
	if err := e.Verify(t.Context()); err != nil {
		t.Fatalf("at seq %d: %v", e.State().Seq, err)
	}
}
