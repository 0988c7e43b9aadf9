package dataset

import (
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/maintain"
)

// follow writes each piece to a pipe, and lets time pass until what it should give has come.
func follow(t *testing.T, pieces ...[2]string) (rest string, err error) {
	from, to := io.Pipe()
	defer to.Close()
	ticks, seen, done := make(chan time.Time), make(chan string, 100), make(chan error, 1)
	pipe := Pipe{
		Settings: Settings{Mapping: *mapping.Plain(), From: maintain.Never, Until: math.MaxInt64, Stdin: from},
		Ticks:    ticks, Waiting: func(error) { seen <- "waiting" },
	}
	go func() {
		done <- pipe.Read(t.Context(), func(d *Dataset) error {
			for u, err := range d.Sorted() {
				if err != nil {
					return err
				}
				seen <- fmt.Sprint(u.Src, ">", u.Dst, "@", max(0, u.Time/1e9))
			}
			return nil
		})
	}()
	for _, piece := range pieces {
		_, _ = io.WriteString(to, piece[0])
		for want := strings.Fields(piece[1]); len(want) > 0; time.Sleep(time.Millisecond) {
			select {
			case ticks <- time.Time{}:
			case got := <-seen:
				if got != want[0] {
					t.Fatalf("got %s, want %s", got, want[0])
				}
				want = want[1:]
			case err := <-done:
				return "", err
			}
		}
	}
	to.Close()
	err = <-done
	close(seen)
	for got := range seen {
		rest += got + " "
	}
	return strings.TrimSpace(rest), err
}

func TestAnOpenPipeIsReadAsItComes(t *testing.T) {
	for name, c := range map[string]struct {
		pieces      [][2]string
		rest, fault string
	}{
		"the header stays":   {pieces: [][2]string{{"ts,to,from\n", ""}, {"1700000000,b,a\n17000", "a>b@1700000000"}, {"00001,c,b\n1700000002,d,c", "b>c@1700000001"}}, rest: "c>d@1700000002"},
		"pretty JSON":        {pieces: [][2]string{{"{\n \"from\": 1,\n \"to\": 2\n}\n{\n \"from\": 2,\n", "1>2@0"}, {" \"to\": 3\n}\n", "2>3@0"}}},
		"a doubt may pass":   {pieces: [][2]string{{"a,b,01/02/1970\n", "waiting"}, {"b,c,13/02/1970\n", "a>b@2678400 b>c@3715200"}}},
		"an array waits":     {pieces: [][2]string{{"[{\"from\":1,\"to\":2},\n", "waiting"}, {"{\"from\":2,\"to\":3}]\n", ""}}, rest: "1>2@0 2>3@0"},
		"a later bad row":    {pieces: [][2]string{{"a b\nb c\n", "a>b@0 b>c@0"}, {"c\n", "nothing"}}, fault: "line 3"},
		"a bad row at first": {pieces: [][2]string{{"1 2\n3\n4 5\n", "nothing"}}, fault: "line 2"},
	} {
		t.Run(name, func(t *testing.T) {
			if rest, err := follow(t, c.pieces...); rest != c.rest || (err == nil) != (c.fault == "") || !strings.Contains(fmt.Sprint(err), c.fault) {
				t.Errorf("at the end: %q, %v", rest, err)
			}
		})
	}
}
