package querybench

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// BenchmarkRoutes times whole requests, with the copy of the graph and the JSON.
func BenchmarkRoutes(b *testing.B) {
	for _, graph := range known {
		b.Run(graph.name, func(b *testing.B) {
			ctx := b.Context()
			client := clientOf(engineOf(b, maintain.Config{Indexes: maintain.Densest}, realUpdates(b, graph.name, ingest.FileOptions{})))
			run := func(name string, ask func()) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						ask()
					}
				})
			}
			densest := func(s querysock.Search) func() {
				return func() { must(client.Densest(ctx, querysock.DensestQuery{Search: s})) }
			}
			run("exact", densest(querysock.Search{Exact: true}))
			run("column", densest(querysock.Search{Weights: "column"}))
			run("column-exact", densest(querysock.Search{Weights: "column", Exact: true}))
			run("skyline", func() { must(client.Skyline(ctx, querysock.SkylineQuery{})) })
			run("blocks", func() { must(client.Blocks(ctx, querysock.BlocksQuery{})) })
		})
	}
}

// shapes are the graphs on which a careless peel or flow takes quadratic time.
var shapes = []struct {
	name string
	ends ends
}{
	{"star", func(_ *rand.Rand, i, _ int) (int, int) { return 0, i + 1 }},
	{"two-hubs", func(_ *rand.Rand, i, _ int) (int, int) { return i % 2, i/2 + 2 }},
	{"path", func(_ *rand.Rand, i, _ int) (int, int) { return i, i + 1 }},
	{"zigzag", func(_ *rand.Rand, i, _ int) (int, int) { return i + i%2, i + 1 - i%2 }},
	{"tree", func(_ *rand.Rand, i, _ int) (int, int) { return i / 3, i + 1 }},
	{"grid", func(_ *rand.Rand, i, m int) (int, int) { return i / 2, i/2 + 1 + i%2*root(m/2) }},
	{"band", func(_ *rand.Rand, i, _ int) (int, int) { return i / 10, i/10 + 1 + i%10 }},
	{"regular", func(_ *rand.Rand, i, m int) (int, int) { return i / 10, (i/10 + 1 + i%10) % (m / 10) }},
	{"clique", func(_ *rand.Rand, i, m int) (int, int) {
		others := root(m) + 1
		return i / others, (i/others + 1 + i%others) % (others + 1)
	}},
	{"bipartite", func(_ *rand.Rand, i, _ int) (int, int) { return i % 100, 100 + i/100 }},
	{"ranking", func(_ *rand.Rand, i, _ int) (int, int) {
		src := (1 + root(1+8*i)) / 2
		return src, i - src*(src-1)/2
	}},
	{"uniform", uniform},
	{"power-law", powerLaw},
}

func root(n int) int { return int(math.Sqrt(float64(n))) }

// attentive is a context that notes the longest time for which it was not asked whether it has ended.
type attentive struct {
	context.Context
	asked   time.Time
	longest time.Duration
}

func (c *attentive) Err() error {
	now := time.Now()
	c.asked, c.longest = now, max(c.longest, now.Sub(c.asked))
	return c.Context.Err()
}

// BenchmarkShapes searches a million edges for at most 20 seconds. Beside the time it reports
// how late a cancellation could have been noticed, and what a search that ran out of time left open.
func BenchmarkShapes(b *testing.B) {
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			edges := generate(shape.ends, 1_000_000, 1)
			run := func(name string, o algo.DensestOptions) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						limited, cancel := context.WithTimeout(b.Context(), 20*time.Second)
						ctx := &attentive{Context: limited, asked: time.Now()}
						s, err := algo.Densest(ctx, edges, o)
						cancel()
						b.ReportMetric(float64(ctx.longest.Milliseconds()), "ms-to-stop")
						if err != nil {
							b.ReportMetric(1, "timeouts")
						} else if o.Exact && !s.Optimal {
							b.ReportMetric(s.UpperBound/s.Density()-1, "gap")
						}
					}
				})
			}
			run("exact", algo.DensestOptions{Exact: true})
			run("weighted", algo.DensestOptions{Weights: algo.EdgeWeights})
			run("weighted-exact", algo.DensestOptions{Weights: algo.EdgeWeights, Exact: true})
		})
	}
}
