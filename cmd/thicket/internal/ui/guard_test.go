package ui

import (
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

var someAddress = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 7070}

// respond answers in process, whatever host the URL names.
func respond(d http.Handler, method, url string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	request := httptest.NewRequest(method, url, strings.NewReader(`{"vertex": "a", "verdict": "fraud"}`))
	request.Header.Set("Content-Type", "application/json")
	d.ServeHTTP(reply, request)
	return reply
}

// watchedDashboard also lists the routes that reached the daemon.
func watchedDashboard(t *testing.T) (*Dashboard, *[]string) {
	reached := new([]string)
	observe := func(route string, _ int, _ time.Duration) { *reached = append(*reached, route) }
	handler := querysock.NewHandler(engineOf(t, edge{"a", "b", 1}), querysock.Options{Observe: observe})
	return NewDashboard(handler.Client()), reached
}

func TestEveryPathNeedsTheToken(t *testing.T) {
	d, reached := watchedDashboard(t)
	other, _ := watchedDashboard(t)
	for _, path := range []string{"", "dashboard.js", "styles/base.css", "v1/status"} {
		for _, token := range []string{"", "/", "/" + other.token, "/" + d.token[1:], "/" + d.token + "x", "/x/" + d.token} {
			reply := respond(d, "GET", "http://127.0.0.1:7070"+token+"/"+path)
			if reply.Code != http.StatusForbidden || strings.Contains(reply.Body.String(), d.token) {
				t.Errorf("%s/%s: %d %s", token, path, reply.Code, reply.Body)
			}
		}
		if len(*reached) > 0 {
			t.Errorf("%v reached the daemon without the token", *reached)
		}
		if reply := respond(d, "GET", d.URL(someAddress)+path); reply.Code != http.StatusOK {
			t.Errorf("%q with the token: %d", path, reply.Code)
		}
	}
}

func TestLaunchURLLeadsToTheDashboardOnce(t *testing.T) {
	d, _ := watchedDashboard(t)
	launch := d.LaunchURL(someAddress)
	if strings.Contains(strings.ToLower(launch), d.token) {
		t.Errorf("%s gives the token away", launch)
	}
	if to := respond(d, "GET", launch).Header().Get("Location"); "http://127.0.0.1:7070"+to != d.URL(someAddress) {
		t.Errorf("the first visit leads to %q", to)
	}
	if reply := respond(d, "GET", launch); reply.Code != http.StatusForbidden {
		t.Errorf("the second visit: %d", reply.Code)
	}
}

func TestOnlyLoopbackHostsAreAnswered(t *testing.T) {
	d, _ := watchedDashboard(t)
	for host, want := range map[string]int{
		"127.0.0.1:7070": 200, "localhost:9": 200, "LOCALHOST": 200, "[::1]:7070": 200,
		"site.example": 403, "localhost.example:7070": 403, "127.0.0.1.example": 403, "0.0.0.0:7070": 403, "": 403,
	} {
		request, reply := httptest.NewRequest(http.MethodGet, d.URL(someAddress), nil), httptest.NewRecorder()
		request.Host = host
		d.ServeHTTP(reply, request)
		if reply.Code != want {
			t.Errorf("Host %q: %d, want %d", host, reply.Code, want)
		}
	}
}

func TestListenRefusesAllButLoopback(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0", "127.0.0.1", "7070", ""} {
		if listener, err := Listen(address); !errors.Is(err, ErrAddress) {
			t.Errorf("%q: listens on %v, error %v", address, listener, err)
		}
	}
	listener, err := Listen("localhost:0")
	must(t, err)
	defer listener.Close()
	if !strings.HasPrefix(listener.Addr().String(), "127.0.0.1:") {
		t.Errorf("localhost is %s", listener.Addr())
	}
}

