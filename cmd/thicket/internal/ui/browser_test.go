package ui

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// A tab is a page in headless Chromium, worked by mouse and keyboard events.
// The test fails if its scripts throw, or break the content policy.
type tab struct {
	t         *testing.T
	ctx       context.Context
	downloads string
}

func chromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("no chromium or google-chrome on PATH")
	return ""
}

func openTab(t *testing.T, url string) *tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium(t)), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(patience))
	allocator, closeAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	p := &tab{t, ctx, t.TempDir()}

	messages, read := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for m, err := range messages {
			if err != nil {
				return
			}
			// Chromium logs each refusal of the daemon too, each request that it denies a forger, and the
			// missing icon of the refusal that a forger's form leads to.
			isExpected := strings.Contains(m.URL, "/v1/") || strings.Contains(m.URL, forgerPath) || strings.HasSuffix(m.URL, "/favicon.ico")
			if (m.Type == chromedp.ConsoleError || m.Type == chromedp.ConsoleException) && !isExpected {
				t.Error("in the console:", m, m.URL)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		closeAllocator()
		<-read
	})

	p.do(chromedp.EmulateViewport(1360, 900), chromedp.Navigate(url))
	_, err := chromedp.CallBrowser(ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: p.downloads})
	must(t, err)
	return p
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	must(p.t, chromedp.Do(p.ctx, steps...))
}

// evaluate puts args into the script's %s as JSON.
func evaluate[T any](p *tab, script string, args ...any) T {
	p.t.Helper()
	literals := make([]any, len(args))
	for i, arg := range args {
		literals[i], _ = json.Marshal(arg)
	}
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(script, literals...)))
	must(p.t, err)
	return value
}

// matching is a script for the first element of a selector that shows a text, and is not about to be replaced.
const matching = `[...document.querySelectorAll(%s)].find(e =>
	e.checkVisibility() && !e.closest("[aria-busy=true]") && (e.innerText ?? e.textContent).replace(/\s+/g, " ").includes(%s))`

func (p *tab) wait(what string, holds func() bool) {
	p.t.Helper()
	held := false
	defer func() {
		if !held {
			p.t.Logf("the page shows:\n%.3000s", evaluate[string](p, "document.body.innerText"))
		}
	}()
	eventually(p.t, what, holds)
	held = true
}

// see waits until each text shows in an element of the selector.
func (p *tab) see(selector string, texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		p.wait(fmt.Sprintf("%s shows %q", selector, text), func() bool { return evaluate[bool](p, "!!"+matching, selector, text) })
	}
}

func (p *tab) count(selector string) int {
	p.t.Helper()
	return evaluate[int](p, "document.querySelectorAll(%s).length", selector)
}

func (p *tab) seeCount(selector string, want int) {
	p.t.Helper()
	p.wait(fmt.Sprintf("there are %d of %s", want, selector), func() bool { return p.count(selector) == want })
}

// point scrolls to an element, and finds a point in it, halfway down and a share of the way across.
func (p *tab) point(selector, text string, across float64) (x, y float64) {
	p.t.Helper()
	var at []float64
	p.wait(fmt.Sprintf("%s %q can be clicked", selector, text), func() bool {
		at = evaluate[[]float64](p, `(e => {
			if (!e || document.querySelector("[aria-busy=true], .chart:not(:has(svg))")) return [];
			e.scrollIntoView({block: "center"});
			const box = e.getClientRects()[0];
			return [box.x + box.width * %s, box.y + box.height / 2];
		})(`+matching+`)`, across, selector, text)
		return len(at) > 0
	})
	return at[0], at[1]
}

func (p *tab) click(selector, text string) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.point(selector, text, 0.5)))
}

// press sends a key's text with its keydown, as a keyboard does, so that the page can prevent it.
func (p *tab) press(keys string) {
	p.t.Helper()
	for _, key := range keys {
		events := kb.Encode(key)
		down, up := events[0], events[len(events)-1]
		down.Text = events[1].Text
		for _, event := range []*input.DispatchKeyEventParams{down, up} {
			_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, *event)
			must(p.t, err)
		}
	}
}

// enter replaces a field's text, and presses Enter.
func (p *tab) enter(selector, text string) {
	p.t.Helper()
	x, y := p.point(selector, "", 0.2)
	p.do(chromedp.MouseClickXY(x, y, chromedp.ClickCount(3)))
	p.press(text + "\r")
}

// paste puts text into a field, at its end.
func (p *tab) paste(selector, text string) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.point(selector, "", 0.9)))
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	must(p.t, err)
}

// choose picks a menu's option. A headless browser has no pop-up to click in.
func (p *tab) choose(selector, value string) {
	p.t.Helper()
	p.point(selector, "", 0.5)
	evaluate[bool](p, `(e => (e.value = %s, e.dispatchEvent(new Event("change", {bubbles: true}))))(document.querySelector(%s))`, value, selector)
}

// download clicks a button, and reads the CSV file that it saves.
func (p *tab) download(selector, text string) [][]string {
	p.t.Helper()
	p.click(selector, text)
	var files []string
	p.wait("a file is saved", func() bool {
		files, _ = filepath.Glob(filepath.Join(p.downloads, "*.csv"))
		unfinished, _ := filepath.Glob(filepath.Join(p.downloads, "*.crdownload"))
		return len(files) > 0 && len(unfinished) == 0
	})
	data, err := os.ReadFile(files[0])
	must(p.t, err)
	must(p.t, os.Remove(files[0]))
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff")))).ReadAll()
	must(p.t, err)
	return rows
}

func (p *tab) prefer(scheme string) {
	p.t.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
	must(p.t, err)
}

func (p *tab) isDark() bool {
	p.t.Helper()
	return evaluate[bool](p, `Number(getComputedStyle(document.documentElement).backgroundColor.match(/\d+/)) < 128`)
}

// checkHarmless fails if the hostile ID has become markup.
func (p *tab) checkHarmless() {
	p.t.Helper()
	if title := evaluate[string](p, "document.title"); p.count("img") > 0 || title == "owned" {
		p.t.Errorf("%d images, title %q", p.count("img"), title)
	}
}
