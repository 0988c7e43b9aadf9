package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// In shopFollows ann, bob and cat follow two shops that follow each other, and dan follows eve.
const shopFollows = `src,dst,time
ann,shop1,1700000001
ann,shop2,1700000002
bob,shop1,1700000003
bob,shop2,1700000004
cat,shop1,1700000005
cat,shop2,1700000006
shop1,shop2,1700000007
shop2,shop1,1700000008
dan,eve,1700000009
`

// standIn answers on a socket as a daemon would, and has THICKET_SOCKET name it.
type standIn struct {
	socket string
	stop   func()
}

func newStandIn(t *testing.T, options querysock.Options, updates ...maintain.Update) *standIn {
	folder, err := os.MkdirTemp("", "thicket") // a test's own folder may have too long a path for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(folder) })
	s := &standIn{socket: filepath.Join(folder, "s")}
	t.Setenv("THICKET_SOCKET", s.socket)
	s.start(t, options, updates...)
	return s
}

func (s *standIn) start(t *testing.T, options querysock.Options, updates ...maintain.Update) {
	engine, err := maintain.New(maintain.Config{Indexes: maintain.AllIndexes, Influence: maintain.Newest})
	if err == nil {
		err = engine.Apply(updates)
	}
	if err != nil {
		t.Fatal(err)
	}
	listener, err := querysock.Listen(s.socket, 0, "")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		if err := querysock.Serve(ctx, listener, querysock.NewHandler(engine, options)); err != nil {
			t.Error(err)
		}
	}()
	s.stop = func() { cancel(); <-stopped }
	t.Cleanup(s.stop)
}

func shopUpdates() (updates []maintain.Update) {
	for i, row := range strings.Fields(shopFollows)[1:] {
		ids := strings.Split(row, ",")
		updates = append(updates, maintain.Update{Src: ids[0], Dst: ids[1], Time: int64(1700000001+i) * 1e9, Weight: 1})
	}
	return updates
}

// wantRows takes runs of spaces for one, and "|" for the end of a line.
func wantRows(t *testing.T, line, want string) {
	t.Helper()
	stdout, stderr, status := thicket(t, "", strings.Fields("query "+line)...)
	if got := strings.Join(strings.Fields(strings.ReplaceAll(stdout, "\n", "|")), " "); status != exitDone || stderr != "" || !strings.Contains(got, want) {
		t.Errorf("%s: status %d, stderr %q\n got %s\nwant %s", line, status, stderr, got, want)
	}
}

func TestQueryAnswersAlikeFromADaemonAndAFile(t *testing.T) {
	newStandIn(t, querysock.Options{}, shopUpdates()...)
	for line, want := range map[string]string{
		"densest":                              "core [2,3]|edges 6|density 2.44949|upper bound 4.89898|sources (3) ann bob cat|targets (2) shop1 shop2||As of update 9, at 2023-11-14T22:13:29Z.|",
		"densest --limit 1":                    "sources (3) ann … and 2 more|targets (2) shop1 … and 1 more||As of update 9, at 2023-11-14T22:13:29Z. --limit 0 lists every ID.|",
		"densest --exact --weights edge":       "search exact: no subgraph is denser|edges 8|weight 8|density 2.52982|",
		"densest --min_x 3":                    "There is no such core.",
		"densest --json --limit 1":             `"sources":{"size":3,"ids":["ann"]},"targets":{"size":2,"ids":["shop1"]}}|`,
		"blocks --top 2 --edge-list":           "Edges of number 2:|SRC DST TIME WEIGHT|dan eve 2023-11-14T22:13:29Z 1|",
		"blocks --format csv --limit 1":        `"cat","shop2",2023-11-14T22:13:26Z,1,1|"dan","eve",2023-11-14T22:13:29Z,1,2|`,
		"xycore --x 1 --y 4":                   "core [1,4]|edges 8|",
		"skyline":                              "X Y PRODUCT|1 4 4|2 3 6||gamma 2|",
		"influential --k 1 --top 1":            "RANK INFLUENCE KEY SIZE MEMBERS|1 1700000009 dan 2 dan eve|",
		"influential --k 2147483647":           "There are no such communities",
		"icp --k 1 --max-nodes 1":              "dan 1700000009 - 2 dan eve|… and 3 more",
		"forest --k 1":                         "NODE PARENT L SIZE MEMBERS|0 - 1 2 shop1 shop2|",
		"community ann --k 0 --l 1":            "members (5) ann bob cat shop1 shop2|",
		"community shop1 --k 0 --l 1 --strong": "members (2) shop1 shop2|",
		"community ann --k 1 --l 1":            "in no such community",
		"closest ann":                          "k 2|distance 1|members (3) ann shop1 shop2|",
		"closest ann dan":                      "not connected",
		"closest dan --format dot":             `"dan" -> "eve" [`,
		"closest dan --format graphml":         `<edge source="dan" target="eve">`,
		"vertex ann --json":                    `"core":2,"d_cores":[1],"densest":{"source":true,"target":false},"rings":`,
	} {
		wantRows(t, line, want)
		fromDaemon, _, _ := thicket(t, "", strings.Fields("query "+line)...)
		fromFile, stderr, _ := thicket(t, shopFollows, strings.Fields("query "+line+" --file - --influence newest --indexes densest,icp,forest")...)
		if fromFile != fromDaemon {
			t.Errorf("%s from a file:\n%s%s\nfrom a daemon:\n%s", line, stderr, fromFile, fromDaemon)
		}
	}
}

