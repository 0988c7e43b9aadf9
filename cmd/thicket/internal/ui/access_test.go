package ui

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	writerToken = "a-token-that-may-write"
	readerToken = "a-token-that-may-read"
	writerName  = "Zoë <img> 100%"
	forgerPath  = "/forger"
)

// listen has the site serve the pages beside its API, and returns their URL.
func (s *site) listen(tokens string) string {
	if s.config.Listen == "" {
		s.config.Listen = kafkatest.Loopback(kafkatest.UnusedPorts(1))
		s.config.Tokens, s.config.Dashboard = filepath.Join(s.t.TempDir(), "tokens"), Pages()
	}
	must(s.t, os.WriteFile(s.config.Tokens, []byte(tokens), 0o600))
	return "http://" + s.config.Listen + "/"
}

func TestSigningIn(t *testing.T) {
	chromium(t)
	t.Parallel()
	s := newSite(t)
	base := s.listen(fmt.Sprintf("write %s %s\nread %s Bo\n", writerToken, writerName, readerToken))
	s.start().post(ordinary())
	s.defraud()
	link := base + "#case?id=" + s.caseOf(bots[0], len(fraud())).ID

	p := openTab(t, link)
	for token, complaint := range map[string]string{"guess": "does not know that token", "wört": "plain ASCII"} {
		p.enter("#sign-in input", token)
		p.see("#sign-in", complaint)
	}
	p.enter("#sign-in input", readerToken+" ")
	p.see("#case h2", ringTitle)
	p.see("#verdict", "may only read")
	p.seeCount("#verdict button:enabled", 0)

	p.click("button", "Sign out")
	p.see("#sign-in", "Token")
	if kept := evaluate[string](p, "JSON.stringify(localStorage)"); strings.Contains(kept, readerToken) {
		t.Errorf("after signing out the browser has %s", kept)
	}
	p.enter("#sign-in input", writerToken)
	p.see("#case h2", ringTitle)
	p.do(chromedp.Reload())
	p.see("#verdict", "as "+writerName)
	p.click("#verdict button", "Fraud")
	p.see("#events", "Called fraud", writerName)
	p.checkHarmless()
	urls := evaluate[string](p, `[location.href, document.cookie, ...performance.getEntries().map(e => e.name)].join()`)
	if strings.Contains(urls, writerToken) || !strings.Contains(urls, "v1/verdicts") {
		t.Errorf("the page used %s", urls)
	}

	forge(p, s, base)

	p.do(chromedp.Navigate(link))
	p.see("#case h2", ringTitle) // still signed in, as it was for the forger
	s.stop()
	p.see("#banner", "The daemon is not answering")
	s.listen("read " + readerToken + " Bo\n")
	s.start()
	p.see("#sign-in", "no longer takes the token")

	// Through a proxy, the page learns that the token only reads when it is refused.
	reader, err := querysock.NewURLClient(base, readerToken, nil)
	must(t, err)
	defer reader.Close()
	proxied, _ := serveDashboard(t, reader)
	p.do(chromedp.Navigate(proxied + "#account?id=pal00"))
	p.click("#verdict button", "Fraud")
	p.see("#verdict", "Not saved", "may only read")
	p.seeCount("#verdict button:enabled", 0)
}

func TestAnotherSiteCannotGiveAVerdictThroughTheProxy(t *testing.T) {
	chromium(t)
	t.Parallel()
	s := newSite(t).start()
	dashboard, sent := NewDashboard(s.Client), new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			sent.Add(1)
		}
		dashboard.ServeHTTP(w, r)
	}))
	defer server.Close()
	forge(openTab(t, "about:blank"), s, dashboard.URL(server.Listener.Addr())) // as if the URL had leaked
	if sent.Load() < 3 {
		t.Errorf("only %d forged requests were sent", sent.Load())
	}
}

// forge has a page of another origin send a verdict to base in each way that a browser offers.
func forge(p *tab, s *site, base string) {
	forger := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!doctype html><form method="post" enctype="text/plain" action="%sv1/verdicts">
			<input name='{"vertex": "victim", "verdict": "fraud", "note": "' value='"}'><button>Win a prize</button></form>`, base)
	}))
	defer forger.Close()
	p.do(chromedp.Navigate(forger.URL + forgerPath))
	evaluate[bool](p, `const body = '{"vertex": "victim", "verdict": "fraud"}';
		Promise.allSettled([
			{mode: "no-cors", body},
			{mode: "no-cors", body: new Blob([body])},
			{mode: "cors", body, headers: {"Content-Type": "application/json"}},
		].map(how => fetch(document.forms[0].action, {method: "POST", credentials: "include", ...how})))
			.then(all => document.body.append(all.at(-1).status)), true`)
	p.see("body", "rejected")

	_, err := chromedp.RunResponse(p.ctx, chromedp.MouseClickXY(p.point("button", "", 0.5)))
	must(p.t, err)
	if label := s.labelOf("victim"); label.Verdict != "" {
		p.t.Errorf("another site gave the verdict %+v", label)
	}
}
