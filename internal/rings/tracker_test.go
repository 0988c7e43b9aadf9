package rings

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// watch shows a site to a tracker, and to one that is stored and restored at every step. They must agree.
type watch struct {
	*site
	tracker *Tracker
	stored  []byte
	seen    map[string]bool // alerts' IDs
}

func newWatch(t *testing.T, settings Settings) *watch {
	w := &watch{site: newSite(t), tracker: NewTracker(settings), seen: map[string]bool{}}
	w.stored, _ = w.tracker.MarshalBinary()
	w.want(0)
	return w
}

func (w *watch) want(at int, kinds ...querysock.AlertKind) []querysock.Alert {
	w.t.Helper()
	return w.wantOf(w.detect(), at, kinds...)
}

func (w *watch) wantOf(d *Detection, at int, kinds ...querysock.AlertKind) []querysock.Alert {
	w.t.Helper()
	restored := NewTracker(w.tracker.settings)
	if err := restored.UnmarshalBinary(w.stored); err != nil {
		w.t.Fatal(err)
	}
	again := restored.Observe(uint64(at), minute(at), d)
	w.stored, _ = restored.MarshalBinary()

	alerts := w.tracker.Observe(uint64(at), minute(at), d)
	if !reflect.DeepEqual(alerts, again) {
		w.t.Errorf("minute %d: %v, but after a restart %v", at, alerts, again)
	}
	var got []querysock.AlertKind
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

var shops = names("shop", 0, 10)

func TestARingOpensGrowsAndCloses(t *testing.T) {
	w := newWatch(t, Settings{Score: DefaultScore})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	opened := w.want(1, querysock.RingOpened)[0]
	w.all(maintain.Add, 2, names("bot", 10, 12), shops)
	w.want(2)
	w.all(maintain.Add, 3, names("bot", 12, 25), shops)
	w.all(maintain.Remove, 3, names("bot", 0, 1), shops)
	grew := w.want(3, querysock.RingGrew)[0]
	if !slices.Equal(grew.Joined.IDs, names("bot", 10, 25)) || !slices.Equal(grew.Left.IDs, names("bot", 0, 1)) || w.tracker.Open() != 1 {
		t.Errorf("joined %v, left %v, %d open", grew.Joined, grew.Left, w.tracker.Open())
	}
	w.all(maintain.Remove, 4, names("bot", 0, 25), shops)
	closed := w.want(4, querysock.RingClosed)[0]
	if id := opened.Ring.ID; id == "" || grew.Ring.ID != id || closed.Ring.ID != id || w.tracker.Open() != 0 {
		t.Errorf("IDs %q, %q, %q; %d open", id, grew.Ring.ID, closed.Ring.ID, w.tracker.Open())
	}
	w.want(5)

	w.all(maintain.Add, 6, names("bot", 0, 10), shops)
	if w.want(6, querysock.RingOpened)[0].Ring.ID == opened.Ring.ID {
		t.Error("a closed ring's ID was used again")
	}
}

func TestARingKeepsItsIDWhileEveryMemberIsReplaced(t *testing.T) {
	w := newWatch(t, Settings{Score: DefaultScore})
	members := func(step int) (bots, shops []string) {
		return names("bot", 3*step, 3*step+15), names("shop", 2*step, 2*step+10)
	}
	bots, shops := members(0)
	w.all(maintain.Add, 1, bots, shops)
	id := w.want(1, querysock.RingOpened)[0].Ring.ID
	for step := 1; step <= 8; step++ {
		w.all(maintain.Remove, 1+step, bots, shops)
		bots, shops = members(step)
		w.all(maintain.Add, 1+step, bots, shops)
		d := w.detect()
		w.wantOf(d, 1+step)
		if d.Rings[0].ID != id {
			t.Fatalf("step %d: the ID is %s, not %s", step, d.Rings[0].ID, id)
		}
	}
}

func TestARingThatTheSearchLosesDoesNotFlap(t *testing.T) {
	w := newWatch(t, Settings{Score: DefaultScore})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	w.want(1, querysock.RingOpened)
	for at := 2; at < 10; at++ {
		d := w.detect()
		d.Rings = d.Rings[:at%2]
		w.wantOf(d, at)
	}
}

func TestRingsThatMergeRaiseNothingNew(t *testing.T) {
	w := newWatch(t, Settings{Score: DefaultScore})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	w.all(maintain.Add, 1, names("bot", 10, 20), names("shop", 10, 20))
	w.want(1, querysock.RingOpened, querysock.RingOpened)
	w.all(maintain.Add, 2, names("bot", 0, 20), names("shop", 0, 20))
	w.want(2, querysock.RingGrew)
	w.all(maintain.Remove, 3, names("bot", 0, 20), names("shop", 0, 20))
	w.want(3, querysock.RingClosed, querysock.RingClosed)
}

func TestTheScoreThreshold(t *testing.T) {
	w := newWatch(t, Settings{Score: 500})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	d := w.detect()
	w.wantOf(d, 1)
	w.all(maintain.Add, 2, names("bot", 10, 30), shops)
	if opened := w.want(2, querysock.RingOpened)[0]; opened.Ring.ID != d.Rings[0].ID || opened.Ring.Score < 500 {
		t.Errorf("%v is not %s", opened, d.Rings[0].ID)
	}
	w.all(maintain.Remove, 3, names("bot", 10, 30), shops)
	w.want(3) // under the threshold again, and still open
}

func TestGroupsOfTheWarmUpAlertOnlyIfTheyGrow(t *testing.T) {
	w := newWatch(t, Settings{Score: DefaultScore, WarmUp: time.Hour})
	w.all(maintain.Add, 1, names("staff", 0, 10), shops)
	w.all(maintain.Add, 1, names("club", 0, 10), names("band", 0, 10))
	w.want(59)
	w.want(60)
	w.all(maintain.Remove, 61, names("club", 0, 10), names("band", 0, 10))
	w.want(61)
	w.all(maintain.Add, 62, names("bot", 0, 10), names("fake", 0, 10))
	w.want(62, querysock.RingOpened)
	w.all(maintain.Add, 63, names("staff", 10, 25), shops)
	w.want(63, querysock.RingOpened)
}

func TestIgnoringItsMembersClosesARing(t *testing.T) {
	w := newWatch(t, Settings{Score: DefaultScore})
	w.all(maintain.Add, 1, names("bot", 0, 10), shops)
	w.want(1, querysock.RingOpened)
	w.ignore = Ignore{}
	for _, id := range shops {
		w.ignore[id] = true
	}
	w.want(2, querysock.RingClosed)
}

func TestAnAlertFitsAKafkaRecord(t *testing.T) {
	w := newWatch(t, Settings{Score: DefaultScore})
	long := strings.Repeat("<", 1000)
	w.all(maintain.Add, 1, names(long+"b", 0, 200), names(long+"s", 0, 10))
	alert := w.want(1, querysock.RingOpened)[0]
	if text, _ := json.Marshal(alert); len(text) > 1e6 || alert.Ring.Sources.Size != 200 {
		t.Errorf("%d bytes for %d sources", len(text), alert.Ring.Sources.Size)
	}
}

func TestDensityAlertsDoNotFlap(t *testing.T) {
	tracker := NewTracker(Settings{Density: 10, WarmUp: time.Minute})
	var got []string
	for at, density := range []float64{12, 9, 10, 9.5, 11, 8.9, 9.9, 10.1} {
		for _, a := range tracker.ObserveDensity(uint64(at), minute(at), density) {
			got = append(got, a.Time.Format("4 ")+string(a.Kind))
		}
	}
	if want := []string{"2 density_above", "5 density_below", "7 density_above"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAStateOfAnotherVersionIsRefused(t *testing.T) {
	if err := NewTracker(Settings{}).UnmarshalBinary([]byte(`{"version":2}`)); err == nil {
		t.Error("no error")
	}
}
