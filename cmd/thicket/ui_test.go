package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestDashboardAnswersAtThePrintedURL(t *testing.T) {
	for want, args := range map[string][]string{
		`"code":"no_daemon"`: {"ui", "--socket", filepath.Join(t.TempDir(), "none")},
		`"stella"`:           {"demo", "--ui"},
	} {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		printed, stdout := io.Pipe()
		status := make(chan int, 1)
		go func() {
			defer stdout.Close()
			status <- run(ctx, args, nil, stdout, io.Discard)
		}()

		url, found := "", false
		for lines := bufio.NewScanner(printed); !found && lines.Scan(); {
			_, url, found = strings.Cut(lines.Text(), "Dashboard: ")
		}
		go func() { _, _ = io.Copy(io.Discard, printed) }()
		for deadline := time.Now().Add(time.Minute); !strings.Contains(fetch(t, url+"v1/densest"), want); time.Sleep(20 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("%s: no %s at %q", args[0], want, url)
			}
		}
		stop()
		if <-status != exitDone {
			t.Errorf("%s failed at Ctrl-C", args[0])
		}
	}
}

func fetch(t *testing.T, url string) string {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	reply, err := client.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	body, _ := io.ReadAll(reply.Body)
	return string(body)
}

func TestDashboardListensOnlyOnLoopback(t *testing.T) {
	_, stderr, status := thicket(t, "", "ui", "--socket", filepath.Join(t.TempDir(), "none"), "--listen", ":0")
	if status != exitUsage || !strings.Contains(stderr, "only on loopback") {
		t.Errorf("status %d, stderr %q", status, stderr)
	}
}
