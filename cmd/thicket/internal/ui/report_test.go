package ui

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/thicket-graph/thicket/querysock"
)

func write(t *testing.T, r *Report, client *querysock.Client) (url, text string) {
	path := filepath.Join(t.TempDir(), "report.html")
	must(t, r.WriteFile(t.Context(), path, client))
	page, err := os.ReadFile(path)
	must(t, err)
	return "file://" + path, string(page)
}

// fraudReport has three snapshots, and the alerts of the ring and the surge.
func fraudReport(t *testing.T) (url, text string) {
	s, r, added := newSite(t).start(), NewReport(hostileID), 0
	for _, feed := range []func(){func() { s.post(ordinary()) }, s.defraud, s.buy} {
		feed()
		core, err := s.Densest(t.Context(), querysock.DensestQuery{})
		must(t, err)
		alerts, err := s.Alerts(t.Context(), querysock.AlertsQuery{})
		must(t, err)
		r.Add(core, alerts.Alerts[added:])
		added = len(alerts.Alerts)
	}
	return write(t, r, s.Client)
}

func TestReportListsMembersAsPlainText(t *testing.T) {
	_, text := fraudReport(t)
	for _, id := range []string{"bot07", "shop09", formulaID, "+1 555 &amp; #é?%41", `bot\u202e01`, `&lt;/script&gt;&lt;img src=x onerror="document.title='owned'"&gt;`} {
		if n := strings.Count(text, "\n"+id+"\n"); n != 2 {
			t.Errorf("%s has %d lines, want one in the core and one in the ring", id, n)
		}
	}
	if n := strings.Count(text, "\nfan149\n"); n != 1 {
		t.Errorf("a surge's source has %d lines", n)
	}
	if strings.Contains(text, "<img") || strings.Count(text, "</script>") != 2 {
		t.Error("an ID has become markup")
	}
}

func TestReportListsWhatHasClosedOnce(t *testing.T) {
	r := NewReport("")
	for _, ids := range [][]string{{"early"}, {"late"}} {
		ring := querysock.Ring{ID: "ring-1", Sources: querysock.Set{Size: 3, IDs: ids}}
		surge := querysock.Surge{ID: "surge-1", Sources: ring.Sources, Target: "star"}
		r.Add(querysock.Core{}, []querysock.Alert{{Ring: &ring}, {Surge: &surge}})
	}
	_, text := write(t, r, querysock.NewHandler(engineOf(t), querysock.Options{}).Client())
	if strings.Count(text, "\nlate\n… and 2 more\n") != 2 || strings.Contains(text, "\nearly\n") {
		t.Error("the ring and the surge are not each listed as of their last alert")
	}
}

func TestLongTimelineIsThinnedAndKeepsItsPeaks(t *testing.T) {
	const added, peakEvery = 5*maxSnapshots + 3, 777
	r := NewReport("")
	for i := range added {
		core := querysock.Core{Moment: querysock.Moment{Seq: uint64(i), Time: new(time.Unix(int64(i), 0))}}
		if i%peakEvery == 0 {
			core.Density, core.Sources = 9, querysock.NewSet(names("a", 500), querysock.All)
		}
		r.Add(core, nil)
	}
	peaks := 0
	for i, core := range r.snapshots {
		if int(core.Seq)/r.stride != i {
			t.Fatalf("snapshot %d is the %dth added, with a stride of %d", i, core.Seq, r.stride)
		}
		if core.Density == 9 && core.Sources.Size == 500 && len(core.Sources.IDs) == idsInSnapshot {
			peaks++
		}
	}
	if n := len(r.snapshots); n > maxSnapshots || n <= maxSnapshots/2 || peaks != added/peakEvery+1 {
		t.Errorf("%d snapshots, %d peaks", n, peaks)
	}
}

func TestReportInABrowser(t *testing.T) {
	chromium(t)
	t.Parallel()
	url, _ := fraudReport(t)
	p := openTab(t, url)
	p.see("h1", hostileID)
	p.see(".tiles", "5,370", "Peak density 14.1", "1 for a new ring, 1 for a surge")
	p.click("#caught .row", "Ring of 20 sources")
	p.see("#caught", "200 edges run from its sources", "Lockstep", hostileID)
	checkCells(p, 3*200) // here, and at the end as a ring and as the core
	p.click("#caught .row", "Surge of 150 sources on "+boughtID)
	p.see("#caught", "150 of them had only just appeared")
	p.see("#surges", "Surge on "+boughtID, "1–15 of 150", "Edges in each")
	p.enter("#risk .accounts input", "</script")
	p.see("#risk", hostileID, "100% of its edges are in a ring")
	p.do(chromedp.MouseClickXY(p.point(".timeline", "", 0.3)))
	p.see("#picked", "[4, 4]", "pal03")
	p.click("#alerts .row", "Ring opened")
	p.see("#picked", "200 edges", hostileID)
	p.enter("#core .accounts input", "img")
	p.see("#core", hostileID, "1–1 of 1")
	if rows := p.download("#rings button", "Edges CSV"); len(rows) != 1+200 {
		t.Errorf("the file has %d rows", len(rows))
	}
	p.see("#rosters pre", hostileID)
	p.checkHarmless()
	if loaded := evaluate[int](p, `performance.getEntriesByType("resource").length`); loaded > 0 || p.count("a") > 0 {
		t.Errorf("the page loaded %d resources and has %d links", loaded, p.count("a"))
	}

	url, _ = write(t, NewReport("empty"), querysock.NewHandler(engineOf(t), querysock.Options{}).Client())
	p.do(chromedp.Navigate(url))
	p.see(".empty", "Not detected", "No core")
	p.seeCount("#timeline", 0)

	both := querysock.NewSet(pals, querysock.All)
	club := querysock.Ring{Standing: true, Lockstep: 0.25, Sources: both, Targets: both, Edges: 20, LastSeen: time.Unix(epoch, 0)}
	page, err := render("club", findings{Snapshots: []querysock.Core{}, Alerts: []querysock.Alert{}, Rings: []querysock.Ring{club}})
	must(t, err)
	must(t, os.WriteFile(strings.TrimPrefix(url, "file://"), page, 0o600))
	p.do(chromedp.Reload())
	p.see("#rings", "standing groups, not a campaign", "Lockstep 0.3")
	p.see("#caught", "Nothing raised an alert")

	huge := engineOf(t, block(names("fan", crowd), []string{"star"}, 0)...)
	url, _ = write(t, NewReport("huge"), querysock.NewHandler(huge, querysock.Options{}).Client())
	p.do(chromedp.Navigate(url))
	p.see("#core", "1–15 of 100,001")
	checkSmall(p)
	if !evaluate[bool](p, `find("fan98765")`) {
		t.Error("the browser's Find misses a member")
	}
}
