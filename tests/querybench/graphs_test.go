package querybench

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

var fileOf = map[string]string{
	"moreno_oz":       "out.moreno_oz_oz",
	"maayan-faa":      "out.maayan-faa",
	"openflights":     "inf-openflights.edges",
	"advogato":        "out.advogato",
	"CollegeMsg":      "CollegeMsg.txt.gz",
	"bitcoinotc":      "soc-sign-bitcoinotc.csv",
	"email-Eu-core":   "email-Eu-core-temporal.txt.gz",
	"digg_reply":      "out.munmun_digg_reply",
	"wiki-Vote":       "wiki-Vote.txt",
	"sx-mathoverflow": "sx-mathoverflow.txt.gz",
	"Epinions":        "soc-Epinions1.tensor.gz",
	"foodweb":         "foodweb-baydry.konect",
	"usairport":       "out.opsahl-usairport",
	"email-Enron":     "email-Enron.txt.gz",
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func engineOf(tb testing.TB, config maintain.Config, updates []maintain.Update) *maintain.Engine {
	tb.Helper()
	engine := must(maintain.New(config))
	if err := engine.Apply(updates); err != nil {
		tb.Fatal(err)
	}
	return engine
}

// realUpdates reads a real graph, or skips the test.
func realUpdates(tb testing.TB, name string, options ingest.FileOptions) (updates []maintain.Update) {
	tb.Helper()
	folder := os.Getenv("THICKET_TEST_DATA")
	if folder == "" {
		tb.Skip("THICKET_TEST_DATA does not name a folder of real graphs")
	}
	dataset, err := ingest.ReadFiles(tb.Context(), []string{filepath.Join(folder, fileOf[name])}, options)
	if err != nil {
		tb.Fatal(err)
	}
	defer dataset.Close()
	for u, err := range dataset.Updates() {
		if err != nil {
			tb.Fatal(err)
		}
		u.Time = max(u.Time, 0) // a file without times
		updates = append(updates, u)
	}
	return updates
}

func realEdges(tb testing.TB, name string) []algo.Edge {
	tb.Helper()
	return engineOf(tb, maintain.Config{}, realUpdates(tb, name, ingest.FileOptions{})).Freeze().Edges()
}

// ends gives the two ends of edge i of m.
type ends func(rng *rand.Rand, i, m int) (src, dst int)

func uniform(rng *rand.Rand, _, m int) (int, int) { return rng.IntN(m / 10), rng.IntN(m / 10) }

// powerLaw has ten edges for each vertex, and hubs that grow with the graph.
func powerLaw(rng *rand.Rand, _, m int) (int, int) {
	pick := func() int { return int(float64(m/10) * math.Pow(rng.Float64(), 3)) }
	return pick(), pick()
}

// generate returns m edges with random weights below 1, the same for the same seed.
func generate(shape ends, m int, seed uint64) []algo.Edge {
	rng, seen := rand.New(rand.NewPCG(seed, 1)), make(map[[2]int]bool, m)
	edges := make([]algo.Edge, 0, m)
	for len(edges) < m {
		if src, dst := shape(rng, len(edges), m); src != dst && !seen[[2]int{src, dst}] {
			seen[[2]int{src, dst}] = true
			edges = append(edges, algo.Edge{Src: int32(src), Dst: int32(dst), Weight: rng.Float64()})
		}
	}
	return edges
}

// addsOf names each vertex by its number.
func addsOf(edges []algo.Edge) []maintain.Update {
	updates := make([]maintain.Update, len(edges))
	for i, e := range edges {
		updates[i] = maintain.Update{Src: strconv.Itoa(int(e.Src)), Dst: strconv.Itoa(int(e.Dst)), Weight: e.Weight}
	}
	return updates
}
