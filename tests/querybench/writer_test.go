package querybench

import (
	"context"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// BenchmarkUpdatesBesideQueries times an update each millisecond, while one client asks without a pause.
func BenchmarkUpdatesBesideQueries(b *testing.B) {
	engine := engineOf(b, maintain.Config{Indexes: maintain.AllIndexes, Influence: maintain.Newest}, addsOf(generate(powerLaw, 1_000_000, 1)))
	client := clientOf(engine)
	for _, query := range []struct {
		name string
		ask  func(context.Context) (any, error)
	}{
		{"none", func(ctx context.Context) (any, error) { return <-ctx.Done(), nil }},
		{"exact", func(ctx context.Context) (any, error) {
			return client.Densest(ctx, querysock.DensestQuery{Search: querysock.Search{Exact: true}})
		}},
		{"closest", func(ctx context.Context) (any, error) {
			return client.Closest(ctx, querysock.ClosestQuery{Vertices: []string{"0", "90000"}})
		}},
		{"strong", func(ctx context.Context) (any, error) {
			return client.Community(ctx, querysock.CommunityQuery{Vertex: "0", K: 1, L: 1, Strong: true})
		}},
		{"icp", func(ctx context.Context) (any, error) {
			return client.ICP(ctx, querysock.ICPQuery{K: 1, MaxNodes: 1, Limit: 1})
		}},
		{"forest", func(ctx context.Context) (any, error) {
			return client.Forest(ctx, querysock.ForestQuery{MaxNodes: 1, Limit: 1})
		}},
		{"community", func(ctx context.Context) (any, error) {
			return client.Community(ctx, querysock.CommunityQuery{Vertex: "0"})
		}},
		{"influential", func(ctx context.Context) (any, error) {
			return client.Influential(ctx, querysock.InfluentialQuery{K: 1, Top: 100_000, Listing: querysock.Listing{Limit: 1}})
		}},
	} {
		b.Run(query.name, func(b *testing.B) {
			ctx, stop := context.WithCancel(b.Context())
			var asking sync.WaitGroup
			defer asking.Wait()
			defer stop()
			asking.Go(func() {
				for ctx.Err() == nil {
					if _, err := query.ask(ctx); err != nil && ctx.Err() == nil {
						b.Error(err)
						return
					}
				}
			})
			var took []time.Duration
			for i := 0; b.Loop(); i++ {
				time.Sleep(time.Millisecond)
				start := time.Now()
				op := []maintain.Op{maintain.Add, maintain.Remove}[i%2]
				if err := engine.Apply([]maintain.Update{{Op: op, Src: "new", Dst: strconv.Itoa(i / 2)}}); err != nil {
					b.Fatal(err)
				}
				took = append(took, time.Since(start))
			}
			slices.Sort(took)
			b.ReportMetric(took[len(took)*99/100].Seconds()*1000, "p99-ms")
			b.ReportMetric(took[len(took)-1].Seconds()*1000, "worst-ms")
		})
	}
}
