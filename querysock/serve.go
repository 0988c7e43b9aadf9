package querysock

import (
	"bytes"
	"context"
	"log"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/thicket-graph/thicket/internal/caller"
)

// The limits on clients. docs/api.md states them.
const (
	maxConnections = 512
	maxHeaderBytes = 512 << 10 // room for the longest IDs in the longest list of vertices
	headerTimeout  = 10 * time.Second
	readTimeout    = time.Minute
	idleTimeout    = 2 * time.Minute
	shutdownGrace  = 2 * time.Second
)

// Serve answers the listener's clients with handler, within limits on their
// number and slowness. When ctx ends, it cancels the requests under way, gives
// them a moment to answer, closes the listener and returns nil.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	var open connections
	server := &http.Server{
		Handler:           refuseExcess(handler),
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		IdleTimeout:       idleTimeout,
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnContext:       open.admit,
		ErrorLog:          log.New(withoutHandshakes{}, "", 0),
		ConnState:         open.release,
	}
	defer server.Close()

	drained := make(chan struct{})
	stopWaiting := context.AfterFunc(ctx, func() {
		defer close(drained)
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
		defer cancel()
		_ = server.Shutdown(grace) // Close ends whatever outstays it
	})
	if err := server.Serve(listener); stopWaiting() {
		return err
	}
	<-drained
	return nil
}

// withoutHandshakes passes the server's complaints on to the standard log, but for failed TLS handshakes,
// with which any stranger could fill it.
type withoutHandshakes struct{}

func (withoutHandshakes) Write(line []byte) (int, error) {
	if !bytes.HasPrefix(line, []byte("http: TLS handshake error")) {
		log.Print(string(line))
	}
	return len(line), nil
}

// connections counts the open ones. One past the limit is told so in answer to
// its first request; one past twice the limit is just closed.
type connections struct{ count atomic.Int32 }

type excessKey struct{}

func (c *connections) admit(ctx context.Context, conn net.Conn) context.Context {
	count := c.count.Add(1)
	if count > 2*maxConnections {
		conn.Close()
	}
	ctx = caller.WithPeer(ctx, conn)
	return context.WithValue(ctx, excessKey{}, count > maxConnections)
}

func (c *connections) release(_ net.Conn, state http.ConnState) {
	if state == http.StateClosed || state == http.StateHijacked {
		c.count.Add(-1)
	}
}

func refuseExcess(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Context().Value(excessKey{}) == true {
			w.Header().Set("Connection", "close")
			writeError(w, &Error{CodeOverloaded, "too many connections: close some, or try again"})
			return
		}
		next.ServeHTTP(w, r)
	})
}
