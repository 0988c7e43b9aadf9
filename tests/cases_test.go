package tests

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

func TestKillsLoseNoCaseAndNoVerdict(t *testing.T) {
	t.Parallel()
	s, site, rng := serve(t, "--window", "1000000s"), newSite(3000), rand.New(rand.NewPCG(1, 2))
	s.postAll(site.follows(3000))
	ctx, rings, acknowledged := context.Background(), min(*kills/6, 15), []string{}
	for ring := range rings {
		s.postAll(append(site.follows(300), site.ring(fmt.Sprint("ring", ring))...))
		process := s.process.Process
		time.AfterFunc(time.Duration(10+rng.IntN(200))*time.Millisecond, func() { _ = process.Kill() })
		for {
			id := fmt.Sprint("judged", len(acknowledged))
			if _, err := s.client.Judge(ctx, querysock.VerdictRequest{Vertex: id, Verdict: querysock.Legit}); err != nil {
				break
			}
			acknowledged = append(acknowledged, id)
		}
		s.kill()
		s.start()

		var newest querysock.CaseSummary
		eventually(t, "the ring has a case", func() bool {
			page, err := s.client.Cases(ctx, querysock.CasesQuery{Vertex: fmt.Sprint("ring", ring, "-s0")})
			must(t, err)
			if page.Total > 0 {
				newest = page.Cases[0]
			}
			return page.Total > 0
		})
		mustRun(t, "", binary(t), "verdict", "fraud", "--case", newest.ID, "--socket", s.socket)
		s.kill()
		s.start()
	}

	page, err := s.client.Cases(ctx, querysock.CasesQuery{})
	must(t, err)
	opened := slices.DeleteFunc(s.alerts(), func(a querysock.Alert) bool { return a.Kind != querysock.RingOpened })
	if page.Total != rings || len(opened) != rings || slices.ContainsFunc(page.Cases, func(c querysock.CaseSummary) bool { return c.Verdict != querysock.Fraud }) {
		t.Errorf("%d rings gave %d alerts, and the cases %+v", rings, len(opened), page.Cases)
	}
	for _, id := range acknowledged {
		if !strings.Contains(string(s.ask("labels?vertex="+id)), querysock.Legit) {
			t.Fatalf("the verdict on %s is lost", id)
		}
	}
	s.stop()
	checkVerifies(t, "--data", s.data)
}
