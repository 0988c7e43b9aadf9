package tests

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

var largeGraph = flag.Int("edges", 1_000_000, "the size of the benchmarks' large graph")

// grow posts follows, in growing requests as a backlog comes, until the graph has that many edges.
// It returns how many it has.
func (s *server) grow(site *site, edges int) int {
	for has := 0; has < edges; has = s.status().Edges {
		s.postAll(site.follows(min(max(has/4, 1<<15), edges-has+1000)))
	}
	return s.status().Edges
}

// settle waits until PageRank and ring detection, where they are on, have seen every update.
// Each keeps to its share of a core, so on a large graph it rests for long.
func (s *server) settle() {
	within(s.t, 10*patience, "the daemon has nothing left to do", func() bool {
		status := s.status()
		if status.InfluenceSeq < status.Seq || !slices.Contains(status.Indexes, "rings") {
			return status.InfluenceSeq == status.Seq
		}
		rings, err := s.client.Rings(context.Background(), querysock.RingsQuery{})
		must(s.t, err)
		return rings.Seq == status.Seq
	})
}

// BenchmarkTenWindows reports the most memory and disk in each window of a site whose IDs last half a window.
func BenchmarkTenWindows(b *testing.B) {
	const window, request = 100_000, 2000
	s, site := serve(b, "--window", fmt.Sprint(window, "s")), newSite(window)
	site.lifetime = window / 2
	var memory, disk [10]float64
	for b.Loop() {
		for w := range memory {
			memory[w], disk[w] = 0, 0
			for range window / request {
				s.postAll(site.follows(request))
				memory[w], disk[w] = max(memory[w], s.memory(residentMemory)/mebibyte), max(disk[w], s.disk()/mebibyte)
			}
		}
	}
	b.Logf("MiB of memory: %.0f", memory)
	b.Logf("MiB of disk:   %.0f", disk)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(slices.Max(memory[5:])/slices.Max(memory[:5]), "memory-growth")
	b.ReportMetric(slices.Max(disk[5:])/slices.Max(disk[:5]), "disk-growth")
}

// BenchmarkWriterBesidePageRank times small durable requests to a large graph for 20 s each: with
// influence that needs no refresh, and with PageRank, refreshed at least once meanwhile.
func BenchmarkWriterBesidePageRank(b *testing.B) {
	s, site := serve(b, "--indexes", "none", "--influence", "newest"), newSite(*largeGraph)
	s.grow(site, *largeGraph)
	for _, influence := range []string{"newest", "pagerank"} {
		s.stop()
		s.flags = []string{"--indexes", "densest,icp,forest", "--influence", influence}
		s.start()
		b.Run(influence, func(b *testing.B) {
			var took []time.Duration
			for b.Loop() {
				from := s.status().Seq
				for began := time.Now(); time.Since(began) < 20*time.Second || s.status().InfluenceSeq <= from; {
					took = append(took, s.postAll(site.follows(10)))
					time.Sleep(5 * time.Millisecond)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(milliseconds(quantile(took, 0.5)), "p50-ms")
			b.ReportMetric(milliseconds(quantile(took, 0.99)), "p99-ms")
			b.ReportMetric(milliseconds(slices.Max(took)), "worst-ms")
		})
	}
}
