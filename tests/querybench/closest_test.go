package querybench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/local"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// closestRace asks one graph for closest communities in several ways, with the paper's tie-break.
type closestRace struct {
	engine *maintain.Engine
	client *querysock.Client
	frozen *maintain.Frozen
	paper  *paperGraph
}

func newClosestRace(tb testing.TB, updates []maintain.Update) closestRace {
	engine := engineOf(tb, maintain.Config{Indexes: maintain.ICP, Influence: maintain.Given}, updates)
	frozen := engine.Freeze()
	byID := func(a, b int32) int { return strings.Compare(frozen.ID(a), frozen.ID(b)) }
	return closestRace{engine, clientOf(engine), frozen, newPaperGraph(frozen.Graph(), byID)}
}

// queries draws vertices from the 5-core, as the paper does, until they are connected.
func (r closestRace) queries(count, size int) (queries [][]int32) {
	rng := rand.New(rand.NewPCG(1, uint64(size)))
	for len(queries) < count {
		var query []int32
		for len(query) < size {
			if v := rng.Int32N(int32(r.paper.Len())); r.paper.cores[v] >= 5 && !slices.Contains(query, v) {
				query = append(query, v)
			}
		}
		if r.sharedCore(query) > 0 {
			queries = append(queries, query)
		}
	}
	return queries
}

func (r closestRace) sharedCore(query []int32) (k int32) {
	_ = r.engine.Read(func(v *maintain.View) error {
		k = int32(must(v.Cores()).Shared(query))
		return nil
	})
	return k
}

func (r closestRace) indexedLO(query []int32) []int32 {
	return r.paper.indexedLO(query, r.sharedCore(query))
}

// ccs is the product's search, given the same arrays as indexedLO.
func (r closestRace) ccs(ctx context.Context, query []int32) []int32 {
	members, _, err := local.Closest(ctx, r.paper.Graph, local.ClosestQuery{
		Vertices: query,
		K:        int(r.sharedCore(query)),
		Core:     func(v int32) int { return int(r.paper.cores[v]) },
		Compare:  func(a, b int32) int { return int(r.paper.rank[a] - r.paper.rank[b]) },
	})
	return must(members, err)
}

func (r closestRace) ids(vertices []int32) []string {
	ids := make([]string, len(vertices))
	for i, v := range vertices {
		ids[i] = r.frozen.ID(v)
	}
	slices.Sort(ids)
	return ids
}

func (r closestRace) ask(tb testing.TB, query []int32) []string {
	q := querysock.ClosestQuery{Vertices: r.ids(query), Ties: "id", Listing: querysock.Listing{Limit: querysock.All}}
	return must(r.client.Closest(tb.Context(), q)).Members.IDs
}

func (r closestRace) check(tb testing.TB, query, found []int32) {
	tb.Helper()
	if got, want := r.ask(tb, query), r.ids(found); !slices.Equal(got, want) {
		tb.Fatalf("closest to %v has %d members, but in the paper's way %d", r.ids(query), len(got), len(want))
	}
}

func TestClosestAgreesWithThePapersAlgorithms(t *testing.T) {
	r := newClosestRace(t, addsOf(generate(powerLaw, 3000, 1)))
	for size := 1; size <= 4; size++ {
		for _, query := range r.queries(25, size) {
			r.check(t, query, r.paper.baseline(query))
			r.check(t, query, r.indexedLO(query))
		}
	}
}

// BenchmarkClosest times the three searches, and whole requests with their JSON.
func BenchmarkClosest(b *testing.B) {
	r := newClosestRace(b, realUpdates(b, "email-Enron", ingest.FileOptions{}))
	for _, size := range []int{1, 2, 5} {
		queries := r.queries(200, size)
		perQuery := func(b *testing.B, count int) {
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*count), "ms/query")
		}
		b.Run(fmt.Sprintf("vertices=%d/request", size), func(b *testing.B) {
			for b.Loop() {
				for _, query := range queries {
					r.ask(b, query)
				}
			}
			perQuery(b, len(queries))
		})
		run := func(name string, queries [][]int32, search func([]int32) []int32) {
			b.Run(fmt.Sprintf("vertices=%d/%s", size, name), func(b *testing.B) {
				found := make([][]int32, len(queries))
				for b.Loop() {
					for i, query := range queries {
						found[i] = search(query)
					}
				}
				perQuery(b, len(queries))
				for i, query := range queries {
					r.check(b, query, found[i])
				}
			})
		}
		run("CCS", queries, func(query []int32) []int32 { return r.ccs(b.Context(), query) })
		run("IndexedLO", queries, r.indexedLO)
		run("Baseline", queries[:5], r.paper.baseline)
	}
}
