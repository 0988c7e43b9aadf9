package detect

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// watch shows a site to a monitor, and to one that is stored and restored at every step. They must agree.
type watch struct {
	*site
	monitor *Monitor
	stored  []byte
	seen    map[string]bool // alerts' IDs
}

func newWatch(t *testing.T, settings Settings) *watch {
	return watchSite(newSite(t), settings)
}

func watchSite(s *site, settings Settings) *watch {
	settings.Window = s.window
	w := &watch{site: s, monitor: NewMonitor(settings), seen: map[string]bool{}}
	w.stored, _ = w.monitor.MarshalBinary()
	w.want(0)
	return w
}

func (w *watch) want(at int, kinds ...string) []Alert {
	w.t.Helper()
	return w.wantOf(w.search(w.monitor), at, kinds...)
}

func (w *watch) wantOf(d *Findings, at int, kinds ...string) []Alert {
	w.t.Helper()
	restored := NewMonitor(w.monitor.settings)
	if err := restored.UnmarshalBinary(w.stored); err != nil {
		w.t.Fatal(err)
	}
	restored.Ignore(w.ignore)
	d.State.Clock = minute(at)
	again := restored.Observe(d)
	w.stored, _ = restored.MarshalBinary()

	alerts := w.monitor.Observe(d)
	if !bytes.Equal(asJSON(alerts), asJSON(again)) {
		w.t.Errorf("minute %d: %v, but after a restart %v", at, alerts, again)
	}
	var got []string
	for _, a := range alerts {
		got = append(got, a.Kind)
		if w.seen[a.ID] {
			w.t.Errorf("two alerts are %s", a.ID)
		}
		w.seen[a.ID] = true
	}
	if !slices.Equal(got, kinds) {
		w.t.Fatalf("minute %d: got %v, want %v", at, alerts, kinds)
	}
	return alerts
}

func (w *watch) open() int {
	rings, surges := w.monitor.Open()
	return rings + surges
}

func asJSON(value any) []byte {
	text, _ := json.Marshal(value)
	return text
}

var shops = names("shop", 0, 10)

func TestARingOpensGrowsAndCloses(t *testing.T) {
	w := newWatch(t, Settings{})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	opened := w.want(1, "ring_opened")[0]
	w.all(maintain.Add, 2, names("bot", 10, 12), shops)
	w.want(2)
	w.all(maintain.Add, 3, names("bot", 12, 25), shops)
	w.all(maintain.Remove, 3, names("bot", 0, 1), shops)
	grew := w.want(3, "ring_grew")[0]
	if !slices.Equal(grew.Joined, names("bot", 10, 25)) || !slices.Equal(grew.Left, names("bot", 0, 1)) || w.open() != 1 {
		t.Errorf("joined %v, left %v, %d open", grew.Joined, grew.Left, w.open())
	}
	w.all(maintain.Remove, 4, names("bot", 0, 25), shops)
	closed := w.want(4, "ring_closed")[0]
	if id := opened.Ring.ID; id == "" || grew.Ring.ID != id || closed.Ring.ID != id || w.open() != 0 {
		t.Errorf("IDs %q, %q, %q; %d open", id, grew.Ring.ID, closed.Ring.ID, w.open())
	}
	w.want(5)

	w.all(maintain.Add, 6, names("bot", 0, 10), shops)
	if w.want(6, "ring_opened")[0].Ring.ID == opened.Ring.ID {
		t.Error("a closed ring's ID was used again")
	}
}

func TestARingKeepsItsIDWhileEveryMemberIsReplaced(t *testing.T) {
	w := newWatch(t, Settings{})
	members := func(step int) (bots, shops []string) {
		return names("bot", 3*step, 3*step+15), names("shop", 2*step, 2*step+10)
	}
	bots, shops := members(0)
	w.all(maintain.Add, 1, bots, shops)
	id := w.want(1, "ring_opened")[0].Ring.ID
	for step := 1; step <= 8; step++ {
		w.all(maintain.Remove, 1+step, bots, shops)
		bots, shops = members(step)
		w.all(maintain.Add, 1+step, bots, shops)
		d := w.detect()
		// Every third step, half of the members are strangers to the last alert.
		w.wantOf(d, 1+step, slices.Repeat([]string{"ring_grew"}, 1-min(1, step%3))...)
		if d.Rings[0].ID != id {
			t.Fatalf("step %d: the ID is %s, not %s", step, d.Rings[0].ID, id)
		}
	}
}

func TestARingThatTheSearchLosesDoesNotFlap(t *testing.T) {
	w := newWatch(t, Settings{})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	w.want(1, "ring_opened")
	for at := 2; at < 10; at++ {
		d := w.detect()
		d.Rings = d.Rings[:at%2]
		w.wantOf(d, at)
	}
}

