package detect

import (
	"math"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
)

func TestEvidence(t *testing.T) {
	s := newSite(t)
	if d := s.detect(); len(d.Rings) != 0 {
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
	if !slices.Equal(r.Sources, bots) || !slices.Equal(r.Targets, shops) || r.Edges != 200 {
		t.Errorf("%d edges from %v to %v", r.Edges, r.Sources, r.Targets)
	}
	expected := 202.0 * 201 / float64(s.engine.State().Edges)
	if math.Abs(r.Expected-expected) > 1e-9 {
		t.Errorf("expected %g edges, not %g", r.Expected, expected)
	}
	if r.FirstSeen != minute(100) || r.BusyFrom != minute(102) || r.BusyUntil != minute(117) || r.LastSeen != minute(119) {
		t.Errorf("times: %v, %v, %v, %v", r.FirstSeen, r.BusyFrom, r.BusyUntil, r.LastSeen)
	}
	if r.Accounts != 30 || r.NewAccounts != 29 {
		t.Errorf("%d of %d accounts are new", r.NewAccounts, r.Accounts)
	}
	for _, want := range []Member{
		{ID: bots[0], Source: true, Inside: 10, Degree: 12},
		{ID: bots[1], Source: true, Inside: 10, Degree: 10, New: true},
		{ID: shops[0], Target: true, Inside: 20, Degree: 21, New: true},
	} {
		if !slices.Contains(r.Members, want) {
			t.Errorf("got %+v, want %+v among them", r.Members, want)
		}
	}
}

func TestAnAccountOnBothSidesCountsOnce(t *testing.T) {
	s, club := newSite(t), names("club", 0, 20)
	s.all(maintain.Add, 1, club, club)
	r := s.detect().Rings[0]
	want := Member{ID: club[0], Source: true, Target: true, Inside: 38, Degree: 38, New: true}
	if r.Accounts != 20 || r.Members[0] != want {
		t.Errorf("%d accounts, the first %+v", r.Accounts, r.Members[0])
	}
}

func TestIgnoredAccountsAreLeftOut(t *testing.T) {
	s, bots, shops := newSite(t), names("bot", 0, 20), names("shop", 0, 10)
	s.all(maintain.Add, 1, bots, shops)
	s.ignore = []string{bots[0], shops[0], "absent"}
	if r := s.detect().Rings[0]; !slices.Equal(r.Sources, bots[1:]) || !slices.Equal(r.Targets, shops[1:]) || r.Edges != 19*9 {
		t.Errorf("%d edges from %v to %v", r.Edges, r.Sources, r.Targets)
	}
}

func TestLockstepIsItsDefinition(t *testing.T) {
	// Edges that are uniform over a share of the window have a lockstep of -ln(share).
	for _, days := range []int{1, 6, 30} {
		s := livelySite(t)
		s.spread(-days*day, 0, names("bot", 0, 30), shops)
		if got, want := s.detect().Rings[0].Lockstep, math.Log(30/float64(days)); math.Abs(got-want) > 0.25 {
			t.Errorf("over %d days: %g, want about %.2f", days, got, want)
		}
	}
	s := newSite(t)
	s.all(maintain.Add, 0, names("bot", 0, 30), shops)
	if r := s.detect().Rings[0]; r.Lockstep != 0 || r.Standing {
		t.Errorf("with no times: lockstep %g, standing %t", r.Lockstep, r.Standing)
	}
}

// mingle gives each account so many edges to and from the site's users.
func (s *site) mingle(from, until int, ids []string, count int) {
	for _, id := range ids {
		for range count {
			s.spread(from, until, []string{id}, []string{name("user", s.rng.IntN(1000))})
			s.spread(from, until, []string{name("user", s.rng.IntN(1000))}, []string{id})
		}
	}
}

func TestCampaignsAndStandingGroups(t *testing.T) {
	bots := names("bot", 0, 20)
	for kind, c := range map[string]struct {
		standing bool
		plant    func(*site)
	}{
		"slow ring":   {false, func(s *site) { s.spread(-25*day, 0, bots, shops) }},
		"hijacked":    {false, func(s *site) { s.spread(-day, 0, names("user", 0, 20), names("user", 500, 510)) }},
		"sudden club": {false, func(s *site) { s.spread(-day, 0, bots, bots) }},
		"slow club":   {true, func(s *site) { s.spread(-25*day, 0, bots, bots) }},
		"fans with a life": {true, func(s *site) {
			s.spread(-25*day, 0, bots, shops)
			s.mingle(-25*day, 0, slices.Concat(bots, shops), 8)
		}},
		"fans in the shadow of a flood": {true, func(s *site) {
			s.spread(-25*day, 0, bots, shops)
			s.mingle(-25*day, 0, slices.Concat(bots, shops), 8)
			s.spread(0, 60, names("fan", 0, 20_000), star)
		}},
		"old customers": {true, func(s *site) {
			s.spread(-25*day, 0, bots, shops)
			s.live(0, 15*day, 3000)
			s.spread(0, 15*day, bots, shops)
			s.live(15*day, 30*day, 3000)
			s.spread(0, 30*day, bots, shops)
		}},
	} {
		s := livelySite(t)
		c.plant(s)
		if found := s.detect().Rings; len(found) == 0 || found[0].Standing != c.standing {
			t.Errorf("%s: %d rings, want one with standing %t", kind, len(found), c.standing)
		}
	}
}

func TestAGlanceSeesWhatASearchDoes(t *testing.T) {
	s := emptySite(t, 0)
	s.live(-30*day, 0, 6*leastStretch)
	s.spread(-30*day, 0, names("club", 0, 40), names("club", 0, 40))
	// Some of the ring is older than a glance reaches.
	s.spread(-20*day, -19*day, names("bot", 0, 5), shops)
	s.spread(-60, 0, names("bot", 5, 30), shops)
	s.spread(-60, 0, names("fan", 0, 100), []string{"user007"})
	m := NewMonitor(Settings{})
	whole := s.search(m)
	m.glanced = s.engine.State().Seq
	quick := s.glance(m)
	if len(whole.Rings) < 2 || !whole.Rings[1].Standing || len(quick.Rings) != 1 || len(quick.Surges) == 0 {
		t.Fatalf("%d rings, and at a glance %d rings and %d surges", len(whole.Rings), len(quick.Rings), len(quick.Surges))
	}
	if a, b := whole.Rings[0], quick.Rings[0]; !slices.Equal(a.Members, b.Members) || a.Edges != 300 || math.Abs(a.Lockstep-b.Lockstep) > 0.1 {
		t.Errorf("the ring is %+v, but at a glance %+v", a, b)
	}
	if a, b := whole.Surges[0], quick.Surges[0]; a.Target != "user007" || !slices.Equal(a.Sources, b.Sources) || math.Abs(a.Score/b.Score-1) > 0.1 {
		t.Errorf("the surge is %+v, but at a glance %+v", a, b)
	}
}

func TestEveryEdgeIsInAStretchOfEachLength(t *testing.T) {
	reads := map[int]int{}
	for seq := uint64(0); seq < 4*mostStretch; seq += 256 {
		reads[dueStretch(seq, seq+256)]++
	}
	if reads[mostStretch] != 8 || reads[mostStretch/4] != 24 || dueStretch(0, 10_000) < 20_000 {
		t.Errorf("stretches read: %v", reads)
	}
}

func TestTheSiteIsNoCampaignBesideManyRings(t *testing.T) {
	for kind, minutes := range map[string]int{"over time": 100, "loaded at once": 0} {
		s := emptySite(t, 0)
		for i := range 7000 {
			s.apply(maintain.Add, i*minutes/7000, name("user", s.rng.IntN(250)), name("user", s.rng.IntN(250)))
		}
		for i := range 300 {
			s.apply(maintain.Add, minutes, name("visitor", i), name("page", i))
		}
		for g := range 30 {
			s.spread(100+g, 101+g, names(name("bot", g), 0, 16), names(name("shop", g), 0, 12))
		}
		campaigns := slices.DeleteFunc(s.detect().Rings, func(r Ring) bool { return r.Standing })
		if len(campaigns) != 30 || slices.ContainsFunc(campaigns, func(r Ring) bool { return r.Accounts != 28 }) {
			t.Errorf("%s: %d campaigns", kind, len(campaigns))
		}
	}
}
