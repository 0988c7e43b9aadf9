package ui

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/thicket-graph/thicket/querysock"
)

const (
	hostileNote = "</textarea>" + hostileID + "\n`one` device, 2\u202e1 👩‍💻"
	shownNote   = "</textarea>" + hostileID + " `one` device, 2\\u{202e}1 👩‍💻"
	ringTitle   = "Ring of 20 sources and 10 targets"
	surgeTitle  = "Surge of 150 sources on " + boughtID
)

func TestFromTheQueueToAVerdict(t *testing.T) {
	chromium(t)
	t.Parallel()
	s := newSite(t)
	s.start().post(ordinary())
	s.defraud()
	s.buy()
	url, _ := serveDashboard(t, s.Client)
	p := openTab(t, url)
	for _, step := range []func(*tab, *site){
		queueGoesByPriority, ringIsCalledFraud, surgeAwaitsAVerdict, accountIsCalledLegit, edgesArePaged, caseOutlastsItsEdges,
	} {
		step(p, s)
		p.checkHarmless()
	}
}

func queueGoesByPriority(p *tab, s *site) {
	first, second := ringTitle, surgeTitle
	if s.caseOf(boughtID, boughtFans).Priority > s.caseOf(bots[0], len(fraud())).Priority {
		first, second = second, first
	}
	p.see("#queue", "2 cases")
	p.see("#queue .case:first-child", first)
	p.see("#queue .case:last-child", second)
	p.see("#riskiest li", "in a ")
	p.click("#spotlight a", "Review it")
	p.see("#case h2", first)
	p.click("a", "Next case")
	p.see("#case h2", second)
	p.click("a", "To the queue")
	p.seeCount(".case", 2)
}

func ringIsCalledFraud(p *tab, s *site) {
	p.click(".case", ringTitle)
	p.see("#case", "going on", "200 edges run from its sources", "closer together than is usual")
	p.see("#events", "Ring opened")
	p.see("#verdict", "30 of its 30 members")
	checkCells(p, 200)

	// A digit in a note is no shortcut, and the note waits while its writer looks at a member.
	p.paste("#verdict textarea", hostileNote)
	p.press("3")
	p.enter("#members input", "</script")
	p.click("#members td a", hostileID)
	p.see("#cases", ringTitle)
	p.do(chromedp.Evaluate[chromedp.Void]("history.back()"))
	p.see("#case h2", ringTitle)
	p.click("#verdict button", "Fraud")
	p.see("#verdict", "Saved: 30 accounts labelled fraud", shownNote+"3")
	p.see("#events", "Called fraud", shownNote+"3")
	p.see("#members tbody tr", "yes 1.00")
	if label := s.labelOf(hostileID); label.Verdict != querysock.Fraud || label.Note != hostileNote+"3" {
		p.t.Errorf("the daemon has %+v", label)
	}

	p.do(chromedp.Reload())
	p.see("#case .badge", "fraud")
	p.click("nav a", "Cases")
	p.see(".case", surgeTitle)
	p.seeCount(".case", 1)
	p.choose("[name=show]", "fraud")
	p.see(".case", ringTitle)
	p.seeCount(".case", 1)
}

func surgeAwaitsAVerdict(p *tab, s *site) {
	p.click("nav a", "Surges")
	p.see("h3", "Surge on "+boughtID)
	p.click("a", "Open its case")
	p.see("#case", surgeTitle, "150 of them had only just appeared")
	p.see("#verdict", "150 of its 151 members")
	p.see("#picture svg", "Edges in each")
	p.see("#members tbody tr:first-child", boughtID+" target 150 no")

	long := strings.Repeat("é", 3000)
	p.paste("#verdict textarea", long)
	p.click("#verdict button", "Legit")
	p.see("#verdict", "Not saved", "6000 bytes")
	if kept := evaluate[string](p, `document.querySelector("textarea").value`); kept != long || s.labelOf("fan00").Verdict != "" {
		p.t.Errorf("after a refusal the note has %d bytes, and a source has %+v", len(kept), s.labelOf("fan00"))
	}
	p.click("#case h2 a", boughtID)
	p.see("#profile h2", boughtID)
}

func accountIsCalledLegit(p *tab, s *site) {
	p.click("nav a", "Risk")
	p.see("h2", "Riskiest accounts")
	p.see("#view", "30 accounts labelled fraud")
	p.enter(".accounts input", "bot0")
	p.see(".pager", "No ID matches")
	p.click("label", "With those already labelled")
	p.click("td a", awkwardID)
	p.see("#risk", "1.00", "Labelled fraud")
	p.see("#verdict", "fraud through its case", shownNote)

	p.paste("#verdict textarea", formulaID)
	p.click("#verdict button", "Legit")
	p.see("#risk", "0.00", "Labelled legit")
	p.see("#verdict blockquote", formulaID)
	if label := s.labelOf(awkwardID); label.Verdict != querysock.Legit || label.Case != "" || label.Note != formulaID {
		p.t.Errorf("the daemon has %+v", label)
	}
	p.click("#verdict button", "Take back")
	p.see("#verdict", "Taken back")
	if label := s.labelOf(awkwardID); label.Verdict == querysock.Legit {
		p.t.Errorf("the daemon still has %+v", label)
	}
}

func edgesArePaged(p *tab, s *site) {
	_, err := s.Updates(p.t.Context(), strings.NewReader(fmt.Sprintf(`{"src": "shop00", "dst": "pal00", "weight": -10, "time": %d}`, epoch+11000)))
	must(p.t, err)
	p.enter("#lookup", "shop00")
	p.see("#edges tbody tr:first-child", "topal00", "-10")
	p.see("#edges", "1–15 of 21", "from"+hostileID+" 1.00")
	p.click("#edges button", "Next")
	p.see("#edges", "16–21 of 21", "frombot00")
	p.click("#edges button", "Previous")
	p.see("#edges", "1–15 of 21")
	p.choose("[name=direction]", "in")
	p.see("#edges", "1–15 of 20")
	p.choose("[name=direction]", "out")
	p.seeCount("#edges tbody tr", 1)
}

func caseOutlastsItsEdges(p *tab, s *site) {
	s.send(block(pals, pals, 3*86400))
	eventually(p.t, "both cases are over", func() bool {
		over, err := s.Cases(p.t.Context(), querysock.CasesQuery{Open: new(false)})
		return err == nil && over.Total == 2
	})
	p.click("nav a", "Overview")
	p.see("#queue", "1 case", surgeTitle, "over")
	p.enter("#lookup", hostileID)
	p.see("#profile", "It has no live edge")
	p.click("#cases .case", ringTitle)
	p.see("#events", "Ring closed", "expired", "Called fraud")
	checkCells(p, 200)
	if rows := p.download("#members button", "Edges CSV"); len(rows) != 1+200 {
		p.t.Errorf("the file has %d rows", len(rows))
	}
	evaluate[string](p, `location.hash = "case?" + new URLSearchParams({id: %s})`, hostileID)
	p.see(".empty", "No such case")
}
