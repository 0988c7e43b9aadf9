package querysock

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
)

func TestAnswersAsTheyAreWritten(t *testing.T) {
	const (
		moment = `{"seq":9,"time":"1970-01-01T00:00:09Z",`
		none   = `{"size":0,"ids":[]}`
	)
	bound := jsonOf(t, 2*math.Sqrt(6))
	core := `"x":2,"y":3,"edges":6,"density":` + jsonOf(t, 6/math.Sqrt(6)) + `,"upper_bound":` + bound
	h := NewHandler(smallEngine(t), daemonOptions())
	for target, want := range map[string]string{
		"densest?limit=2":          moment + core + `,"sources":{"size":3,"ids":["a","b"]},"targets":{"size":2,"ids":["x","y"]}}`,
		"xycore?x=9&y=9":           moment + `"x":0,"y":0,"edges":0,"density":0,"upper_bound":` + bound + `,"sources":` + none + `,"targets":` + none + `}`,
		"skyline":                  moment + `"pairs":[[1,4],[2,3]],"gamma":2}`,
		"influential?k=1&top=1":    moment + `"communities":[{"influence":9,"key":"p","members":{"size":2,"ids":["p","q"]}}]}`,
		"influential?k=2147483647": moment + `"communities":[]}`,
		"icp?k=2147483647":         moment + `"count":0,"nodes":[]}`,
		"forest?k=2147483647":      moment + `"count":0,"nodes":[]}`,
		"forest?k=1":               moment + `"count":1,"nodes":[{"id":0,"parent":null,"l":1,"members":{"size":2,"ids":["x","y"]}}]}`,

		"icp?k=1&max_nodes=1&limit=1":               moment + `"count":4,"nodes":[{"key":"p","influence":9,"parent":null,"members":{"size":2,"ids":["p"]}}]}`,
		"community?vertex=a&k=1&l=1&edge_list=true": moment + `"members":` + none + `,"edge_list":[]}`,
		"community?vertex=p&k=0&l=0&edge_list=true": moment + `"members":{"size":2,"ids":["p","q"]},"edge_list":[{"src":"p","dst":"q","time":"1970-01-01T00:00:09Z","weight":9,"given_weight":9}]}`,
		"community?vertex=x&k=0&l=0&strong=true":    moment + `"members":{"size":2,"ids":["x","y"]}}`,
		"closest?vertex=a":                          moment + `"k":2,"distance":1,"members":{"size":3,"ids":["a","x","y"]}}`,
		"closest?vertex=a&vertex=p":                 moment + `"k":0,"distance":0,"members":` + none + `}`,
		"vertex?vertex=a": moment + `"vertex":"a","in_degree":0,"out_degree":2,"influence":1,"appeared":"1970-01-01T00:00:01Z","core":2,"d_cores":[1],"densest":{"source":true,"target":false},` +
			`"rings":[{"id":"ring-1","rank":1,"score":9,"share":1,"source":true,"target":false},{"id":"ring-1","rank":2,"score":9,"share":1,"source":true,"target":false}]}`,

		"densest?at=5&limit=1": `{"seq":5,"time":"1970-01-01T00:00:05Z","x":2,"y":3,"edges":0,"density":0,"upper_bound":0,"sources":{"size":3,"ids":["a"]},"targets":{"size":2,"ids":["x"]}}`,
		"densest?at=4":         `{"seq":0,"time":null,"x":0,"y":0,"edges":0,"density":0,"upper_bound":0,"sources":` + none + `,"targets":` + none + `}`,
	} {
		if got := strings.TrimSpace(respond(h, "GET /v1/"+target).Body.String()); got != want {
			t.Errorf("%s:\n got %s\nwant %s", target, got, want)
		}
	}
}

func TestExactSaysWhetherItFinished(t *testing.T) {
	client := NewHandler(smallEngine(t), Options{}).Client()
	best, err := client.Densest(t.Context(), DensestQuery{Search: Search{Exact: true}})
	check(t, err)
	if want := 8 / math.Sqrt(5*2); !*best.Optimal || best.Edges != 8 || math.Abs(best.Density-want) > 1e-12 {
		t.Errorf("got %s, want density %g", jsonOf(t, best), want)
	}
	hurried, err := client.Densest(t.Context(), DensestQuery{Search: Search{Exact: true, Timeout: 1}})
	check(t, err)
	if *hurried.Optimal || hurried.UpperBound < best.Density || hurried.Density > best.Density {
		t.Errorf("with no time: %s", jsonOf(t, hurried))
	}
}

func TestBlocksShareNoEdge(t *testing.T) {
	found, err := NewHandler(smallEngine(t), Options{}).Client().Blocks(t.Context(), BlocksQuery{Search: Search{Weights: "edge"}, Listing: Listing{EdgeList: true}})
	check(t, err)
	listed, weight := map[Edge]bool{}, 0.0
	for _, block := range found.Blocks {
		weight += *block.Weight
		for _, e := range block.EdgeList {
			listed[e] = true
		}
	}
	if len(listed) != 9 || weight != 45 {
		t.Errorf("%d edges of weight %g in %s", len(listed), weight, jsonOf(t, found))
	}
}

// One star's edges are read under the lock, and the other's from a frozen graph.
func TestEdgeListsOfAnySize(t *testing.T) {
	for _, fans := range []int{10, maxLockedWork} {
		var edges strings.Builder
		for fan := range fans {
			fmt.Fprintf(&edges, "f%05d>star ", fan)
		}
		engine := engineOf(t, maintain.Config{Indexes: maintain.Densest}, edges.String()+"f00000>other star>f00001")
		core, err := NewHandler(engine, Options{}).Client().Densest(t.Context(), DensestQuery{Listing: Listing{Limit: 1, EdgeList: true}})
		check(t, err)
		if len(core.EdgeList) != fans {
			t.Fatalf("%d edges of %d", len(core.EdgeList), fans)
		}
		for i, e := range core.EdgeList {
			if e.Src != fmt.Sprintf("f%05d", i) || e.Dst != "star" || e.Time.Unix() != int64(i+1) || e.Weight != float64(i+1) {
				t.Fatalf("edge %d of %d is %v", i, fans, e)
			}
		}
	}
}

func TestNestedCommunitiesCannotFillMemory(t *testing.T) {
	var path strings.Builder
	for v := range 5000 {
		fmt.Fprintf(&path, "%d>%d ", v, v+1)
	}
	client := NewHandler(engineOf(t, maintain.Config{Indexes: maintain.ICP, Influence: maintain.Newest}, path.String()), Options{}).Client()
	_, err := client.Influential(t.Context(), InfluentialQuery{K: 1, Top: 5000})
	wantCode(t, err, CodeTooLarge)
}

func TestFreshInfluenceRanksBeforeItAnswers(t *testing.T) {
	client := NewHandler(engineOf(t, maintain.Config{Indexes: maintain.ICP}, "a>b b>a"), Options{FreshInfluence: true}).Client()
	if v, err := client.Vertex(t.Context(), VertexQuery{Vertex: "a"}); err != nil || math.Abs(v.Influence-0.5) > 1e-3 {
		t.Errorf("influence %g, %v", v.Influence, err)
	}
}
