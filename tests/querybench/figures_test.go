package querybench

import (
	"fmt"
	"math"
	"testing"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// known has the answers of a separate solver: sources, targets, edges and density.
var known = []struct {
	name        string
	edges       int
	gamma, x, y float64
	core, exact string
}{
	{"moreno_oz", 2672, 8, 8, 9, "103 94 1271 12.917040", "155 149 2044 13.449988"},
	{"maayan-faa", 2613, 3, 24, 1, "1 24 24 4.898979", "3 53 62 4.916920"},
	{"openflights", 30501, 27, 28, 27, "37 37 1189 32.135135", "189 187 8432 44.851698"},
	{"advogato", 47135, 18, 785, 1, "1 785 785 28.017851", "449 192 9240 31.470105"},
	{"CollegeMsg", 20296, 16, 70, 4, "12 187 1011 21.342227", "219 378 7814 27.158479"},
	{"bitcoinotc", 35592, 18, 763, 1, "1 763 763 27.622455", "161 159 4867 30.419344"},
	{"email-Eu-core", 24929, 27, 31, 25, "76 96 3576 41.865386", "158 206 8364 46.360901"},
	{"digg_reply", 85247, 7, 241, 1, "1 241 241 15.524175", "1 241 241 15.524175"},
	{"wiki-Vote", 103689, 37, 141, 13, "51 576 10728 62.592520", "190 1038 31863 71.748229"},
	{"sx-mathoverflow", 227991, 55, 65, 49, "165 221 16027 83.929402", "272 618 38824 94.693810"},
	{"Epinions", 508837, 50, 1, 3035, "3035 1 3035 55.090834", "1255 481 71469 91.986333"},
}

func clientOf(engine *maintain.Engine) *querysock.Client {
	return querysock.NewHandler(engine, querysock.Options{}).Client()
}

func TestKnownCoresAndDensestSubgraphs(t *testing.T) {
	describe := func(c querysock.Core) string {
		return fmt.Sprintf("%d %d %d %.6f", c.Sources.Size, c.Targets.Size, c.Edges, c.Density)
	}
	for _, want := range known {
		t.Run(want.name, func(t *testing.T) {
			engine := engineOf(t, maintain.Config{Indexes: maintain.Densest}, realUpdates(t, want.name, ingest.FileOptions{}))
			if got := engine.State().Edges; got != want.edges {
				t.Errorf("%d edges, want %d", got, want.edges)
			}
			ctx, client := t.Context(), clientOf(engine)
			if got := must(client.Skyline(ctx, querysock.SkylineQuery{})).Gamma; got != want.gamma {
				t.Errorf("γ is %v, want %v", got, want.gamma)
			}
			for route, got := range map[string]querysock.Core{
				"densest": must(client.Densest(ctx, querysock.DensestQuery{})),
				"xycore":  must(client.XYCore(ctx, querysock.XYCoreQuery{X: want.x, Y: want.y})),
			} {
				if got.X != want.x || got.Y != want.y || describe(got) != want.core {
					t.Errorf("%s: [%v,%v] %s, want [%v,%v] %s", route, got.X, got.Y, describe(got), want.x, want.y, want.core)
				}
			}
			if got := must(algo.BestPair(ctx, engine.Freeze().Edges(), algo.Unweighted)); got != (algo.Pair{X: want.x, Y: want.y}) {
				t.Errorf("the skyline's best pair is %v", got)
			}
			got := must(client.Densest(ctx, querysock.DensestQuery{Search: querysock.Search{Exact: true}}))
			if describe(got) != want.exact || !*got.Optimal {
				t.Errorf("exact: %s, optimal %v; want %s", describe(got), *got.Optimal, want.exact)
			}
		})
	}
}

func TestKnownWeightedDensestSubgraphs(t *testing.T) {
	for name, want := range map[string]string{
		"foodweb":    "1 1 317.063600",
		"usairport":  "28 28 9187878.535714",
		"bitcoinotc": "141 45 76.491885",
	} {
		t.Run(name, func(t *testing.T) {
			client := clientOf(engineOf(t, maintain.Config{}, realUpdates(t, name, ingest.FileOptions{})))
			found := must(client.Densest(t.Context(), querysock.DensestQuery{Search: querysock.Search{Exact: true, Weights: "edge"}}))
			if got := fmt.Sprintf("%d %d %.6f", found.Sources.Size, found.Targets.Size, found.Density); got != want || !*found.Optimal {
				t.Errorf("got %s, optimal %v; want %s", got, *found.Optimal, want)
			}
		})
	}
}

func TestEnronIsThePapersGraph(t *testing.T) {
	engine := engineOf(t, maintain.Config{}, realUpdates(t, "email-Enron", ingest.FileOptions{}))
	deepest := int32(0)
	for _, core := range algo.CoreNumbers(engine.Freeze().Graph()) {
		deepest = max(deepest, core)
	}
	if state := engine.State(); state.Vertices != 36692 || state.Edges != 2*183831 || deepest != 43 {
		t.Errorf("%d vertices, %d directed edges, core numbers up to %d", state.Vertices, state.Edges, deepest)
	}
}

// The paper keeps self-loops, and so does a graph whose sources and targets are different vertices.
func TestAdvogatoWithSelfLoopsHasThePapersRatio(t *testing.T) {
	edges := engineOf(t, maintain.Config{}, realUpdates(t, "advogato", ingest.FileOptions{Bipartite: true})).Freeze().Edges()
	s := must(algo.Densest(t.Context(), edges, algo.DensestOptions{Exact: true}))
	if ratio := float64(len(s.Sources)) / float64(len(s.Targets)); len(edges) != 51127 || math.Abs(ratio-2.32) > 0.005 {
		t.Errorf("%d edges, and a ratio of %d/%d", len(edges), len(s.Sources), len(s.Targets))
	}
}

// The directed-densest paper gives these in its Table 12.
func TestWeightedApproximationsAndSkylines(t *testing.T) {
	for name, want := range map[string]string{"foodweb": "1.00 126", "usairport": "1.07 745"} {
		edges := realEdges(t, name)
		core := must(algo.Densest(t.Context(), edges, algo.DensestOptions{Weights: algo.EdgeWeights}))
		exact := must(algo.Densest(t.Context(), edges, algo.DensestOptions{Weights: algo.EdgeWeights, Exact: true}))
		skyline, _, err := algo.Skyline(t.Context(), edges, algo.EdgeWeights)
		if got := fmt.Sprintf("%.2f %d", exact.Density()/core.Density(), len(skyline)); err != nil || got != want {
			t.Errorf("%s: the approximation ratio and the skyline's length are %s, %v; want %s", name, got, err, want)
		}
	}
}
