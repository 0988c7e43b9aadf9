// Package ui shows a graph to people: a live [Dashboard] of a daemon, and the
// self-contained [Report] of a replay. Both are made of the JavaScript modules in web/.
package ui

import (
	"crypto/rand"
	"embed"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/thicket-graph/thicket/querysock"
)

//go:embed web
var embedded embed.FS

var web, _ = fs.Sub(embedded, "web") // fails only for a malformed name

// strictPolicy lets a page load nothing, and stops its scripts from turning text into markup.
// Each page adds its own script and style.
const strictPolicy = "default-src 'none'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

const dashboardPolicy = strictPolicy + "; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-ancestors 'none'"

// Pages serves the dashboard's files, which hold no data, beside a daemon's own API.
// The page asks its user for a token when that API wants one.
func Pages() http.Handler {
	files := http.FileServerFS(web)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		setStrictHeaders(w.Header())
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			w.Header().Set("Allow", "GET, HEAD")
			http.Error(w, "The API's paths begin with /v1/.", http.StatusMethodNotAllowed)
			return
		}
		files.ServeHTTP(w, r)
	})
}

func setStrictHeaders(header http.Header) {
	header.Set("Content-Security-Policy", dashboardPolicy)
	header.Set("Cache-Control", "no-store")
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("X-Content-Type-Options", "nosniff")
}

// Dashboard serves the page, and the daemon's routes that it needs, to whoever has its URL.
//
// The token is the first part of every path. A cookie would not do: a browser
// sends it to every port of the host.
type Dashboard struct {
	token  string
	ticket string // trades for the token, once
	traded atomic.Bool
	routes http.Handler
}

// NewDashboard returns a dashboard with a new token, of the daemon that client asks.
func NewDashboard(client *querysock.Client) *Dashboard {
	routes := http.NewServeMux()
	routes.Handle("/", Pages())
	routes.Handle("/v1/", proxy{client})
	token := strings.ToLower(rand.Text())
	return &Dashboard{token: token, ticket: rand.Text(), routes: http.StripPrefix("/"+token, routes)}
}

// URL is the dashboard's address, when it is served at addr.
func (d *Dashboard) URL(addr net.Addr) string { return fmt.Sprintf("http://%s/%s/", addr, d.token) }

// LaunchURL leads to [Dashboard.URL] once. It is for a browser's command line, which other users can read.
func (d *Dashboard) LaunchURL(addr net.Addr) string {
	return fmt.Sprintf("http://%s/%s", addr, d.ticket)
}

// ServeHTTP answers one request.
func (d *Dashboard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	setStrictHeaders(w.Header())
	secret, _, hasSlash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	hasToken := sameSecret(secret, d.token)
	switch {
	case !isLoopbackHost(r.Host):
		http.Error(w, "The dashboard answers only to localhost and loopback addresses.", http.StatusForbidden)
	case isForged(r):
		http.Error(w, "Only the dashboard's own page may send that.", http.StatusForbidden)
	case hasToken && hasSlash:
		d.routes.ServeHTTP(w, r)
	case hasToken, sameSecret(secret, d.ticket) && !d.traded.Swap(true):
		http.Redirect(w, r, "/"+d.token+"/", http.StatusFound)
	default:
		http.Error(w, "Open the whole URL that thicket printed. Its token changes at each start.", http.StatusForbidden)
	}
}