// Whatever a user wrote, in whichever field it comes back, no table or export passes a control code on.
func TestQueryPrintsADaemonsRecordsSafely(t *testing.T) {
	const id, shown = "a\x1b[2J\n\u202eb", `"a\x1b[2J\n\u202eb"`
	at, who := time.Unix(60, 0).UTC(), querysock.Set{Size: 1, IDs: []string{id}}
	ring := querysock.Ring{
		ID: "ring-1", Score: 80, Sources: who, Targets: querysock.Set{Size: 1, IDs: []string{"shop"}}, Accounts: 2,
		Members: []querysock.RingMember{{ID: id, Source: true, Inside: 1, Degree: 2, Share: 0.5, New: true}, {ID: "shop", Target: true}},
	}
	newStandIn(t, querysock.Options{
		Metrics: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "up 1") }),
		Status: func(s *querysock.Status) {
			s.Version, s.Topic, s.Partitions = "v1", "follows", []querysock.Partition{{Partition: 2, Offset: 7, Lag: 3}}
		},
		Rings: func(context.Context) (querysock.Rings, error) {
			return querysock.Rings{Rings: []querysock.Ring{ring}}, nil
		},
		Alerts: func(querysock.Span) ([]querysock.Alert, error) {
			return []querysock.Alert{{ID: "alert-1", Kind: querysock.RingClosed, Time: at, Ring: &ring}}, nil
		},
		History: func(querysock.Span, querysock.Limit) ([]querysock.Core, error) {
			return []querysock.Core{{Moment: querysock.Moment{Seq: 1, Time: &at}, Block: querysock.Block{X: 1, Y: 1, Edges: 1, Density: 1, Sources: who, Targets: who}}}, nil
		},
		Rejected: func(int) ([]querysock.RejectedRecord, error) {
			return []querysock.RejectedRecord{{Offset: 4, Time: at, Reason: "no dst", Value: id}}, nil
		},
	}, maintain.Update{Src: id, Dst: "shop", Time: at.UnixNano(), Weight: 2})

	for line, want := range map[string]string{
		"status":            "topic follows||PARTITION OFFSET LAG|2 7 3|",
		"rings":             shown + " source 1 of 2 50% new|",
		"rings --edge-list": shown + " shop 1970-01-01T00:01:00Z 2|",
		"vertex shop":       "in ring 1 (ring-1) target, with 0% of its edges inside|",
		"alerts":            "1970-01-01T00:01:00Z alert-1 ring-1 closed|",
		"history":           "1970-01-01T00:01:00Z 1 [1,1] 1 1 1 1|",
		"densest --at 60":   "sources (1) " + shown + "|",
		"icp --k 1":         shown + " 60 - 2 " + shown + " shop|",
		"rejected":          "0 4 no dst " + strings.Trim(shown, `"`) + "|",
		"healthz":           "ok|",
		"readyz --json":     `{"ok":true}|`,
		"metrics":           "up 1|",
	} {
		wantRows(t, line, want)
	}
	for _, line := range []string{"rings --json", "rings --format csv", "rings --format graphml", "rings --format dot", "rejected --json", "vertex \x1b[2J"} {
		stdout, stderr, _ := thicket(t, "", strings.Fields("query "+line)...)
		if text := stdout + stderr; text == "" || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("%q printed %q", line, text)
		}
	}
}

func TestQueryFindsARingInAFileUnlessItIsIgnored(t *testing.T) {
	var rows, fakes strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&rows, "user%d user%d\n", i%1000, (i*i+7*i+i/1000*331+1)%1000)
	}
	for i := range 20 * 20 {
		fmt.Fprintf(&rows, "fake%d shop%d\n", i/20, i%20)
		fmt.Fprintf(&fakes, "fake%d\n", i/20)
	}
	ignore := filepath.Join(t.TempDir(), "ignore.txt")
	if err := os.WriteFile(ignore, []byte(fakes.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]int{"--top=1": 400, "--ignore=" + ignore: 0} {
		stdout, stderr, status := thicket(t, rows.String(), "query", "rings", "--file", "-", "--format", "csv", flag)
		if got := strings.Count(stdout, "\n\"fake"); status != exitDone || got != want {
			t.Errorf("%s: %d of the ring's edges, want %d; %s", flag, got, want, stderr)
		}
	}
}

