package querysock

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/thicket-graph/thicket/maintain"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantCode(t *testing.T, err error, want Code) {
	t.Helper()
	if refused, ok := errors.AsType[*Error](err); !ok || refused.Code != want {
		t.Errorf("got error %v, want code %s", err, want)
	}
}

// engineOf adds edges written as "a>b", the nth at second n with weight n.
func engineOf(t testing.TB, config maintain.Config, edges string) *maintain.Engine {
	t.Helper()
	engine, err := maintain.New(config)
	check(t, err)
	var updates []maintain.Update
	for i, edge := range strings.Fields(edges) {
		src, dst, _ := strings.Cut(edge, ">")
		updates = append(updates, maintain.Update{Src: src, Dst: dst, Time: int64(i+1) * 1e9, Weight: float64(i + 1)})
	}
	check(t, engine.Apply(updates))
	return engine
}

var everyIndex = maintain.Config{Indexes: maintain.AllIndexes, Influence: maintain.Newest}

// In this graph a, b and c all follow x and y, x and y follow each other, and p follows q.
func smallEngine(t *testing.T) *maintain.Engine {
	return engineOf(t, everyIndex, "a>x a>y b>x b>y c>x c>y x>y y>x p>q")
}

var (
	abc, xy    = Set{3, []string{"a", "b", "c"}}, Set{2, []string{"x", "y"}}
	someTime   = time.Unix(5, 0).UTC()
	someRing   = Ring{ID: "ring-1", Score: 9, Sources: abc, Targets: xy, Members: []RingMember{{ID: "a", Source: true, Share: 1}, {ID: "b", Source: true}}}
	someAlert  = Alert{ID: "alert-1", Kind: RingGrew, Ring: &someRing, Joined: &abc, Left: &xy}
	someCase   = CaseSummary{ID: "ring-1", Kind: "ring", Verdict: None, Sources: abc, Targets: Set{1, []string{"=1+1"}}}
	someChange = CoreChange{SourcesJoined: abc, TargetsJoined: xy}
)

// daemonOptions has every hook but Watch, with one record each.
func daemonOptions() Options {
	return Options{
		Metrics:  http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "up 1\n") }),
		Status:   func(s *Status) { s.CheckpointSeq, s.Partitions = 7, []Partition{{Offset: 7, Lag: 2}} },
		Updates:  func(_ context.Context, body []byte) (Receipt, error) { return Receipt{Accepted: len(body)}, nil },
		Backup:   func(context.Context, string) (Moment, error) { return Moment{Seq: 7}, nil },
		Rejected: func(int) ([]RejectedRecord, error) { return []RejectedRecord{{Reason: "no dst"}}, nil },
		Rings:    func(context.Context) (Rings, error) { return Rings{Moment{Seq: 8}, []Ring{someRing, someRing}}, nil },
		Surges: func(context.Context) (Surges, error) {
			return Surges{Moment{Seq: 8}, []Surge{{Target: "x", Kind: "new", Sources: abc}}}, nil
		},
		Risk: func(context.Context, RiskQuery) (Risk, error) {
			return Risk{Accounts: []Account{{ID: "a", Reasons: []string{}}}}, nil
		},
		Cases: func(context.Context, CasesQuery) (Cases, error) {
			return Cases{Cases: []CaseSummary{someCase}, Next: "1"}, nil
		},
		Case: func(context.Context, CaseQuery) (Case, error) {
			return Case{CaseSummary: someCase, Labelled: abc, Timeline: []CaseEvent{{Judgement: &Judgement{Verdict: Fraud}}}}, nil
		},
		Judge: func(context.Context, VerdictRequest, Judgement) (VerdictReceipt, error) {
			return VerdictReceipt{Labelled: abc}, nil
		},
		Labels: func(context.Context, LabelsQuery) (Labels, error) { return Labels{Labels: []Label{{Vertex: "a"}}}, nil },
		Forget: func(context.Context, string) (Forgotten, error) { return Forgotten{}, nil },
		Alerts: func(Span) ([]Alert, error) { return []Alert{someAlert}, nil },
		History: func(span Span, _ Limit) ([]Core, error) {
			if !span.Until.IsZero() && span.Until.Before(someTime) {
				return nil, nil
			}
			return []Core{{Moment{5, &someTime}, Block{X: 2, Y: 3, Sources: abc, Targets: xy}}}, nil
		},
	}
}

// request is a method and a target, such as "GET /v1/status".
func respond(h http.Handler, request string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	h.ServeHTTP(reply, requestOf(request))
	return reply
}

// requestOf takes a method, a target and perhaps a body, with spaces between.
func requestOf(line string) *http.Request {
	method, rest, _ := strings.Cut(line, " ")
	target, body, _ := strings.Cut(rest, " ")
	return httptest.NewRequest(method, target, strings.NewReader(body))
}

func jsonOf(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	check(t, err)
	return string(text)
}

// serveOnSocket runs until stop is called or the test ends.
func serveOnSocket(t *testing.T, h http.Handler) (client *Client, stop func()) {
	path := socketPath(t)
	listener := listen(t, path, 0, "")
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		if err := Serve(ctx, listener, h); err != nil {
			t.Error(err)
		}
	}()
	client = NewClient(path)
	stop = func() {
		client.Close()
		cancel()
		<-stopped
	}
	t.Cleanup(stop)
	return client, stop
}
