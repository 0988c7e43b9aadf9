package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// receiver returns an engine, and a socket that takes updates for it.
func receiver(t *testing.T) (*maintain.Engine, string) {
	folder, err := os.MkdirTemp("", "send") // short enough for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(folder) })
	engine, _ := maintain.New(maintain.Config{})
	socket := filepath.Join(folder, "s")
	stop, err := answerMeanwhile(socket, querysock.NewHandler(engine, querysock.Options{
		Updates: func(_ context.Context, body []byte) (querysock.Receipt, error) {
			updates, err := ingest.Decode(body, time.Now(), engine.Check)
			if err != nil {
				return querysock.Receipt{}, err
			}
			before := engine.Stats().Outdated
			err = engine.Apply(updates)
			return querysock.Receipt{Outdated: int(engine.Stats().Outdated - before)}, err
		},
	}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return engine, socket
}

func TestSendDeliversEveryRowOrNone(t *testing.T) {
	engine, socket := receiver(t)
	const count = sendBatch + 10
	var rows strings.Builder
	rows.WriteString("src,dst,op,time\n")
	for i := range count {
		fmt.Fprintf(&rows, "%d,x,add,%d\n", i, 1700000000+i)
	}
	for _, bad := range []string{"a,b,add,soon", "a,b,add,4000000000"} {
		_, stderr, status := thicket(t, rows.String()+bad, "send", "-", "--socket", socket)
		if status != exitFailed || !strings.Contains(stderr, fmt.Sprint("line ", count+2)) || engine.State().Seq != 0 {
			t.Errorf("%s: status %d, %+v, %s", bad, status, engine.State(), stderr)
		}
	}
	_, stderr, _ := thicket(t, rows.String(), "send", "-", "--socket", socket)
	if state := engine.State(); state.Edges != count || state.Clock.Unix() != 1700000000+count-1 {
		t.Errorf("%+v, %s", state, stderr)
	}
}

func TestSendGivesRowsWithoutTimesThePresent(t *testing.T) {
	engine, socket := receiver(t)
	before := time.Now()
	_, stderr, _ := thicket(t, "a b\n", "send", "-", "--socket", socket)
	if state := engine.State(); state.Edges != 1 || state.Clock.Before(before) {
		t.Errorf("%+v, %s", state, stderr)
	}
}

func TestSendKnowsWhatTheDaemonTakes(t *testing.T) {
	engine, socket := receiver(t)
	const rows = `{"src":"a","dst":"b"}` + "\n" + `{"op":"influence","vertex":"a","value":1}`
	if _, stderr, _ := thicket(t, rows, "send", "-", "--socket", socket); !strings.Contains(stderr, "line 2: op") || engine.State().Seq != 0 {
		t.Errorf("%+v, %s", engine.State(), stderr)
	}
	thicket(t, "a b 1700000009\n", "send", "-", "--socket", socket)
	if _, stderr, _ := thicket(t, "a b 1700000000\n", "send", "-", "--socket", socket); !strings.Contains(stderr, "1 changed nothing") {
		t.Error(stderr)
	}
}

func TestSendToNoDaemon(t *testing.T) {
	if _, stderr, status := thicket(t, "a b\n", "send", "-", "--socket", "no.sock"); status != exitFailed || !strings.Contains(stderr, "no daemon") {
		t.Errorf("status %d, %s", status, stderr)
	}
}

func TestSendOfAHistoryPointsToReplay(t *testing.T) {
	_, socket := receiver(t)
	for rows, want := range map[string]bool{"a b 1700000000\nb c 1700000060\n": false, "a b 1700000000\nb c 1700086400\n": true, "a b\n": false} {
		if _, stderr, status := thicket(t, rows, "send", "-", "--socket", socket); status != 0 || strings.Contains(stderr, "thicket replay") != want {
			t.Errorf("%q: status %d, %s", rows, status, stderr)
		}
	}
}

func TestSendStreamsAnOpenPipe(t *testing.T) {
	engine, socket := receiver(t)
	from, to, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer from.Close()
	defer to.Close()
	var stderr strings.Builder
	status := make(chan int, 1)
	go func() {
		status <- run(t.Context(), []string{"send", "-", "--socket", socket}, from, io.Discard, &stderr)
	}()
	for i, rows := range []string{"to,from,ts\nb,a,1700000000\nc,", "a,1700000001\n"} {
		fmt.Fprint(to, rows)
		for engine.State().Edges != i+1 {
			select {
			case <-status:
				t.Fatal(stderr.String())
			case <-time.After(5 * time.Millisecond):
			}
		}
	}
	to.Close()
	if <-status != 0 || !strings.Contains(stderr.String(), "Sent 2 updates") {
		t.Error(stderr.String())
	}
}