func TestAnExportSaysIfItsSearchRanOutOfTime(t *testing.T) {
	newStandIn(t, querysock.Options{}, shopUpdates()...)
	for timeout, want := range map[string]bool{"1ns": true, "1h": false} {
		_, stderr, status := thicket(t, "", "query", "densest", "--exact", "--format", "csv", "--timeout", timeout)
		if status != exitDone || strings.Contains(stderr, "ran out of time") != want {
			t.Errorf("within %s: status %d, %q", timeout, status, stderr)
		}
	}
}

func TestQuerySaysWhatIsWrong(t *testing.T) {
	newStandIn(t, querysock.Options{Ready: func() error { return io.ErrNoProgress }}, shopUpdates()...)
	missing := filepath.Join(t.TempDir(), "none")
	for line, want := range map[string]string{
		"":                                    "2 name a query",
		"dens --k 3":                          `2 there is no query "dens"`,
		"watch":                               "2 watch is a command of its own",
		"influential":                         "2 --k: missing",
		"influential --file " + missing:       "2 --k: missing",
		"influential 3":                       `2 "3" is neither a flag`,
		"influential --k 0":                   `2 invalid argument "0" for "--k"`,
		"closest":                             "2 VERTEX: missing",
		"vertex ann bob":                      "2 VERTEX: given 2 times",
		"skyline --format csv":                `2 invalid argument "csv"`,
		"densest --window 1d":                 "2 --window goes with --file",
		"densest --exact --min-x 3":           "2 exact:",
		"densest --json --format csv":         "2 if any flags",
		"densest --at 5 --file " + missing:    "2 if any flags",
		"vertex -- -42":                       `1 unknown vertex "-42"`,
		"rings":                               "1 rings are not being detected",
		"readyz":                              "1 " + io.ErrNoProgress.Error(),
		"skyline --timeout 1ns":               "1 no answer within 1ns",
		"densest --file " + missing:           "1 " + missing,
		"densest --socket " + t.Name() + ".s": "1 no daemon at",
	} {
		stdout, stderr, status := thicket(t, "", strings.Fields("query "+line)...)
		if got := fmt.Sprint(status, strings.TrimPrefix(stderr, "thicket:")); stdout != "" || !strings.HasPrefix(got, want) {
			t.Errorf("%s: stdout %q\n got %s\nwant %s", line, stdout, got, want)
		}
	}
}

func TestEveryRouteHasACommandWithItsParameters(t *testing.T) {
	var description struct {
		Paths map[string]struct {
			Get struct{ Parameters []struct{ Name string } }
		}
	}
	if err := querysock.NewHandler(nil, querysock.Options{}).Client().Get(t.Context(), "/v1/openapi.json", nil, &description); err != nil {
		t.Fatal(err)
	}
	for _, own := range []string{"updates", "watch", "verify", "backup", "verdicts", "forget", "openapi.json"} {
		delete(description.Paths, "/v1/"+own)
	}
	if len(description.Paths) != len(queries) {
		t.Errorf("%d routes and %d queries", len(description.Paths), len(queries))
	}
	for route, item := range description.Paths {
		cmd, rest, err := newRootCommand().Find([]string{"query", path.Base(route)})
		if err != nil || len(rest) > 0 {
			t.Fatalf("%s has no command", route)
		}
		for _, p := range item.Get.Parameters {
			if cmd.Flag(p.Name) == nil {
				t.Errorf("%s has no flag for %s", cmd.CommandPath(), p.Name)
			}
		}
	}
}

func TestCompletionKnowsQueriesFlagsAndWords(t *testing.T) {
	for line, want := range map[string]string{
		"query clo": "closest", "query influential --non": "--non-contained", "query densest --weights ": "column", "query rings --format ": "graphml",
	} {
		stdout, _, _ := thicket(t, "", strings.Split("__complete "+line, " ")...)
		if !slices.Contains(strings.Fields(stdout), want) {
			t.Errorf("%q is completed by %q, want %s", line, stdout, want)
		}
	}
}

func TestOnlyASlowQueryShowsProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for took, want := range map[time.Duration]string{
			time.Second: "", 11 * time.Second: "searching: 5s of at most 1m\nsearching: 10s of at most 1m\n",
		} {
			var stderr strings.Builder
			stop := showWaiting(&stderr, time.Minute)
			time.Sleep(took)
			stop()
			if stderr.String() != want {
				t.Errorf("after %v: %q", took, stderr.String())
			}
		}
	})
}
