package querybench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	lookupK   = 4
	groupSize = 12
)

// withGroup adds a clique, joined to the greatest hub by a vertex of degree 2, and a fan of that hub.
func withGroup(edges []algo.Edge) []maintain.Update {
	updates := append(addsOf(edges), []maintain.Update{{Src: "0", Dst: "bridge"}, {Src: "bridge", Dst: "g0"}, {Src: "fan", Dst: "0"}}...)
	for i := range groupSize * groupSize {
		updates = append(updates, maintain.Update{Src: fmt.Sprint("g", i/groupSize), Dst: fmt.Sprint("g", i%groupSize)})
	}
	return updates
}

// peeler finds communities with no index. It is given the adjacency lists, the order of influence and its memory.
type peeler struct {
	g       algo.Graph
	ranking []int32 // least influential first
	in, out []int32
	goneAt  []int32 // 0 for a member; otherwise the step at which it went
	queue   []int32
}

func newPeeler(v *maintain.View) *peeler {
	n := v.Graph().Len()
	p := &peeler{g: v.Graph(), in: make([]int32, n), out: make([]int32, n), goneAt: make([]int32, n)}
	influence := make([]float64, n)
	for vertex := range int32(n) {
		influence[vertex], p.ranking = must(v.Vertex(v.ID(vertex))).Influence, append(p.ranking, vertex)
	}
	slices.SortFunc(p.ranking, func(a, b int32) int {
		return cmp.Or(cmp.Compare(influence[a], influence[b]), strings.Compare(v.ID(a), v.ID(b)))
	})
	return p
}

// weaken takes one from each vertex's count, and queues the members that fall below need.
func (p *peeler) weaken(vertices, count []int32, need, step int32) {
	for _, w := range vertices {
		count[w]--
		if count[w] < need && p.goneAt[w] == 0 {
			p.goneAt[w], p.queue = step, append(p.queue, w)
		}
	}
}

// component returns what v reaches among the vertices that were still there at that step.
func (p *peeler) component(v, step int32) []int32 {
	reached, seen := []int32{v}, map[int32]bool{v: true}
	for i := 0; i < len(reached); i++ {
		for _, w := range p.g.Near(reached[i]) {
			if (p.goneAt[w] == 0 || p.goneAt[w] >= step) && !seen[w] {
				seen[w], reached = true, append(reached, w)
			}
		}
	}
	return reached
}

// community peels the (k,l)-core, which must hold the vertex.
func (p *peeler) community(vertex, k, l int32) []int32 {
	p.queue = p.queue[:0]
	for v := range int32(p.g.Len()) {
		p.in[v], p.out[v], p.goneAt[v] = int32(len(p.g.In(v))), int32(len(p.g.Out(v))), 0
		if p.in[v] < k || p.out[v] < l {
			p.goneAt[v], p.queue = 1, append(p.queue, v)
		}
	}
	for i := 0; i < len(p.queue); i++ {
		p.weaken(p.g.Out(p.queue[i]), p.in, k, 1)
		p.weaken(p.g.In(p.queue[i]), p.out, l, 1)
	}
	return p.component(vertex, 2)
}

// influential peels the k-core by rising influence, and takes the component of the last key.
func (p *peeler) influential(k int32) []int32 {
	p.queue = p.queue[:0]
	degree := p.in
	for v := range int32(p.g.Len()) {
		degree[v], p.goneAt[v] = int32(len(p.g.Near(v))), 0
		if degree[v] < k {
			p.goneAt[v], p.queue = 1, append(p.queue, v)
		}
	}
	var key int32
	step, done := int32(1), 0
	for _, v := range p.ranking {
		for ; done < len(p.queue); done++ {
			p.weaken(p.g.Near(p.queue[done]), degree, k, step)
		}
		if p.goneAt[v] == 0 {
			key, step = v, step+1
			p.goneAt[v], p.queue = step, append(p.queue, v)
		}
	}
	return p.component(key, step)
}

// lookup is one small answer, found in three ways.
type lookup struct {
	name         string
	index, route func() []string
	peel         func() []int32
}

func lookupEngine(tb testing.TB, m int) *maintain.Engine {
	engine := engineOf(tb, maintain.Config{Indexes: maintain.ICP | maintain.Forest}, withGroup(generate(powerLaw, m, 1)))
	if err := engine.RefreshInfluence(tb.Context()); err != nil {
		tb.Fatal(err)
	}
	return engine
}

// eachLookup checks that the three ways agree, and then passes them on.
func eachLookup(tb testing.TB, engine *maintain.Engine, use func(lookup)) {
	ctx, client := tb.Context(), clientOf(engine)
	// No writer waits, so the routes can take the read lock again.
	_ = engine.Read(func(v *maintain.View) error {
		p, member := newPeeler(v), must(v.Lookup("g0"))
		for _, l := range []lookup{{
			"influential",
			func() []string { return must(v.Influential(lookupK, 1, false))[0].Members },
			func() []string {
				return must(client.Influential(ctx, querysock.InfluentialQuery{K: lookupK, Top: 1})).Communities[0].Members.IDs
			},
			func() []int32 { return p.influential(lookupK) },
		}, {
			"community",
			func() []string { return must(v.Community("g0", lookupK, lookupK)) },
			func() []string {
				return must(client.Community(ctx, querysock.CommunityQuery{Vertex: "g0", K: lookupK, L: lookupK})).Members.IDs
			},
			func() []int32 { return p.community(member, lookupK, lookupK) },
		}} {
			var want []string
			for _, vertex := range l.peel() {
				want = append(want, v.ID(vertex))
			}
			slices.Sort(want)
			if !slices.Equal(l.route(), want) || !slices.Equal(slices.Sorted(slices.Values(l.index())), want) {
				tb.Errorf("%s: the route gives %v and the index %v, but peeling %v", l.name, l.route(), l.index(), want)
			}
			use(l)
		}
		return nil
	})
}

func TestLookupsAgreeWithPeeling(t *testing.T) {
	eachLookup(t, lookupEngine(t, 20_000), func(l lookup) {
		if size := len(l.index()); size <= lookupK || size > groupSize {
			t.Errorf("%s has %d members, which is not the small answer that the benchmark needs", l.name, size)
		}
	})
}

func BenchmarkLookups(b *testing.B) {
	for _, m := range []int{100_000, 1_000_000, 10_000_000} {
		b.Run(fmt.Sprint("edges=", m), func(b *testing.B) {
			run := func(name string, find func() int) {
				b.Run(name, func(b *testing.B) {
					members := 0
					for b.Loop() {
						members = find()
					}
					b.ReportMetric(float64(members), "members")
				})
			}
			engine := lookupEngine(b, m)
			eachLookup(b, engine, func(l lookup) {
				run(l.name+"/index", func() int { return len(l.index()) })
				run(l.name+"/route", func() int { return len(l.route()) })
				run(l.name+"/peel", func() int { return len(l.peel()) })
			})
			ctx, client := b.Context(), clientOf(engine)
			for _, id := range []string{"g0", "fan"} {
				run("closest/"+id, func() int {
					return must(client.Closest(ctx, querysock.ClosestQuery{Vertices: []string{id}})).Members.Size
				})
			}
			run("strong/g0", func() int {
				return must(client.Community(ctx, querysock.CommunityQuery{Vertex: "g0", K: 1, L: 1, Strong: true})).Members.Size
			})
		})
	}
}
