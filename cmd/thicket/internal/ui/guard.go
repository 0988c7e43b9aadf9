package ui

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"mime"
	"net"
	"net/http"
	"net/url"
	"strings"
)

// ErrAddress is wrapped by the error of [Listen] for an address that it will not try.
var ErrAddress = errors.New("the dashboard listens only on loopback, such as 127.0.0.1:7070")

// Listen listens on a loopback address, such as 127.0.0.1:7070. Port 0 is any free one.
func Listen(address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil || !isLoopbackHost(address) {
		return nil, fmt.Errorf("%w, not on %q; reach it from elsewhere through `ssh -L`", ErrAddress, address)
	}
	if net.ParseIP(host) == nil {
		host = "127.0.0.1" // whatever the resolver makes of localhost
	}
	return net.Listen("tcp", net.JoinHostPort(host, port))
}

// isLoopbackHost refuses every name that a stranger's DNS could point at this
// machine. It takes any port, since a tunnel may have its own.
func isLoopbackHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// isForged reports a write that another site's page may have made the browser send. The token in the
// path already stops that, unless it leaks. A form cannot say that it sends JSON, so even a browser
// that does not name the origin is covered.
func isForged(r *http.Request) bool {
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		return false
	}
	kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return kind != "application/json" || http.NewCrossOriginProtection().Check(r) != nil
}

func sameSecret(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }
