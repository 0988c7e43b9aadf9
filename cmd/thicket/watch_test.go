package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// eventsAfter gives the events to a watcher that resumes after the right ID, and then stays quiet.
func eventsAfter(id string, events ...querysock.Event) querysock.Options {
	return querysock.Options{Watch: func(_ context.Context, after string) (<-chan querysock.Event, error) {
		if after != id {
			return nil, querysock.Errorf(querysock.CodeBadRequest, "after: got %q, want %q", after, id)
		}
		stream := make(chan querysock.Event, len(events))
		for _, event := range events {
			event.Time = new(time.Unix(60, 0))
			stream <- event
		}
		return stream, nil
	}}
}

// startWatch returns a check of each next line, and ends the command as Ctrl-C does when the test ends.
func startWatch(t *testing.T, flags ...string) (wantLine func(string)) {
	out, stdout := io.Pipe()
	var stderr strings.Builder
	ctx, interrupt := context.WithTimeout(t.Context(), time.Minute)
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, append([]string{"watch"}, flags...), strings.NewReader(""), stdout, &stderr)
		stdout.Close()
	}()
	t.Cleanup(func() {
		interrupt()
		if rest, _ := io.ReadAll(out); <-status != exitDone || len(rest) > 0 {
			t.Errorf("watch failed or went on: %s%s", rest, stderr.String())
		}
	})
	lines := bufio.NewScanner(out)
	return func(want string) {
		t.Helper()
		lines.Scan()
		if !strings.Contains(lines.Text(), want) {
			t.Fatalf("got %q, want %q", lines.Text(), want)
		}
	}
}

var (
	coreChanged = querysock.Event{ID: "1", Kind: querysock.EventDensest, Densest: &querysock.CoreChange{
		X: 2, Y: 3, SourceCount: 3, TargetCount: 2, Edges: 6, Density: 2.449, SourcesJoined: querysock.Set{Size: 1, IDs: []string{"\x1b[2J"}},
	}}
	ringClosed = querysock.Event{ID: "2", Kind: querysock.EventAlert, Alert: &querysock.Alert{Kind: querysock.RingClosed, Ring: &querysock.Ring{ID: "ring-1"}}}
)

func TestWatchResumesWhenTheDaemonComesBack(t *testing.T) {
	daemon := newStandIn(t, eventsAfter("", coreChanged))
	wantLine := startWatch(t)
	wantLine(`1970-01-01T00:01:00Z  densest  [2,3]: sources 3, targets 2, edges 6, density 2.45; new sources "\x1b[2J"`)
	daemon.stop()
	daemon.start(t, eventsAfter("1", querysock.Event{ID: "1", Kind: querysock.EventMissed, Missed: 4}, ringClosed))
	wantLine("missed   4 events are no longer kept")
	wantLine("alert    ring-1 closed")
}

func TestWatchResumesBeforeItHasPrintedAnything(t *testing.T) {
	subscribed := make(chan struct{})
	daemon := newStandIn(t, querysock.Options{Watch: func(_ context.Context, after string) (<-chan querysock.Event, error) {
		if after != "now" {
			return nil, querysock.Errorf(querysock.CodeUnready, "stopping")
		}
		stream := make(chan querysock.Event)
		go func() {
			stream <- querysock.Event{ID: "7", Kind: querysock.EventStarted}
			close(stream)
			close(subscribed)
		}()
		return stream, nil
	}})
	wantLine := startWatch(t)
	<-subscribed
	daemon.stop()
	daemon.start(t, eventsAfter("7", ringClosed))
	wantLine("alert    ring-1 closed")
}

func TestWatchPrintsOnlyAlertsAsJSON(t *testing.T) {
	newStandIn(t, eventsAfter("0", coreChanged, ringClosed))
	startWatch(t, "--after", "0", "--alerts", "--json")(`{"id":"2","kind":"alert",`)
}

func TestWatchFailsIfItCannotStart(t *testing.T) {
	daemon := newStandIn(t, eventsAfter("0"))
	if _, stderr, status := thicket(t, "", "watch", "--after", "x"); status != exitUsage {
		t.Errorf("with a bad ID: status %d, %s", status, stderr)
	}
	daemon.stop()
	if _, stderr, status := thicket(t, "", "watch"); status != exitFailed || !strings.Contains(stderr, "no daemon") {
		t.Errorf("with no daemon: status %d, %s", status, stderr)
	}
}
