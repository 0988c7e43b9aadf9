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

// detectionWindow holds a little over 100,000 edges of a site.
const detectionWindow = 110_000

var detectionFlags = []string{"--window", fmt.Sprint(detectionWindow, "s")}

// ring returns the follows of 40 new accounts, each of 8 among 20 others.
func (s *site) ring(name string) (body []byte) {
	for source := range 40 {
		for _, target := range s.rng.Perm(20)[:8] {
			body = fmt.Appendf(body, "%s-s%d %[1]s-t%[3]d %d\n", name, source, target, siteEpoch+s.sent)
		}
	}
	return body
}

func (s *server) alerts() []querysock.Alert {
	s.t.Helper()
	answer, err := s.client.Alerts(context.Background(), querysock.AlertsQuery{})
	must(s.t, err)
	return answer.Alerts
}

func (s *server) alertsAbout(ring string) []querysock.Alert {
	return slices.DeleteFunc(s.alerts(), func(a querysock.Alert) bool {
		return a.Ring == nil || !strings.HasPrefix(a.Ring.Sources.IDs[0], ring+"-")
	})
}

func TestAlertsOutliveKillsAndAreRaisedOnce(t *testing.T) {
	t.Parallel()
	s, site, rng := serve(t, "--window", "10000s"), newSite(5000), rand.New(rand.NewPCG(1, 1))
	s.postAll(site.follows(5000))
	rings := []string{"a", "b", "c", "d"}
	var seen []querysock.Alert
	killAndCompare := func() {
		time.Sleep(time.Duration(rng.IntN(30)) * time.Millisecond)
		seen = s.alerts()
		s.kill()
		s.start()
		if now := s.alerts(); len(now) < len(seen) || !slices.EqualFunc(now[:len(seen)], seen, func(a, b querysock.Alert) bool { return a.ID == b.ID }) {
			t.Fatalf("the alerts were %v, and after a kill are %v", seen, now)
		}
	}
	for _, name := range rings {
		s.postAll(site.ring(name))
		killAndCompare()
		eventually(t, "the ring opens", func() bool { return len(s.alertsAbout(name)) > 0 })
	}
	s.post(fmt.Sprintf(`{"op":"tick","time":%d}`, siteEpoch+20_000))
	killAndCompare()
	for _, name := range rings {
		eventually(t, "the ring closes", func() bool { return len(s.alertsAbout(name)) > 1 })
		if about := s.alertsAbout(name); len(about) != 2 || about[0].Kind != querysock.RingOpened || about[1].Kind != querysock.RingClosed {
			t.Errorf("about ring %s: %v", name, about)
		}
	}
}

// BenchmarkIngestWithDetection posts one stream as fast as it is taken, in turns to daemons with and without detection.
func BenchmarkIngestWithDetection(b *testing.B) {
	const turn, request = 200_000, 5000
	on, off := serve(b, detectionFlags...), serve(b, append(detectionFlags, "--indexes", "densest,icp,forest")...)
	site, took := newSite(detectionWindow), map[*server]time.Duration{}
	send := func(count int) {
		bodies := site.requests(count, request)
		for _, s := range []*server{on, off} {
			took[s] += s.postAll(bodies...)
			s.settle()
		}
	}
	send(detectionWindow)
	clear(took)
	for b.Loop() {
		send(turn)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(b.N*turn)/took[on].Seconds(), "on-updates/s")
	b.ReportMetric(float64(b.N*turn)/took[off].Seconds(), "off-updates/s")
	b.ReportMetric(took[off].Seconds()/took[on].Seconds(), "on/off")
}

// BenchmarkRingToAlert posts a whole ring into a full window of a stream of 5,000 updates a second,
// and times it until its alert is stored.
func BenchmarkRingToAlert(b *testing.B) {
	s, site := serve(b, detectionFlags...), newSite(detectionWindow)
	s.postAll(site.requests(detectionWindow, 10_000)...)
	pace := time.NewTicker(10 * time.Millisecond)
	defer pace.Stop()
	stream := func() {
		<-pace.C
		s.postAll(site.follows(50))
	}

	var took []time.Duration
	for b.Loop() {
		for range 200 + site.rng.IntN(100) {
			stream()
		}
		name, began := fmt.Sprint("ring", len(took)), time.Now()
		for s.postAll(site.ring(name)); len(s.alertsAbout(name)) == 0; stream() {
			if time.Since(began) > patience {
				b.Fatal("the ring was not found")
			}
		}
		took = append(took, time.Since(began))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(s.status().Edges), "edges")
	b.ReportMetric(milliseconds(quantile(took, 0.5)), "p50-ms")
	b.ReportMetric(milliseconds(slices.Max(took)), "worst-ms")
}
