package querysock

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

func wantRefusals(t *testing.T, h *Handler, cases map[string]string) {
	t.Helper()
	for request, want := range cases {
		reply := respond(h, request)
		body := failure{&Error{}}
		check(t, json.Unmarshal(reply.Body.Bytes(), &body))
		if got := fmt.Sprint(reply.Code, " ", body.Error.Code, " ", body.Error.Message); !strings.HasPrefix(got, want) {
			t.Errorf("%.80s: got %s, want %s", request, got, want)
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	wantRefusals(t, NewHandler(smallEngine(t), daemonOptions()), map[string]string{
		"GET /v1/densest?limt=3":                              `400 bad_request "limt": unknown parameter`,
		"GET /v1/densest?limit=%zz":                           "400 bad_request",
		"GET /v1/densest?limit=1;exact=true":                  "400 bad_request",
		"GET /v1/densest?exact=true&min_x=3":                  "400 bad_request exact:",
		"GET /v1/blocks?exact=true&min_y=3":                   "400 bad_request exact:",
		"GET /v1/densest?at=5&weights=edge":                   "400 bad_request at:",
		"GET /v1/influential":                                 "400 bad_request k: missing",
		"GET /v1/influential?k=0":                             "400 bad_request k:",
		"GET /v1/influential?k=1&top=0":                       "400 bad_request top:",
		"GET /v1/icp?k=2147483648":                            "400 bad_request k:",
		"GET /v1/forest?k=-1":                                 "400 bad_request k:",
		"POST /v1/backup?dest=copy":                           "400 bad_request dest:",
		"GET /v1/vertex?vertex=zed":                           "404 unknown_vertex",
		"GET /v1/community?vertex=zed&k=1&l=1":                "404 unknown_vertex",
		"GET /v1/closest?vertex=a&vertex=zed":                 "404 unknown_vertex",
		"GET /v1/closest":                                     "400 bad_request vertex: missing",
		"GET /v1/closest?" + strings.Repeat("vertex=a&", 101): "400 bad_request vertex: given 101 times",
		"GET /v1/densest/":                                    "404 unknown_route",
		"GET /v1/updates":                                     "405 wrong_method",
		"POST /v1/densest":                                    "405 wrong_method",
		"GET /v1/skyline?timeout=1ns":                         "503 timeout",
		"GET /v1/densest?weights=edge&timeout=1ns":            "503 timeout",
	})
}

func TestEveryRouteRefusesAnUnknownParameter(t *testing.T) {
	cases := map[string]string{}
	for _, route := range routeTable() {
		cases[route.method+" "+route.path+"?nope=1"] = `400 bad_request "nope"`
	}
	wantRefusals(t, NewHandler(smallEngine(t), daemonOptions()), cases)
}

func TestWhatIsNotKeptIsTheWrongMode(t *testing.T) {
	cases := map[string]string{"POST /v1/updates": "409 wrong_mode", "POST /v1/backup?dest=/copy": "409 wrong_mode", "GET /metrics": "409 wrong_mode"}
	for target := range strings.FieldsSeq("densest densest?at=5 icp?k=1 influential?k=1 forest?k=1 closest?vertex=a community?vertex=a&k=0&l=0&strong=true community?vertex=a&k=0&l=0 rings alerts history rejected watch") {
		cases["GET /v1/"+target] = "409 wrong_mode"
	}
	wantRefusals(t, NewHandler(engineOf(t, maintain.Config{}, "a>b"), Options{}), cases)
}

func TestLoadingThenUnreadyThenReady(t *testing.T) {
	problem, options := errors.New("the broker is down"), daemonOptions()
	options.Ready = func() error { return problem }
	h := NewHandler(nil, options)
	wantRefusals(t, h, map[string]string{
		"GET /readyz": "503 unready the daemon is loading", "GET /v1/densest": "503 unready", "POST /v1/updates": "503 unready",
		"GET /healthz": "200", "HEAD /healthz": "200", "GET /v1/openapi.json": "200",
	})
	if got := respond(h, "GET /metrics").Body.String(); got != "up 1\n" {
		t.Errorf("metrics while loading: %q", got)
	}

	h.SetEngine(smallEngine(t))
	wantRefusals(t, h, map[string]string{"GET /readyz": "503 unready the broker is down", "GET /v1/densest": "200"})
	if status, err := h.Client().Status(t.Context()); err != nil || status.Ready || status.Problem != problem.Error() {
		t.Errorf("status %+v, %v", status, err)
	}

	problem = nil
	check(t, h.Client().Ready(t.Context()))
}

func TestObserveHearsRoutesNotPaths(t *testing.T) {
	var heard []string
	h := NewHandler(smallEngine(t), Options{Observe: func(route string, status int, _ time.Duration) { heard = append(heard, fmt.Sprint(route, status)) }})
	for _, request := range []string{"GET /v1/densest", "GET /v1/icp", "GET /any/thing"} {
		respond(h, request)
	}
	if want := []string{"densest200", "icp400", "unknown404"}; !slices.Equal(heard, want) {
		t.Errorf("heard %v, want %v", heard, want)
	}
}

func TestLongQueriesAreLimitedAndLookUpsAreNot(t *testing.T) {
	h := NewHandler(smallEngine(t), Options{})
	var occupy func(running int) error
	occupy = func(running int) error {
		if running < maxLongQueries() {
			return h.long(t.Context(), 0, func(context.Context) error { return occupy(running + 1) })
		}
		wantRefusals(t, h, map[string]string{"GET /v1/skyline": "503 overloaded", "GET /v1/verify": "503 overloaded", "GET /v1/densest": "200"})
		return nil
	}
	check(t, occupy(0))
	wantRefusals(t, h, map[string]string{"GET /v1/skyline": "200"})
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestAHugeBodyIsRefused(t *testing.T) {
	h := NewHandler(smallEngine(t), daemonOptions())
	for _, declared := range []int64{maxBodyBytes + 1, -1} {
		request, reply := httptest.NewRequest(http.MethodPost, "/v1/updates", endless{}), httptest.NewRecorder()
		request.ContentLength = declared
		h.ServeHTTP(reply, request)
		if reply.Code != http.StatusRequestEntityTooLarge {
			t.Errorf("declared length %d: status %d", declared, reply.Code)
		}
	}
	if len(h.bodies.chunks)+len(h.bodies.overflow) > 0 {
		t.Error("a refused request still holds its room")
	}
}

func TestUpdatesReachTheHookWholeOrNotAtAll(t *testing.T) {
	h := NewHandler(smallEngine(t), daemonOptions())
	client, _ := serveOnSocket(t, h)
	for _, client := range []*Client{client, h.Client()} {
		if receipt, err := client.Updates(t.Context(), io.LimitReader(endless{}, 100_000)); err != nil || receipt.Accepted != 100_000 {
			t.Errorf("receipt %+v, %v", receipt, err)
		}
	}
	broken, writer := io.Pipe()
	writer.CloseWithError(io.ErrUnexpectedEOF)
	_, err := h.Client().Updates(t.Context(), io.MultiReader(strings.NewReader("a b\n"), broken))
	wantCode(t, err, CodeBadRequest)
}