func TestRingsThatMergeRaiseNothingNew(t *testing.T) {
	w := newWatch(t, Settings{})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	w.all(maintain.Add, 1, names("bot", 10, 20), names("shop", 10, 20))
	w.want(1, "ring_opened", "ring_opened")
	w.all(maintain.Add, 2, names("bot", 0, 20), names("shop", 0, 20))
	w.want(2, "ring_grew")
	w.all(maintain.Remove, 3, names("bot", 0, 20), names("shop", 0, 20))
	w.want(3, "ring_closed", "ring_closed")
}

func TestTheScoreThreshold(t *testing.T) {
	w := newWatch(t, Settings{Score: 500})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	d := w.detect()
	w.wantOf(d, 1)
	w.all(maintain.Add, 2, names("bot", 10, 30), shops)
	if opened := w.want(2, "ring_opened")[0]; opened.Ring.ID != d.Rings[0].ID || opened.Ring.Score < 500 {
		t.Errorf("%v is not %s", opened, d.Rings[0].ID)
	}
	w.all(maintain.Remove, 3, names("bot", 10, 30), shops)
	w.want(3) // under the threshold again, and still open
}

func TestGroupsOfTheWarmUpAlertOnlyIfTheyGrow(t *testing.T) {
	w := newWatch(t, Settings{WarmUp: time.Hour})
	w.all(maintain.Add, 1, names("staff", 0, 10), shops)
	w.all(maintain.Add, 1, names("club", 0, 10), names("band", 0, 10))
	w.want(59)
	w.want(60)
	w.all(maintain.Remove, 61, names("club", 0, 10), names("band", 0, 10))
	w.want(61)
	w.all(maintain.Add, 62, names("bot", 0, 10), names("fake", 0, 10))
	w.want(62, "ring_opened")
	w.all(maintain.Add, 63, names("staff", 10, 25), shops)
	w.want(63, "ring_opened")
}

func TestAClosedRingSaysWhyAndNoIDComesTwice(t *testing.T) {
	w, bots := watchSite(livelySite(t), Settings{}), names("bot", 0, 10)
	closes := func(at int, want string) {
		t.Helper()
		if got := w.want(at, "ring_closed")[0].Reason; got != want {
			t.Errorf("closed as %q, want %q", got, want)
		}
	}
	w.all(maintain.Add, 1, bots, shops)
	w.want(1, "ring_opened")
	w.ignore = shops
	closes(1, "ignored")
	w.ignore = nil
	w.want(1, "ring_opened") // of the very same graph
	w.all(maintain.Remove, 2, bots, shops)
	closes(2, "removed")
	w.all(maintain.Add, 3, bots, shops)
	w.want(3, "ring_opened")
	w.engine.Advance(minute(31 * day).UnixNano())
	closes(31*day, "expired")
}

func TestReplacedBotsAlertAgain(t *testing.T) {
	w := newWatch(t, Settings{})
	w.all(maintain.Add, 1, names("bot", 0, 12), shops)
	w.want(1, "ring_opened")
	swap := func(at int, out, in []string, kinds ...string) []Alert {
		t.Helper()
		w.all(maintain.Remove, at, out, shops)
		w.all(maintain.Add, at, in, shops)
		return w.want(at, kinds...)
	}
	swap(2, names("bot", 0, 5), names("new", 0, 5))
	grew := swap(3, names("bot", 5, 6), names("new", 5, 6), "ring_grew")[0]
	if !slices.Equal(grew.Joined, names("new", 0, 6)) || !slices.Equal(grew.Left, names("bot", 0, 6)) {
		t.Errorf("joined %v, left %v", grew.Joined, grew.Left)
	}
	swap(4, names("new", 0, 6), names("bot", 0, 6)) // people have heard of these
}

func TestNoNumberOfGroupsHidesANewRing(t *testing.T) {
	w := newWatch(t, Settings{WarmUp: time.Hour})
	w.live(0, 1, 20_000)
	for g := range 300 {
		w.spread(0, 1, names(name("staff", g), 0, 9), names(name("team", g), 0, 9))
	}
	w.want(1)
	w.all(maintain.Add, 61, names("bot", 0, 8), shops[:8])
	if opened := w.want(61, "ring_opened")[0]; opened.Ring.Sources[0] != "bot000" || len(w.monitor.Findings().Rings) != 301 {
		t.Errorf("%v opened, among %d", opened.Ring.Sources, len(w.monitor.Findings().Rings))
	}
}

func TestAStandingGroupAlertsWhenItActsLikeACampaignOrIfAskedTo(t *testing.T) {
	w, club := watchSite(livelySite(t), Settings{}), names("club", 0, 20)
	w.spread(-25*day, 0, club, club)
	w.want(0)
	id := w.monitor.Findings().Rings[0].ID
	if m := NewMonitor(Settings{Window: w.window, Standing: true}); len(m.Observe(w.search(m))) != 1 {
		t.Error("no alert with Standing set")
	}
	w.spread(1, 60, club, club)
	if opened := w.want(60, "ring_opened")[0]; opened.Ring.ID != id {
		t.Errorf("%s opened, not %s", opened.Ring.ID, id)
	}
}

