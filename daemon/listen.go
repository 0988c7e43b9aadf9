package daemon

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"sync/atomic"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/daemon/internal/access"
	"github.com/thicket-graph/thicket/daemon/internal/fleet"
	"github.com/thicket-graph/thicket/querysock"
)

// listeners are a daemon's ways in. Each has its own limit on connections, so a crowd at one leaves the others free.
type listeners struct {
	config                *Config
	socket, metrics, port net.Listener // the last two may be nil

	tokens      *access.Tokens
	certificate atomic.Pointer[tls.Certificate]
}

// listen opens them all, or none.
func listen(c *Config) (l *listeners, err error) {
	l = &listeners{config: c, tokens: access.NewTokens(c.Tokens)}
	if err := l.open(); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// close is for those that are not going to be served.
func (l *listeners) close() {
	for _, listener := range []net.Listener{l.socket, l.metrics, l.port} {
		if listener != nil {
			listener.Close()
		}
	}
}

func (l *listeners) open() (err error) {
	c := l.config
	if l.socket, err = querysock.Listen(c.Socket, c.SocketMode, c.SocketGroup); err != nil {
		return err
	}
	if folder := barrier(c.Socket); folder != "" {
		c.Log.Warn("a folder keeps the socket's other users from reaching it: open the folder to them, or choose another --socket", zap.String("folder", folder))
	}
	if c.Metrics != "" {
		if l.metrics, err = net.Listen("tcp", c.Metrics); err != nil {
			return fmt.Errorf("cannot serve metrics: %w", err)
		}
		c.Log.Info("serving metrics", zap.Stringer("address", l.metrics.Addr()))
	}
	if c.Listen == "" {
		return nil
	}

	if err := errors.Join(l.readTokens(), l.readCertificate()); err != nil {
		return err
	}
	if l.port, err = net.Listen("tcp", c.Listen); err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	if c.ListenCert != "" {
		l.port = tls.NewListener(l.port, &tls.Config{
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return l.certificate.Load(), nil },
		})
	} else if !l.port.Addr().(*net.TCPAddr).IP.IsLoopback() {
		c.Log.Warn("listening in plain HTTP beyond loopback, so tokens and answers can be read on the way: add --listen-cert and --listen-key, or a proxy with TLS")
	}
	c.Log.Info("serving the API and the dashboard", zap.Stringer("address", l.port.Addr()), zap.String("url", l.url()))
	return nil
}

// url is where others reach the port, or "" if there is none.
func (l *listeners) url() string {
	c := l.config
	if c.Advertise != "" || l.port == nil {
		return c.Advertise
	}
	host, _, _ := net.SplitHostPort(c.Listen)
	_, port, _ := net.SplitHostPort(l.port.Addr().String())
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	if c.ListenCert != "" {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}

func (l *listeners) serve(ctx context.Context, group *errgroup.Group, api http.Handler) {
	group.Go(func() error { return querysock.Serve(ctx, l.socket, api) })
	if l.metrics != nil {
		monitoring := http.NewServeMux()
		for _, path := range []string{"/metrics", "/healthz", "/readyz"} {
			monitoring.Handle(path, api)
		}
		group.Go(func() error { return querysock.Serve(ctx, l.metrics, monitoring) })
	}
	if l.port != nil {
		guarded := access.Guard(l.tokens, api, l.config.Dashboard)
		if member, inFleet := api.(*fleet.Member); inFleet {
			guarded = member.Admit(guarded)
		}
		group.Go(func() error { return querysock.Serve(ctx, l.port, guarded) })
	}
}

func (l *listeners) readTokens() error {
	weak, err := l.tokens.Read()
	if len(weak) > 0 {
		l.config.Log.Warn("some tokens are short enough to guess: make them with openssl rand -hex 24", zap.Strings("of", weak))
	}
	if err == nil && l.tokens.Empty() {
		l.config.Log.Warn("--tokens has none, so nobody can use the API over TCP")
	}
	return err
}

func (l *listeners) readCertificate() error {
	if l.config.ListenCert == "" {
		return nil
	}
	certificate, err := tls.LoadX509KeyPair(l.config.ListenCert, l.config.ListenKey)
	if err != nil {
		return fmt.Errorf("--listen-cert and --listen-key: %w", err)
	}
	l.certificate.Store(&certificate)
	return nil
}

func (l *listeners) reload() {
	if l.port == nil {
		return
	}
	if err := errors.Join(l.readTokens(), l.readCertificate()); err != nil {
		l.config.Log.Error("cannot reload a file, so what it had before stays", zap.Error(err))
	} else {
		l.config.Log.Info("reloaded the tokens")
	}
}