func TestOnlyTheViewsRoutesReachTheDaemon(t *testing.T) {
	var api struct{ Paths map[string]map[string]any }
	must(t, querysock.NewHandler(nil, querysock.Options{}).Client().Get(t.Context(), "/v1/openapi.json", nil, &api))
	d, reached := watchedDashboard(t)
	for path, methods := range api.Paths {
		if methods["get"] == nil && slices.Contains(shownRoutes, strings.TrimPrefix(path, "/v1/")) {
			t.Errorf("%s changes the daemon", path)
		}
		for _, method := range []string{"GET", "POST", "PUT", "DELETE"} {
			respond(d, method, d.URL(someAddress)+path[1:])
		}
	}
	for _, path := range []string{"v1/status/../verify", "v1/status/%2e%2e/verify", "v1//verify"} {
		respond(d, "GET", d.URL(someAddress)+path)
	}
	slices.Sort(*reached)
	if want := slices.Sorted(slices.Values(append([]string{"verdicts"}, shownRoutes...))); !slices.Equal(*reached, want) {
		t.Errorf("reached %v, want each of %v once", *reached, want)
	}
}

func TestOnlyThePageItselfGivesVerdicts(t *testing.T) {
	const asJSON = "application/json; charset=utf-8"
	for _, c := range []struct {
		kind, origin, site string
		passes             bool
	}{
		{asJSON, "http://127.0.0.1:7070", "same-origin", true},
		{asJSON, "http://127.0.0.1:7070", "", true},
		{asJSON, "http://site.example", "cross-site", false},
		{asJSON, "http://127.0.0.1:8080", "same-site", false},
		{asJSON, "http://127.0.0.1:8080", "", false},
		{asJSON, "null", "", false},
		{"text/plain", "", "", false},
		{"", "", "", false},
	} {
		d, reached := watchedDashboard(t)
		request := httptest.NewRequest(http.MethodPost, d.URL(someAddress)+"v1/verdicts", strings.NewReader("{}"))
		request.Header = http.Header{"Content-Type": {c.kind}, "Origin": {c.origin}, "Sec-Fetch-Site": {c.site}}
		d.ServeHTTP(httptest.NewRecorder(), request)
		if passed := len(*reached) > 0; passed != c.passes {
			t.Errorf("%+v: passed on is %t", c, passed)
		}
	}
}

func TestProxyPassesOnAnswersAndRefusals(t *testing.T) {
	d, _ := watchedDashboard(t)
	away := NewDashboard(querysock.NewClient(filepath.Join(t.TempDir(), "none")))
	for _, c := range []struct {
		d          *Dashboard
		path, want string
		status     int
	}{
		{d, "v1/vertex?vertex=a", `"out_degree":1`, 200},
		{d, "v1/vertex?vertex=" + url.QueryEscape(hostileID), `"code":"unknown_vertex"`, 404},
		{d, "v1/densest?colour=red", `"code":"bad_request"`, 400},
		{d, "v1/densest?limit=%zz", `"code":"bad_request"`, 400},
		{d, "v1/rings", `"code":"wrong_mode"`, 409},
		{away, "v1/status", `"code":"no_daemon"`, 502},
	} {
		reply := respond(c.d, "GET", c.d.URL(someAddress)+c.path)
		if reply.Code != c.status || !strings.Contains(reply.Body.String(), c.want) || reply.Header().Get("Content-Type") != "application/json" {
			t.Errorf("%s: %d %v %s", c.path, reply.Code, reply.Header(), reply.Body)
		}
	}
}

func TestEveryAnswerHasTheStrictHeaders(t *testing.T) {
	d, _ := watchedDashboard(t)
	for url, server := range map[string]http.Handler{
		d.URL(someAddress): d, d.URL(someAddress) + "v1/status": d, d.URL(someAddress) + "none": d, "http://127.0.0.1/": d,
		"http://thicket.example/": Pages(), "http://thicket.example/none": Pages(),
	} {
		header := respond(server, "GET", url).Header()
		policy := header.Get("Content-Security-Policy")
		if !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe") ||
			header.Get("Referrer-Policy") != "no-referrer" || header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s: %v", url, header)
		}
	}
}
