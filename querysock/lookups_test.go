package querysock

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
)

func clusteredEdges(vertices int) string {
	random := rand.New(rand.NewPCG(2, 2))
	var edges strings.Builder
	for v := range vertices {
		for range 1 + random.IntN(6) {
			fmt.Fprintf(&edges, "%d>%d ", v, v/10*10+random.IntN(11))
		}
	}
	return edges.String()
}

func TestLargeLookupsAreLongQueriesWithTheSameAnswers(t *testing.T) {
	for _, influence := range []maintain.Influence{maintain.Newest, maintain.PageRank} {
		engine := engineOf(t, maintain.Config{Indexes: maintain.AllIndexes, Influence: influence}, clusteredEdges(80))
		check(t, engine.RefreshInfluence(t.Context()))
		check(t, engine.Apply([]maintain.Update{{Src: "unranked", Dst: "3", Time: 1e12}}))
		locked, aside := NewHandler(engine, Options{}), NewHandler(engine, Options{})
		aside.lookupBudget = 0
		requests := []string{"densest?edge_list=true"}
		for k := range 5 {
			for _, query := range []string{"icp?", "influential?top=30&edge_list=true&", "influential?non_contained=true&"} {
				requests = append(requests, fmt.Sprintf("%sk=%d", query, k+1))
			}
			requests = append(requests, fmt.Sprintf("forest?k=%d", k), fmt.Sprintf("community?vertex=12&l=1&edge_list=true&k=%d", k))
		}
		for _, request := range requests {
			if got, want := respond(aside, "GET /v1/"+request), respond(locked, "GET /v1/"+request); got.Code != 200 || got.Body.String() != want.Body.String() {
				t.Fatalf("%s:\naside  %s locked %s", request, got.Body, want.Body)
			}
		}

		large := []string{"icp?k=1", "influential?k=1", "forest?k=0", "community?vertex=12&k=0&l=0", "densest?edge_list=true"}
		for _, request := range large {
			wantRefusals(t, aside, map[string]string{"GET /v1/" + request + "&timeout=1ns": "503 timeout"})
		}
		locked.longQueries.TryAcquire(int64(maxLongQueries()))
		aside.longQueries.TryAcquire(int64(maxLongQueries()))
		for _, request := range large {
			wantRefusals(t, locked, map[string]string{"GET /v1/" + request: "200"})
			wantRefusals(t, aside, map[string]string{"GET /v1/" + request: "503 overloaded"})
		}
		wantRefusals(t, aside, map[string]string{"GET /v1/densest": "200"})
	}
}

func TestNestedSetsAreThoseOfEachCommunity(t *testing.T) {
	check(t, engineOf(t, everyIndex, clusteredEdges(300)).Read(func(v *maintain.View) error {
		for k := 1; k <= 3; k++ {
			found, err := v.Influential(k, 200, false)
			if err != nil || len(found) < 10 {
				t.Fatalf("%d communities, error %v", len(found), err)
			}
			for _, limit := range []Limit{0, 1, 7, All} {
				want := each(found, func(c maintain.Community) Set { return NewSet(c.Members, limit) })
				if got := nestedSets(found, limit); !reflect.DeepEqual(got, want) {
					t.Fatalf("k %d, limit %d:\ngot  %v\nwant %v", k, limit, got, want)
				}
			}
		}
		return nil
	}))
}

func TestLargeAnswersShareTheirMemory(t *testing.T) {
	h := NewHandler(engineOf(t, everyIndex, clusteredEdges(6000)), Options{})
	const large, small = "GET /v1/icp?k=1", "GET /v1/icp?k=1&max_nodes=5"
	wantRefusals(t, h, map[string]string{large: "200"})
	if !h.answerBytes.TryAcquire(maxAnswerBytesAtOnce) {
		t.Fatal("an answer kept its memory")
	}
	wantRefusals(t, h, map[string]string{large: "503 overloaded", small: "200"})
}
