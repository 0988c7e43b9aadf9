package tests

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"
)

// strictFlags make a lost or doubled update show in the answers, and keep answers free of timing.
var strictFlags = []string{"--window", "2000s", "--repeats", "sum", "--influence", "newest", "--indexes", "densest,icp,forest"}

// mixedUpdates returns an endless seeded stream of every timed kind of update, some of them late, at one a
// second. The accounts in use drift, so that IDs are ever new: about that many are in use at a time.
func mixedUpdates(seed uint64, accounts int) func(count int) []string {
	rng, n := rand.New(rand.NewPCG(seed, 0)), 0
	account := func() string {
		return fmt.Sprint("u", n/20+int(float64(accounts)*rng.Float64()*rng.Float64()))
	}
	return func(count int) []string {
		lines := make([]string, count)
		for i := range lines {
			n++
			at := 1_000_000_000 + n
			if rng.IntN(10) == 0 {
				at -= rng.IntN(300)
			}
			switch roll := rng.IntN(200); {
			case roll == 0:
				lines[i] = fmt.Sprintf(`{"op":"remove_vertex","vertex":%q,"time":%d}`, account(), at)
			case roll == 1:
				lines[i] = fmt.Sprintf(`{"op":"tick","time":%d}`, at)
			case roll < 30:
				lines[i] = fmt.Sprintf(`{"op":"remove","src":%q,"dst":%q,"time":%d}`, account(), account(), at)
			default:
				lines[i] = fmt.Sprintf(`{"src":%q,"dst":%q,"time":%d,"weight":%d}`, account(), account(), at, 1+rng.IntN(5))
			}
		}
		return lines
	}
}

// wholeState are queries that between them give every edge, with its time and weight, and every index.
var wholeState = []string{
	"xycore?x=1&y=1&edge_list=true&limit=0", "densest?limit=0",
	"icp?k=1&limit=0&max_nodes=0", "icp?k=3&limit=0&max_nodes=0", "forest?k=0&limit=0&max_nodes=0", "forest?k=2&limit=0&max_nodes=0",
}

// ask returns the answer to a query such as "icp?k=2".
func (s *server) ask(query string) json.RawMessage {
	s.t.Helper()
	route, rawParams, _ := strings.Cut(query, "?")
	params, err := url.ParseQuery(rawParams)
	must(s.t, err)
	var answer json.RawMessage
	must(s.t, s.client.Get(context.Background(), "/v1/"+route, params, &answer))
	return answer
}

func checkSameState(t testing.TB, got, want *server) {
	t.Helper()
	for _, query := range wholeState {
		if got, want := string(got.ask(query)), string(want.ask(query)); got != want {
			t.Fatalf("%s:\n got %.400s\nwant %.400s", query, got, want)
		}
	}
	if got, want := got.status().Skipped, want.status().Skipped; got != want {
		t.Fatalf("skipped %+v, want %+v", got, want)
	}
}

// checkVerifies runs `thicket verify` with --socket or --data.
func checkVerifies(t testing.TB, flag, path string) {
	t.Helper()
	if stdout, stderr, status := thicket(t, "", "verify", flag, path); status != 0 || !strings.HasPrefix(stdout, "ok") {
		t.Fatalf("verify %s: status %d: %s%s", flag, status, stdout, stderr)
	}
}
