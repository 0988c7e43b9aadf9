package detect

import (
	"math"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
)

var star = []string{"user007"}

func TestBoughtFollowersOpenGrowAndClose(t *testing.T) {
	w := watchSite(livelySite(t), Settings{})
	w.spread(0, 60, names("fan", 0, 30), star)
	w.want(60) // listed, but too few to alert
	w.spread(60, 120, names("fan", 30, 100), star)
	s := w.want(120, "surge_opened")[0].Surge
	if s.Target != star[0] || s.Kind != "new" || !slices.Equal(s.Sources, names("fan", 0, 100)) || s.NewSources != 100 || s.From.Before(minute(0)) {
		t.Errorf("the surge is %+v", s)
	}
	if want := 100 * math.Log(100/s.Usual); s.Edges != 100 || s.Usual > 10 || math.Abs(s.Score-want) > 1e-6 {
		t.Errorf("score %g of %d edges where %g are usual, want %g", s.Score, s.Edges, s.Usual, want)
	}
	w.spread(120, 180, names("fan", 100, 200), star)
	if grew := w.want(180, "surge_grew")[0]; grew.Surge.ID != s.ID || !slices.Equal(grew.Joined, names("fan", 100, 200)) {
		t.Errorf("%s grew by %v", grew.Surge.ID, grew.Joined)
	}
	// A burst of ordinary followers does not keep it open.
	w.spread(180, 240, names("user", 100, 200), star)
	w.all(maintain.Remove, 240, names("fan", 0, 200), star)
	if closed := w.want(240, "surge_closed")[0]; closed.Surge.ID != s.ID || closed.Reason != "removed" {
		t.Errorf("%s closed as %s", closed.Surge.ID, closed.Reason)
	}
}

func TestAViralPostIsListedAndRaisesNoAlert(t *testing.T) {
	w := watchSite(livelySite(t), Settings{})
	w.spread(0, 60, names("user", 100, 600), star)
	w.want(60)
	if found := w.monitor.Findings().Surges; len(found) != 1 || found[0].Kind != "burst" || found[0].Edges < 490 {
		t.Errorf("surges: %+v", found)
	}
}

func TestAgedAccountsThatDoNothingElseAlert(t *testing.T) {
	w, fans := watchSite(livelySite(t), Settings{}), names("fan", 0, 150)
	for i := range fans {
		w.spread(-25*day, -10*day, fans[i:i+1], names("user", 100+i, 101+i))
	}
	w.spread(0, 60, fans, star)
	if s := w.want(60, "surge_opened")[0].Surge; s.Kind != "idle" || !slices.Equal(s.Sources, fans) {
		t.Errorf("the surge is %+v", s)
	}
}

func TestARingsTargetsDoNotAlertAgain(t *testing.T) {
	w := watchSite(livelySite(t), Settings{})
	w.spread(0, 60, names("bot", 0, 100), shops[:4])
	w.want(60, "ring_opened")
	if found := w.monitor.Findings().Surges; len(found) != 4 || slices.ContainsFunc(found, func(s Surge) bool { return !s.InRing }) {
		t.Errorf("surges: %+v", found)
	}
}

func TestPurchasesAtOneTimeDoNotExcuseEachOther(t *testing.T) {
	w := watchSite(livelySite(t), Settings{})
	for _, shop := range shops[:3] {
		w.spread(0, 60, names("fan of "+shop, 0, 200), []string{shop})
	}
	w.want(60, "surge_opened", "surge_opened", "surge_opened")
}

func TestEveryoneIsNewWhenAStreamStarts(t *testing.T) {
	s := emptySite(t, 0)
	s.spread(0, 60, names("user", 0, 300), star)
	s.live(0, 60, 2000)
	s.live(60, 20*day, 6000)
	s.spread(6*day, 7*day, []string{"newcomer"}, star)
	if m := NewMonitor(Settings{}); len(m.Observe(s.search(m))) > 0 {
		t.Errorf("surges: %+v", m.Findings().Surges)
	}
}

func TestAShortStreamWithNoWindowHasSurges(t *testing.T) {
	w := watchSite(emptySite(t, 0), Settings{})
	w.live(0, 170, 6000)
	w.want(170)
	w.spread(170, 180, names("fan", 0, 150), star)
	if quick := w.glance(w.monitor).Surges; len(quick) != 1 || len(quick[0].Sources) != 150 {
		t.Errorf("at a glance: %+v", quick)
	}
	w.want(180, "surge_opened")
}
