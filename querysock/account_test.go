package querysock

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
)

func TestPagesOfAnAccountsEdgesMakeUpTheWholeList(t *testing.T) {
	engine, rng := engineOf(t, maintain.Config{}, ""), rand.New(rand.NewPCG(1, 0))
	var all []Edge
	for i := range 300 {
		u := maintain.Update{Src: "hub", Dst: fmt.Sprint("é", i), Time: rng.Int64N(20), Weight: float64(i - 100)}
		if i%3 == 0 {
			u.Src, u.Dst = u.Dst, u.Src
		}
		check(t, engine.Apply([]maintain.Update{u}))
		all = append(all, EdgeOf(maintain.Edge{Src: u.Src, Dst: u.Dst, Time: u.Time, Weight: max(0, u.Weight), GivenWeight: u.Weight}))
	}
	slices.SortFunc(all, func(a, b Edge) int {
		return cmp.Or(b.Time.Compare(a.Time), cmp.Compare(a.Src, b.Src), cmp.Compare(a.Dst, b.Dst))
	})

	client := NewHandler(engine, Options{}).Client()
	for _, direction := range []string{"both", "out", "in"} {
		want := slices.DeleteFunc(slices.Clone(all), func(e Edge) bool { return direction != "both" && (e.Src == "hub") != (direction == "out") })
		for _, count := range []int{1, 7, 100, 1000} {
			var got []Edge
			for q := (EdgesQuery{Vertex: "hub", Direction: direction, Paging: Paging{Count: count}}); ; {
				page, err := client.Edges(t.Context(), q)
				check(t, err)
				got, q.After = append(got, page.EdgeList...), page.Next
				if page.Next == "" || page.Total != len(want) {
					break
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s, %d a page: got %d edges, want %d", direction, count, len(got), len(want))
			}
		}
	}
}

func TestBadVerdictsAreRefusedByName(t *testing.T) {
	h := NewHandler(smallEngine(t), daemonOptions())
	for body, want := range map[string]string{
		`{"vertex":12345678901234567890123,"verdict":"fraud"}`: `"vertex":"12345678901234567890123"`,
		``:                    "one JSON object",
		`{"verdict":"fraud"}`: "either case or vertex",
		`{"case":"a","vertex":"b","verdict":"fraud"}`:                                 "either case or vertex",
		`{"vertex":"a","verdict":"guilty"}`:                                           "not fraud, legit or none",
		`{"vertex":"a","verdict":"fraud","notes":"x"}`:                                "notes",
		`{"vertex":"a","verdict":"fraud"} {"vertex":"b","verdict":"fraud"}`:           "more follows",
		`{"vertex":"a","verdict":"fraud","note":"` + strings.Repeat("x", 5000) + `"}`: "note:",
	} {
		reply := httptest.NewRecorder()
		h.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "/v1/verdicts", strings.NewReader(body)))
		if !strings.Contains(reply.Body.String(), want) || (reply.Code == http.StatusOK) != strings.HasPrefix(want, `"`) {
			t.Errorf("%.80s: %d %s", body, reply.Code, reply.Body)
		}
	}
}

func TestCasesAsCSVKeepAnIDAsText(t *testing.T) {
	reply := respond(NewHandler(smallEngine(t), daemonOptions()), "GET /v1/cases?format=csv")
	if rows := strings.Split(reply.Body.String(), "\n"); len(rows) != 3 || !strings.HasSuffix(rows[1], `,3,1,0,"'=1+1"`) || reply.Header().Get("Thicket-Next") != "1" {
		t.Errorf("got %q", rows)
	}
}