func TestOneOldTimeDoesNotEndTheWarmUp(t *testing.T) {
	s := emptySite(t, 0)
	s.apply(maintain.Add, -1000*day, "ann", "bob")
	m := NewMonitor(Settings{WarmUp: time.Hour})
	m.Observe(s.search(m))
	s.live(0, 1, 3000)
	s.all(maintain.Add, 0, names("staff", 0, 10), shops)
	if alerts := m.Observe(s.search(m)); len(alerts) > 0 || len(m.Findings().Rings) != 1 {
		t.Errorf("alerts %v, of %d rings", alerts, len(m.Findings().Rings))
	}
}

func TestASlowSearchDoesNotUndoALaterGlance(t *testing.T) {
	s, m := newSite(t), NewMonitor(Settings{})
	slow := s.search(m)
	s.all(maintain.Add, 1, names("bot", 0, 10), shops)
	opened := m.Observe(s.glance(m))
	if late := m.Observe(slow); len(opened) != 1 || len(late) > 0 || len(m.Findings().Rings) != 1 {
		t.Errorf("alerts %v and then %v, with %d rings", opened, late, len(m.Findings().Rings))
	}
}

func TestAForgottenAccountLeavesNoTrace(t *testing.T) {
	w := watchSite(livelySite(t), Settings{})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	w.all(maintain.Add, 1, names("fan", 0, 100), []string{"singer"})
	w.want(1, "ring_opened", "surge_opened")
	for _, id := range []string{"bot003", "shop003", "fan003", "singer"} {
		w.monitor.Forget(id)
		state, _ := w.monitor.MarshalBinary()
		found := w.monitor.Findings()
		if kept := string(state) + string(asJSON([]any{found.Rings, found.Rings[0].Members, found.Surges})); strings.Contains(kept, id) {
			t.Errorf("%s is still in %s", id, kept)
		}
	}
	if w.open() != 2 {
		t.Errorf("%d are open", w.open())
	}
}

func TestTheReleasedStateResumes(t *testing.T) {
	bots := names("bot", 0, 10)
	stored := strings.NewReplacer("BOTS", string(asJSON(bots)), "SHOPS", string(asJSON(shops)), "ALL", string(asJSON(slices.Concat(bots, shops)))).Replace(
		`{"version":1,"start":"2024-01-01T00:00:00Z","dense":false,"rings":[{"id":"ring-0123456789ab","sources":BOTS,"targets":SHOPS,"edges":100,
		"known_accounts":ALL,"known_edges":100,"alerts":1,"announced":{"id":"ring-0123456789ab","score":321.5,"lift":31,"edges":100,"expected_edges":3.2,
		"density":10,"sources":{"size":10,"ids":BOTS},"targets":{"size":10,"ids":SHOPS},"busy_from":"2024-01-01T00:01:00Z","accounts":20}}]}`)
	s, m := newSite(t), NewMonitor(Settings{})
	if err := m.UnmarshalBinary([]byte(stored)); err != nil {
		t.Fatal(err)
	}
	s.all(maintain.Add, 1, bots, shops)
	if alerts := m.Observe(s.search(m)); len(alerts) > 0 || m.Findings().Rings[0].ID != "ring-0123456789ab" {
		t.Errorf("alerts %v, rings %v", alerts, m.Findings().Rings)
	}
	s.all(maintain.Remove, 2, bots, shops)
	a := m.Observe(s.search(m))[0]
	if a.ID != "ring-0123456789ab-2" || a.Ring.Score != 321.5 || a.Ring.Expected != 3.2 || !slices.Equal(a.Ring.Sources, bots) {
		t.Errorf("closed with %+v: %+v", a, a.Ring)
	}
}

func TestDensityAlertsDoNotFlap(t *testing.T) {
	monitor := NewMonitor(Settings{Density: 10, WarmUp: time.Minute})
	var got []string
	for at, density := range []float64{12, 9, 10, 9.5, 11, 8.9, 9.9, 10.1} {
		for _, a := range monitor.ObserveDensity(maintain.State{Seq: firstUpdates, Clock: minute(at)}, density) {
			got = append(got, a.Time.Format("4 ")+a.Kind)
		}
	}
	if want := []string{"2 density_above", "5 density_below", "7 density_above"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAStateOfAnotherVersionIsRefused(t *testing.T) {
	if err := NewMonitor(Settings{}).UnmarshalBinary([]byte(`{"version":3}`)); err == nil {
		t.Error("no error")
	}
}

func TestTheFirstScrapOfARingWaits(t *testing.T) {
	w := newWatch(t, Settings{})
	w.live(0, 1, 20_000)
	follow := func(from, until int) {
		for bot := from; bot < until; bot++ {
			for _, shop := range w.rng.Perm(10)[:4] {
				w.apply(maintain.Add, 1, name("bot", bot), shops[shop])
			}
		}
	}
	follow(0, 10)
	w.want(1)
	if found := w.monitor.Findings().Rings; len(found) != 1 || found[0].Score < DefaultScore {
		t.Fatalf("rings: %+v", found)
	}
	follow(10, 14)
	w.want(2, "ring_opened")
}
