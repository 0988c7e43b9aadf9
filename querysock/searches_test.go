package querysock

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestSearchesAnswerAlikeOnAFrozenCopy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var edges strings.Builder
	for v := range 60 {
		fmt.Fprintf(&edges, "%d>%d ", v, (v+1)%60)
		for range random.IntN(5) {
			fmt.Fprintf(&edges, "%d>%d ", v, (v+random.IntN(12))%60)
		}
	}
	engine := engineOf(t, everyIndex, edges.String())
	live, frozen := NewHandler(engine, Options{}), NewHandler(engine, Options{})
	frozen.searchBudget = 1
	for v := range 60 {
		for _, query := range []string{
			"closest?", "closest?ties=id&", "closest?vertex=7&", "community?strong=true&k=1&l=1&", "community?strong=true&k=2&l=1&",
		} {
			request := fmt.Sprintf("GET /v1/%sedge_list=true&vertex=%d", query, v)
			if got, want := respond(frozen, request), respond(live, request); got.Code != 200 || got.Body.String() != want.Body.String() {
				t.Fatalf("%s:\nfrozen %s  live %s", request, got.Body, want.Body)
			}
		}
	}

	// Only the search that moved to a copy counts as a long query.
	for _, h := range []*Handler{live, frozen} {
		h.longQueries.TryAcquire(int64(maxLongQueries()))
	}
	wantRefusals(t, live, map[string]string{"GET /v1/closest?vertex=7": "200"})
	wantRefusals(t, frozen, map[string]string{"GET /v1/closest?vertex=7": "503 overloaded", "GET /v1/community?vertex=7&k=1&l=1&strong=true": "503 overloaded"})
}

func TestARingListsAllItsEdgesWhateverTheLimit(t *testing.T) {
	found, err := NewHandler(smallEngine(t), daemonOptions()).Client().Rings(t.Context(), RingsQuery{Top: 1, Listing: Listing{Limit: 1, EdgeList: true}})
	check(t, err)
	if len(found.Rings) != 1 || len(found.Rings[0].Sources.IDs) != 1 || len(found.Rings[0].EdgeList) != 6 {
		t.Errorf("got %s", jsonOf(t, found))
	}
}
