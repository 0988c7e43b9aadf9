package daemon

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

func ringConfig(t *testing.T) Config {
	config := newConfig(t)
	config.DetectRings, config.Engine.Window = true, time.Hour
	return config
}

// siteWithRing returns random follows, and a ring of 12 by 12 among them.
func siteWithRing(seconds int64) []string {
	rng, lines := rand.New(rand.NewPCG(1, 1)), block("ring", 12, 12, seconds)
	for range 2000 {
		lines = append(lines, add(rng.IntN(1000), rng.IntN(1000), seconds))
	}
	return lines
}

// waitForAlerts waits for that many alerts, and checks that they are of those kinds and that there are no more.
func (r *running) waitForAlerts(kinds ...querysock.AlertKind) (alerts []querysock.Alert) {
	r.t.Helper()
	eventually(r.t, "the alerts are stored", func() bool {
		answer, err := r.Alerts(r.t.Context(), querysock.AlertsQuery{})
		must(r.t, err)
		alerts = answer.Alerts
		return len(alerts) >= len(kinds)
	})
	if !slices.EqualFunc(alerts, kinds, func(a querysock.Alert, kind querysock.AlertKind) bool { return a.Kind == kind }) {
		r.t.Fatalf("alerts = %v, want %v", alerts, kinds)
	}
	return alerts
}

func (r *running) rings() []querysock.Ring {
	r.t.Helper()
	answer, err := r.Rings(r.t.Context(), querysock.RingsQuery{})
	must(r.t, err)
	return answer.Rings
}

func TestRingKeepsItsIdentityAcrossARestart(t *testing.T) {
	config := ringConfig(t)
	r := start(t, config)
	r.post(siteWithRing(1000)...)
	opened := r.waitForAlerts(querysock.RingOpened)[0]
	r.stop()

	r = start(t, config)
	if found := r.rings(); len(found) != 1 || found[0].ID != opened.Ring.ID || found[0].Edges != 144 {
		t.Fatalf("rings = %+v", found)
	}
	r.post(tick(5000))
	alerts := r.waitForAlerts(querysock.RingOpened, querysock.RingClosed)
	if alerts[0].ID != opened.ID || alerts[1].Ring.ID != opened.Ring.ID {
		t.Errorf("alerts = %+v", alerts)
	}

	for want, span := range map[string]querysock.Span{
		alerts[0].ID: {Until: time.Unix(4999, 0)}, alerts[1].ID: {From: time.Unix(1001, 0)},
	} {
		if got, err := r.Alerts(t.Context(), querysock.AlertsQuery{Span: span}); err != nil || len(got.Alerts) != 1 || got.Alerts[0].ID != want {
			t.Errorf("in %+v: %v, %v", span, got.Alerts, err)
		}
	}
}

func TestIgnoreFileIsReloaded(t *testing.T) {
	config, reload := ringConfig(t), make(chan os.Signal)
	config.Alerts.IgnoreFile, config.Reload = filepath.Join(t.TempDir(), "ignore"), reload
	if _, err := tryStart(t, config); err == nil {
		t.Fatal("the daemon started without its ignore file")
	}
	must(t, os.WriteFile(config.Alerts.IgnoreFile, nil, 0o600))
	r := start(t, config)
	r.post(siteWithRing(1000)...)
	if found := r.rings(); len(found) != 1 {
		t.Fatalf("straight after the updates, rings = %+v", found)
	}

	var known strings.Builder
	for i := range 12 {
		fmt.Fprintln(&known, "ring-t"+fmt.Sprint(i))
	}
	must(t, os.WriteFile(config.Alerts.IgnoreFile, []byte(known.String()), 0o600))
	reload <- syscall.SIGHUP
	eventually(t, "the ring is ignored", func() bool { return len(r.rings()) == 0 })

	must(t, os.Remove(config.Alerts.IgnoreFile))
	reload <- syscall.SIGHUP
	eventually(t, "the failure is logged", func() bool { return r.logs.FilterMessageSnippet("cannot reload").Len() == 1 })
	must(t, r.Ready(t.Context()))
}

func TestRingClosesOnAnIdleStream(t *testing.T) {
	config := ringConfig(t)
	config.Engine.Window = 50 * time.Millisecond
	r := start(t, config) // its clock stands still, so the ring waits to be found
	r.post(siteWithRing(1000)...)
	r.waitForAlerts(querysock.RingOpened)
	r.stop()

	config.Idle = 10 * time.Millisecond
	start(t, config).waitForAlerts(querysock.RingOpened, querysock.RingClosed)
}

func (r *running) risk(ids ...string) querysock.Risk {
	r.t.Helper()
	answer, err := r.Risk(r.t.Context(), querysock.RiskQuery{Vertices: ids, All: len(ids) == 0})
	must(r.t, err)
	return answer
}

func TestBoughtFollowersAlertAtAGlance(t *testing.T) {
	config := ringConfig(t)
	r, rng := start(t, config), rand.New(rand.NewPCG(1, 1))
	var lines []string
	for i := range int64(4 * quickSearchEdges) {
		lines = append(lines, add(rng.IntN(3000), rng.IntN(3000), 1000+i/5))
	}
	r.post(lines...)
	r.post(block("bought", 200, 1, 4200)...)
	opened := r.waitForAlerts(querysock.SurgeOpened)[0].Surge
	listed, err := r.Surges(t.Context(), querysock.SurgesQuery{Listing: querysock.Listing{Limit: 5, EdgeList: true}})
	must(t, err)
	if s := listed.Surges[0]; s.ID != opened.ID || s.Target != "bought-t0" || s.Sources.Size != 200 || len(s.Sources.IDs) != 5 || len(s.EdgeList) != 200 {
		t.Errorf("%s opened, and the list starts with %+v", opened.ID, s)
	}
}

func TestLabelsAreReloadedAndRisksOutliveARestart(t *testing.T) {
	config, reload := ringConfig(t), make(chan os.Signal)
	config.Alerts.LabelsFile, config.Reload = filepath.Join(t.TempDir(), "labels.csv"), reload
	write := func(text string) { must(t, os.WriteFile(config.Alerts.LabelsFile, []byte(text), 0o600)) }
	write("")
	r := start(t, config)
	r.post(append(siteWithRing(1000), add("crook", "friend", 1001))...)
	before := r.risk("friend", "nobody")
	if len(before.Accounts) != 1 || !slices.Equal(before.Unknown, []string{"nobody"}) || before.AUC != nil {
		t.Fatalf("risk = %+v", before)
	}

	text := "id,label\ncrook,fraud\n"
	for i := range 6 {
		text += fmt.Sprintf("ring-s%d,fraud\n%d,legit\n", i, i)
	}
	write(text)
	reload <- syscall.SIGHUP
	eventually(t, "the labels are taught", func() bool { return r.risk("friend").AUC != nil })
	if after := r.risk("friend", "crook").Accounts; after[0].Signals.Nearness <= 0 || after[1].Risk != 1 {
		t.Errorf("after the labels: %+v", after)
	}

	write("crook,maybe\n")
	reload <- syscall.SIGHUP
	eventually(t, "the failure is logged", func() bool { return r.logs.FilterMessageSnippet("cannot reload the labels").Len() == 1 })
	taught := r.risk()
	r.stop()
	write(text)
	same := func(a, b querysock.Account) bool { return a.ID == b.ID && a.Risk == b.Risk && a.Signals == b.Signals }
	if again := start(t, config).risk(); !slices.EqualFunc(taught.Accounts, again.Accounts, same) || *again.AUC != *taught.AUC {
		t.Error("a restart changed the risks")
	}
}
