package querysock

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// pipeListener lets Serve run on synctest's clock, which real sockets do not.
type pipeListener struct {
	conns chan net.Conn
	close func()
}

func (l pipeListener) Addr() net.Addr { return &net.UnixAddr{} }
func (l pipeListener) Close() error   { l.close(); return nil }

func (l pipeListener) Accept() (net.Conn, error) {
	if conn, open := <-l.conns; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

// serveOnPipes returns a function that connects and sends some text.
func serveOnPipes(t *testing.T, h http.Handler) (send func(string) net.Conn) {
	conns := make(chan net.Conn)
	go func() {
		if err := Serve(t.Context(), pipeListener{conns, sync.OnceFunc(func() { close(conns) })}, h); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() { time.Sleep(2 * shutdownGrace) })
	return func(text string) net.Conn {
		client, server := net.Pipe()
		conns <- server
		_, _ = io.WriteString(client, text) // the server may hang up first
		synctest.Wait()
		return client
	}
}

func readAll(conn net.Conn) string {
	text, _ := io.ReadAll(conn)
	return string(text)
}

const getHealth = "GET /healthz HTTP/1.0\r\n\r\n"

func TestSlowClientsAreDropped(t *testing.T) {
	for sent, want := range map[string]time.Duration{
		"GET /heal": headerTimeout,
		"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n":                             idleTimeout,
		"POST /v1/updates HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\na b": readTimeout,
	} {
		h := NewHandler(smallEngine(t), daemonOptions())
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			readAll(serveOnPipes(t, h)(sent))
			if got := time.Since(start); got < want || got > want+time.Second {
				t.Errorf("%q: dropped after %v, want %v", sent, got, want)
			}
		})
	}
}

func TestAClientThatDoesNotReadIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn := serveOnPipes(t, NewHandler(nil, Options{}))(getHealth)
		time.Sleep(writeTimeout + time.Second)
		if got := readAll(conn); got != "" {
			t.Errorf("the answer still waited: %q", got)
		}
	})
}

func TestASlowAnswerOutlastsTheLimitsOnClients(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn := serveOnPipes(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			time.Sleep(time.Hour)
			check(t, writeJSON(w, http.StatusOK, Health{OK: r.Context().Err() == nil}))
		}))(getHealth)
		if got := readAll(conn); !strings.Contains(got, `{"ok":true}`) {
			t.Errorf("got %q", got)
		}
	})
}

func TestConnectionsAreLimited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		send := serveOnPipes(t, NewHandler(nil, Options{}))
		var held []net.Conn
		hold := func() {
			for range maxConnections {
				held = append(held, send("G"))
			}
		}
		probe := func() string {
			defer synctest.Wait()
			return readAll(send(getHealth))
		}
		hold()
		if got := probe(); !strings.Contains(got, " 503 ") || !strings.Contains(got, "too many connections") {
			t.Errorf("past the limit: %q", got)
		}
		hold()
		if got := probe(); got != "" {
			t.Errorf("past twice the limit: %q", got)
		}
		for _, conn := range held {
			conn.Close()
		}
		time.Sleep(time.Second)
		if got := probe(); !strings.Contains(got, " 200 ") {
			t.Errorf("after they closed: %q", got)
		}
	})
}

func TestWorkStopsWhenTheClientLeavesOrTheDaemonStops(t *testing.T) {
	started, ended := make(chan struct{}), make(chan struct{}, 1)
	h := NewHandler(smallEngine(t), Options{Rings: func(ctx context.Context) (Rings, error) {
		started <- struct{}{}
		<-ctx.Done()
		ended <- struct{}{}
		return Rings{}, ctx.Err()
	}})
	client, stop := serveOnSocket(t, h)
	interruptedBy := func(ctx context.Context, client *Client, interrupt func()) error {
		go func() {
			<-started
			interrupt()
		}()
		_, err := client.Rings(ctx, RingsQuery{})
		<-ended
		return err
	}
	for _, client := range []*Client{client, h.Client()} {
		ctx, leave := context.WithCancel(t.Context())
		if err := interruptedBy(ctx, client, leave); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
	wantCode(t, interruptedBy(t.Context(), client, stop), CodeUnready)
}
