package rings

import (
	"math"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func TestEvidence(t *testing.T) {
	s := newSite(t)
	if d := s.detect(); d.Rings == nil || len(d.Rings) != 0 {
		t.Fatalf("random follows give %v, want an empty list", d.Rings)
	}
	// One bot is an old account with two follows of its own. Each joins a minute after the last.
	bots, shops := names("bot", 0, 20), names("shop", 0, 10)
	s.all(maintain.Add, 1, bots[:1], names("user", 0, 2))
	for i := range bots {
		s.all(maintain.Add, 100+i, bots[i:i+1], shops)
	}
	s.apply(maintain.Add, 120, "passer-by", shops[0])

	d := s.detect()
	if len(d.Rings) != 1 {
		t.Fatalf("%d rings", len(d.Rings))
	}
	r := d.Rings[0]
	if !slices.Equal(r.Sources.IDs, bots) || !slices.Equal(r.Targets.IDs, shops) || r.Edges != 200 {
		t.Errorf("%d edges from %v to %v", r.Edges, r.Sources, r.Targets)
	}
	expected := 202.0 * 201 / float64(s.engine.State().Edges)
	if math.Abs(r.Expected-expected)+math.Abs(r.Lift-200/expected)+math.Abs(r.Density-math.Sqrt(200)) > 1e-9 {
		t.Errorf("expected %g, lift %g, density %g", r.Expected, r.Lift, r.Density)
	}
	if r.FirstSeen != minute(100) || r.BusyFrom != minute(102) || r.BusyUntil != minute(117) || r.LastSeen != minute(119) {
		t.Errorf("times: %v, %v, %v, %v", r.FirstSeen, r.BusyFrom, r.BusyUntil, r.LastSeen)
	}
	if r.Accounts != 30 || r.NewAccounts != 29 {
		t.Errorf("%d of %d accounts are new", r.NewAccounts, r.Accounts)
	}
	for _, want := range []querysock.RingMember{
		{ID: bots[0], Source: true, Inside: 10, Degree: 12, Share: 10.0 / 12},
		{ID: bots[1], Source: true, Inside: 10, Degree: 10, Share: 1, New: true},
		{ID: shops[0], Target: true, Inside: 20, Degree: 21, Share: 20.0 / 21, New: true},
	} {
		if got, _ := r.Member(want.ID); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestAnAccountOnBothSidesCountsOnce(t *testing.T) {
	s, club := newSite(t), names("club", 0, 20)
	s.all(maintain.Add, 1, club, club)
	r := s.detect().Rings[0]
	want := querysock.RingMember{ID: club[0], Source: true, Target: true, Inside: 38, Degree: 38, Share: 1, New: true}
	if r.Accounts != 20 || r.Members[0] != want {
		t.Errorf("%d accounts, the first %+v", r.Accounts, r.Members[0])
	}
}

func TestIgnoredAccountsAreLeftOut(t *testing.T) {
	s, bots, shops := newSite(t), names("bot", 0, 20), names("shop", 0, 10)
	s.all(maintain.Add, 1, bots, shops)
	s.ignore = Ignore{bots[0]: true, shops[0]: true, "absent": true}
	if r := s.detect().Rings[0]; !slices.Equal(r.Sources.IDs, bots[1:]) || !slices.Equal(r.Targets.IDs, shops[1:]) || r.Edges != 19*9 {
		t.Errorf("%d edges from %v to %v", r.Edges, r.Sources, r.Targets)
	}
}
