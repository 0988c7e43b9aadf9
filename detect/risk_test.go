package detect

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
)

func (s *site) assess(labels map[string]bool) *Risks {
	s.t.Helper()
	risks, err := Assess(s.t.Context(), s.engine.Freeze(), s.window, labels)
	if err != nil {
		s.t.Fatal(err)
	}
	return risks
}

func (s *site) account(risks *Risks, found *Findings, id string) Account {
	s.t.Helper()
	a, live := risks.Of(s.engine.Freeze(), found, id)
	if !live || !(0 <= a.Risk && a.Risk <= 1) {
		s.t.Fatalf("%s: %+v, %t", id, a, live)
	}
	return a
}

func label(labels map[string]bool, fraud bool, ids []string) map[string]bool {
	for _, id := range ids {
		labels[id] = fraud
	}
	return labels
}

func TestRingsAndSurgesAreTheRiskiest(t *testing.T) {
	s := livelySite(t)
	s.spread(-60, 0, names("bot", 0, 20), shops)
	s.spread(-60, 0, names("fan", 0, 70), star)
	risks, found, g := s.assess(nil), s.detect(), s.engine.Freeze()
	all := risks.Riskiest(g, found, math.MaxInt)
	if want := union(names("bot", 0, 20), slices.Concat(shops, names("fan", 0, 70))); !slices.Equal(union(all[:100], nil), want) || len(all) != g.State.Vertices {
		t.Errorf("of %d, the riskiest are %v", len(all), all[:100])
	}
	if top := risks.Riskiest(g, found, 7); !slices.Equal(top, all[:7]) {
		t.Errorf("the top is %v, but all start with %v", top, all[:7])
	}
	for id, want := range map[string]string{"bot001": "100% of its edges are in a ring of 30", "fan001": "one of 70 new accounts", star[0]: "the target of a surge"} {
		a := s.account(risks, found, id)
		if !strings.HasPrefix(a.Reasons[0], want) || a.Risk <= s.account(risks, nil, id).Risk {
			t.Errorf("%+v lacks %q", a, want)
		}
	}
	if _, live := risks.Of(g, found, "nobody"); live || !math.IsNaN(risks.AUC) {
		t.Errorf("an unknown account is live (%t), or there is an AUC of %g", live, risks.AUC)
	}
}

func TestLifeAndGroup(t *testing.T) {
	s := livelySite(t)
	s.apply(maintain.Add, -90, "a", "b")
	s.apply(maintain.Add, -30, "c", "b")
	s.all(maintain.Add, -10, []string{"hub"}, append(names("leaf", 0, 20), "c"))
	risks := s.assess(nil)
	if b, leaf := s.account(risks, nil, "b"), s.account(risks, nil, "leaf000"); b.Life != time.Hour || b.Group != 3 || leaf.Life != 0 || leaf.Group != 1 {
		t.Errorf("b is %+v, and a leaf %+v", b, leaf)
	}
}

// Here it is the long-lived accounts that are bad, against what the score assumes.
func TestLabelsTurnASignalAround(t *testing.T) {
	s, brief := livelySite(t), names("brief", 0, 100)
	for i := range brief {
		s.spread(-25*day, 0, brief[i:i+1], names("user", 900+i, 901+i))
	}
	gap := func(r *Risks) float64 { return s.account(r, nil, "user500").Risk - s.account(r, nil, "brief099").Risk }
	taught := s.assess(label(label(map[string]bool{"absent": true}, true, names("user", 0, 30)), false, brief[:40]))
	if before := gap(s.assess(nil)); before >= 0 || gap(taught) < 0.5 {
		t.Errorf("the gap went from %g to %g", before, gap(taught))
	}
	if taught.FraudLabels != 30 || taught.LegitLabels != 40 || !(taught.AUC > 0.95) {
		t.Errorf("%+v", taught)
	}
}

func TestLabelsThatMeanNothingAreNotTrusted(t *testing.T) {
	s, labels := livelySite(t), map[string]bool{}
	for _, id := range names("user", 0, 400) {
		labels[id] = s.rng.IntN(2) == 0
	}
	if auc := s.assess(labels).AUC; !(math.Abs(auc-0.5) < 0.1) {
		t.Errorf("AUC %g", auc)
	}
}

func TestALabelMarksTheNeighbours(t *testing.T) {
	s := livelySite(t)
	s.apply(maintain.Add, -day, "crook", "friend")
	plain := s.assess(nil)
	for _, fraud := range []bool{true, false} {
		labels := map[string]bool{"crook": fraud}
		if a := s.account(plain.Relabelled(labels), nil, "crook"); (a.Risk == 1) != fraud || (a.Risk == 0) == fraud {
			t.Errorf("labelled %t: %+v", fraud, a)
		}
		risks := s.assess(labels)
		friend, stranger := s.account(risks, nil, "friend"), s.account(risks, nil, "user001")
		if rise := friend.Risk - s.account(plain, nil, "friend").Risk; rise == 0 || rise > 0 != fraud || stranger.Nearness != 0 {
			t.Errorf("labelled %t: %+v, %+v", fraud, friend, stranger)
		}
	}
}

func TestAnAccountNewerThanTheAssessmentHasARisk(t *testing.T) {
	s := livelySite(t)
	s.spread(-60, 0, names("fan", 0, 70), star)
	s.apply(maintain.Add, 0, "gone", "user001")
	risks := s.assess(nil)
	s.apply(maintain.Remove, 1, "gone", "user001")
	s.apply(maintain.Add, 1, "late fan", star[0])
	s.apply(maintain.Add, 1, "passer-by", "user002")
	late, passer, measured := s.account(risks, nil, "late fan"), s.account(risks, nil, "passer-by"), s.account(s.assess(nil), nil, "late fan")
	if !late.Provisional || measured.Provisional || math.Abs(late.Risk-measured.Risk) > 0.1 || passer.Risk >= late.Risk {
		t.Errorf("estimated %+v, measured %+v, beside %+v", late, measured, passer)
	}
}

func TestNothingDependsOnTheNumbersOfVertices(t *testing.T) {
	s := livelySite(t)
	s.spread(-60, 0, names("bot", 0, 20), shops)
	s.spread(-60, 0, names("fan", 0, 70), star)
	s.live(0, 1, 500)
	// The copy gets each minute's edges in another order, so only what appeared when is the same.
	g, mirror := s.engine.Freeze(), emptySite(t, s.window)
	edges := slices.Collect(g.Newest())
	s.rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	s = emptySite(t, s.window)
	for _, into := range []*site{s, mirror} {
		slices.Reverse(edges)
		for _, e := range slices.SortedStableFunc(slices.Values(edges), func(a, b algo.Edge) int { return cmp.Compare(a.Time, b.Time) }) {
			into.apply(maintain.Add, int(utc(e.Time).Sub(epoch)/time.Minute), g.ID(e.Src), g.ID(e.Dst))
		}
	}
	labels := label(label(map[string]bool{}, true, names("fan", 0, 10)), false, names("user", 0, 20))
	everything := func(s *site) []any {
		risks, found := s.assess(labels), s.detect()
		all := []any{risks.AUC, found.Rings, found.Surges}
		for _, id := range risks.Riskiest(s.engine.Freeze(), found, math.MaxInt) {
			all = append(all, s.account(risks, found, id))
		}
		return all
	}
	if !reflect.DeepEqual(everything(s), everything(mirror)) {
		t.Error("the two differ")
	}
}
