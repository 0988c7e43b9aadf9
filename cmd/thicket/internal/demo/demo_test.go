package demo

import (
	"context"
	"errors"
	"io"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// transcript keeps what a demo prints, and notes the end of its story.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
	told chan struct{}
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if strings.Contains(string(p), "Ctrl-C") {
		close(t.told)
	}
	return t.text.Write(p)
}

// ownTempDir gives the test a temporary folder, short enough for a socket, that must end up empty.
func ownTempDir(t *testing.T) {
	folder, err := os.MkdirTemp("", "demo")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", folder)
	t.Cleanup(func() {
		if err := os.Remove(folder); err != nil {
			t.Errorf("the demo left files behind: %v", err)
		}
	})
}

func TestStory(t *testing.T) {
	ownTempDir(t)
	ctx, stop := context.WithTimeout(t.Context(), 5*time.Minute)
	defer stop()
	out := &transcript{told: make(chan struct{})}
	var open querysock.Rings
	askOnceTold := func(client *querysock.Client) (string, func(context.Context) error, error) {
		return "URL", func(ctx context.Context) (err error) {
			select {
			case <-out.told:
			case <-ctx.Done():
			}
			open, err = client.Rings(ctx, querysock.RingsQuery{})
			if err == nil {
				stop()
			}
			return err
		}, nil
	}
	if err := Run(ctx, Config{Out: out, Command: "thicket", Dashboard: askOnceTold}); err != nil {
		t.Fatal(err)
	}

	text := out.text.String()
	story := regexp.MustCompile(strings.Join([]string{
		`SITE .* core is stella and .* Rings found: 0\.`,
		`PLANTED 60 new bots`,
		`opened: .* after (?:1..|2[0-3].|..) of the 480`,
		`density 1\d\.\d, against the densest core's [23]\d\.\d the truth 85 of 85 planted accounts named, 0 wrongly`,
		`PLANTED One account buys .* surge-\w+ opened on .* 300 of 300 bought accounts named, 0 wrongly`,
		`closed`,
		`PLANTED 50 real accounts`,
		`opened: .* after (?:1..|..) of the 400`,
		`70 of 70 planted accounts named, 0 wrongly`,
		`RISK .* the truth 3[5-7]. of the 371 riskiest`,
		`thicket query rings .* Dashboard: URL`,
	}, ".*"))
	if !story.MatchString(strings.Join(strings.Fields(text), " ")) || strings.Count(text, " opened: ") != 2 {
		t.Errorf("not the story:\n%s", text)
	}
	if strings.ContainsAny(text, "\x1b\r") {
		t.Errorf("control codes in a pipe: %q", text)
	}
	if len(open.Rings) != 1 || open.Rings[0].Accounts != 70 {
		t.Errorf("after the story, the socket lists %d rings, not the hijacked one", len(open.Rings))
	}
}

func TestStoppingAtAnyMomentIsClean(t *testing.T) {
	ownTempDir(t)
	for _, after := range []time.Duration{0, 5 * time.Millisecond, 50 * time.Millisecond, 300 * time.Millisecond} {
		ctx, stop := context.WithCancel(t.Context())
		time.AfterFunc(after, stop)
		if err := Run(ctx, Config{Out: io.Discard}); err != nil {
			t.Errorf("stopped after %v: %v", after, err)
		}
	}
}

func TestAClosedOutputEndsTheDemo(t *testing.T) {
	ownTempDir(t)
	reader, writer := io.Pipe()
	reader.Close()
	if err := Run(t.Context(), Config{Out: writer}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want the writer's error", err)
	}
}

func TestStatusLineGivesWayToTheStory(t *testing.T) {
	var out strings.Builder
	s := &screen{out: &out, terminal: true}
	s.status("one")
	s.line(red, "told")
	s.status("two")
	s.close()
	if want := "\x1b[?7lone\x1b[?7h\r\x1b[Ktold\n\x1b[?7ltwo\x1b[?7h\r\x1b[K"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestShellWord(t *testing.T) {
	for word, want := range map[string]string{"/tmp/A-1.sock": "/tmp/A-1.sock", "/a b/c": "'/a b/c'", "it's": `'it'\''s'`} {
		if got := shellWord(word); got != want {
			t.Errorf("%q: got %s, want %s", word, got, want)
		}
	}
}
