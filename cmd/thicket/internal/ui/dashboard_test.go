package ui

import (
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func TestDashboard(t *testing.T) {
	chromium(t)
	t.Parallel()
	s := newSite(t).start()
	s.post(ordinary())
	s.defraud()
	url, _ := serveDashboard(t, s.Client)
	opened := openTab(t, url)
	for _, step := range []func(*tab){
		overviewShowsHealthAndHistory, ringHasMatrixAndMembers, csvHoldsNoFormula, idsStayText,
		accountHasCommunities, indexesCanBeBrowsed, keyboardIsEnough, themeFollowsSystemAndButton,
	} {
		step(opened)
		opened.checkHarmless()
	}
}

func overviewShowsHealthAndHistory(p *tab) {
	p.see("#state", "Live")
	p.see("#health", "2,220 in all", "Checkpoint age", "Lag")
	p.see("#spotlight", "First in line", "20 × 10", "Lockstep")
	p.seeCount(".timeline .mark.bad", 1)

	p.do(chromedp.MouseClickXY(p.point(".timeline", "", 0.5)))
	p.see("#picked", "2023-11-14 22:48:19", "[4, 4]", "pal03")
	p.click(".timeline .mark path", "")
	p.see("#picked", "Ring opened", "200 edges", "shop09")
	p.click("#picked button", "Close")
	p.seeCount("#picked", 0)

	x, y := p.point(".timeline", "", 0.3)
	p.do(chromedp.DragAndDropXY(x, y, x+300, y))
	p.seeCount(".timeline .mark", 0)
	p.click("button", "Show all")
	p.seeCount(".timeline .mark", 1)

	p.click("#alerts .row", "Ring opened 20 × 10")
	p.click("#picked a", "Open its case")
	p.see("#case h2", "Ring of 20 sources and 10 targets")
}

func ringHasMatrixAndMembers(p *tab) {
	p.click("nav a", "Rings")
	p.see("h3", "Ring 1")
	p.see(".evidence", "20 × 10", "100% of pairs")
	p.seeCount(".matrix text.id", 30)
	checkCells(p, 200)
	p.see(".pager", "1–15 of 30")
	p.click("button", "Next")
	p.see(".pager", "16–30 of 30")
	p.click("th button", "Account")
	p.see("tbody tr:first-child", awkwardID)
	p.enter(".accounts input", "SHOP0")
	p.see(".pager", "1–10 of 10")

	p.do(chromedp.MouseClickXY(p.point(".matrix text.id", "shop07", 0.5)))
	p.see("#profile h2", "shop07")
	p.do(chromedp.Evaluate[chromedp.Void]("history.back()"))
	p.see("h3", "Ring 1")
}

// checkCells counts the marks in the matrix.
func checkCells(p *tab, want int) {
	p.t.Helper()
	script := `[...document.querySelectorAll(".cells:not(.elsewhere)")].map(e => e.getAttribute("d")).join("").split("M").length - 1`
	p.wait("the matrix has a mark for each edge", func() bool { return evaluate[int](p, script) == want })
}

func csvHoldsNoFormula(p *tab) {
	want := slices.Concat(names("bot", 16), shops, []string{hostileID, hiddenID, "'" + formulaID, "'" + awkwardID})
	slices.Sort(want)
	for button, columns := range map[string]int{"Members CSV": 1, "Edges CSV": 2} {
		var ids []string
		rows := p.download("button", button)[1:]
		for _, row := range rows {
			ids = append(ids, row[:columns]...)
		}
		slices.Sort(ids)
		ids = slices.Compact(ids)
		if !slices.Equal(ids, want) || len(rows) != []int{30, 200}[columns-1] {
			p.t.Errorf("%s has %d rows, of %q", button, len(rows), ids)
		}
	}
}

func idsStayText(p *tab) {
	for _, shown := range []string{hostileID, formulaID, awkwardID, `bot\u{202e}01`} {
		p.click("nav a", "Cores")
		p.see(".evidence", "[10, 20]")
		p.enter(".accounts input", shown[:6])
		p.click("td a", shown)
		p.see("#profile", shown, "0, 10", "Ring 1 holds 100%")
		p.seeCount("#closest circle", 30)
		p.checkHarmless()
	}
	p.enter("#lookup", hostileID+"?")
	p.see("#view", hostileID+"?", "No such account")
}

func accountHasCommunities(p *tab) {
	p.enter("#lookup", " pal01 ") // as pasted
	p.see("#profile", "pal01", "Core number 4", "outside")
	p.seeCount("#community circle", 5)
	p.enter("#community [name=k]", "5")
	p.see("#community", "No such community")
	p.click(".chips button", "(4, 4)")
	p.click("#community label", "Strongly connected")
	p.see("#community", "1–5 of 5")
	p.see("#closest", "5 members, each with 4 neighbours")
	p.enter("#closest [name=with]", "shop01")
	p.see("#closest", "not connected")

	p.do(chromedp.Reload())
	p.see("#closest", "not connected")
	p.seeCount("#community input:checked", 1)
	p.click("#community circle:not(.focus)", "")
	p.see("#closest", "5 members") // another pal's page, which has the defaults
}

func indexesCanBeBrowsed(p *tab) {
	p.click("nav a", "Cores")
	p.click("nav a", "Influential")
	p.enter("[name=k]", "10")
	p.click(".row", "25 members")
	p.seeCount(".network circle", 25)
	p.enter("[name=k]", "11")
	p.see(".empty", "Try a lower k")

	p.click("nav a", "k-tree")
	p.click(".icicle button", "(1, 4) · 5 accounts")
	p.see("h3", "The (1, 4)-core 5 accounts")
	p.enter("[name=k]", "9")
	p.see(".empty", "This tree is empty")

	p.click("nav a", "Skyline")
	p.click(`.staircase [aria-label="[10, 20]"]`, "")
	p.see(".evidence", "[10, 20]", "Edges 200")
	checkCells(p, 200)
}

func keyboardIsEnough(p *tab) {
	tabTo := func(selector string) {
		p.wait("Tab reaches "+selector, func() bool {
			p.press(kb.Tab)
			return evaluate[bool](p, "document.activeElement.matches(%s)", selector)
		})
	}
	p.press("1")
	p.see(".timeline", "")
	tabTo(".timeline")
	p.press(kb.End + kb.ArrowLeft + kb.Enter)
	p.see("#picked", "[4, 4]")

	p.press("6")
	p.see("h2", "Densest core")
	tabTo("[name=search]")
	p.press(kb.End)
	p.see(".evidence", "proven the greatest")
	tabTo(".matrix")
	p.press(kb.ArrowDown + kb.ArrowRight + kb.ArrowRight)
	p.see(".tip", "bot01 → shop02", "2023-11-15 00:13:32")
	p.press(kb.Enter)
	p.see("#profile h2", "bot01")

	p.press("/shop03" + kb.Enter)
	p.see("#profile h2", "shop03")
}

func themeFollowsSystemAndButton(p *tab) {
	p.prefer("light")
	light := p.isDark()
	p.prefer("dark")
	dark := p.isDark()
	p.click("#theme", "Light")
	p.do(chromedp.Reload())
	p.see("#theme", "Dark")
	if chosen := p.isDark(); light || !dark || chosen {
		p.t.Errorf("is it dark? under a light system %t, under a dark one %t, after choosing light %t", light, dark, chosen)
	}
}

func TestDashboardWaitsForItsDaemonAndForData(t *testing.T) {
	chromium(t)
	t.Parallel()
	s := newSite(t)
	url, stopDashboard := serveDashboard(t, s.Client)
	p := openTab(t, url)
	p.see("#state", "Disconnected")
	p.see("#banner", "thicket serve")

	s.start()
	p.see("#state", "Live")
	for _, view := range [][2]string{
		{"Cases", "Nothing awaits a verdict"}, {"Risk", "No accounts"}, {"Rings", "No rings"}, {"Surges", "No surges"},
		{"Cores", "No such core"}, {"Influential", "No such community"},
		{"k-tree", "This tree is empty"}, {"Skyline", "No cores"}, {"Overview", "thicket send"},
	} {
		p.click("nav a", view[0])
		p.see(".empty", view[1])
	}

	s.post(ordinary())
	p.see("#riskiest li", "user")
	p.see("#queue", "Nothing awaits a verdict")
	s.defraud()
	p.see("#queue", "1 case", "Ring of 20 sources")
	p.see("#spotlight", "20 × 10")
	p.see("#alerts", "Ring opened")
	p.see(".timeline text.end", "15") // the axis has grown to hold the new snapshot

	s.stop()
	p.see(".stale #banner", "The daemon is not answering")
	s.start()
	p.see("#state", "Live")
	p.seeCount("#alerts .row", 1)
	stopDashboard()
	p.see("#banner", "The dashboard has stopped")
}

const crowd = 100_000

func TestDashboardStaysSmallWithAHugeCore(t *testing.T) {
	chromium(t)
	t.Parallel()
	engine := engineOf(t, block(names("fan", crowd), []string{"star"}, 0)...)
	url, _ := serveDashboard(t, querysock.NewHandler(engine, querysock.Options{}).Client())
	p := openTab(t, url+"#densest")
	p.see("#view", "This is a star", "100,000 sources, 400 to a cell", "1–15 of 100,001")
	checkSmall(p)
	p.enter(".accounts input", "fan99999")
	p.see(".pager", "1–1 of 1")
	if rows := p.download("button", "Members CSV"); len(rows) != 1+crowd+1 {
		t.Errorf("the file has %d rows", len(rows))
	}
	p.click("td a", "fan99999")
	p.see("#community", "the 120 nearest of 100,001")
	checkSmall(p)
}

// checkSmall holds the page to a number of elements that does not grow with the members, which is what keeps it quick.
func checkSmall(p *tab) {
	p.t.Helper()
	if n := p.count("*"); n > 2000 {
		p.t.Errorf("the page has %d elements", n)
	}
}

func TestDashboardSaysWhichIndexIsMissing(t *testing.T) {
	chromium(t)
	t.Parallel()
	s := newSite(t)
	s.config.Engine.Indexes, s.config.DetectRings = maintain.Densest, false
	s.start().post(ordinary())
	url, _ := serveDashboard(t, s.Client)
	p := openTab(t, url)
	p.see(".timeline", "")
	for _, view := range []string{"Risk", "Rings", "Surges", "Influential", "k-tree"} {
		if view == "Influential" {
			p.click("nav a", "Cores")
		}
		p.click("nav a", view)
		p.see("h2", view)
		p.see(".empty", "This daemon does not keep that")
	}
	p.enter("#lookup", "pal01")
	p.see("#profile", "Densest core both")
}
