package fleet

import (
	"bytes"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/hex"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/internal/caller"
)

// callerHeader names who first sent a request that one member passes to another.
const callerHeader = "Thicket-Caller"

// keyOf gives what the group learns of a member's token. Whoever can describe the group can read it, and cannot use it.
func keyOf(token string) string {
	digest := sha256.Sum256([]byte(token))
	return hex.EncodeToString(digest[:16])
}

// peers are the other members, as servers.
type peers struct {
	transport *http.Transport

	mu      sync.Mutex
	present map[peer]presence
}

// A presence ends when its member leaves the plan, and with it the requests that wait for a frozen one.
type presence struct {
	context.Context
	end context.CancelFunc
}

func (p *peers) init(config *tls.Config) {
	p.present = map[peer]presence{}
	p.transport = &http.Transport{
		DialContext: (&net.Dialer{Timeout: 2 * time.Second}).DialContext, TLSClientConfig: config,
		MaxIdleConnsPerHost: 16, IdleConnTimeout: time.Minute,
	}
}

func (p *peers) keep(members []peer) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for member, here := range p.present {
		if !slices.Contains(members, member) {
			here.end()
			delete(p.present, member)
		}
	}
	for _, member := range members {
		if _, known := p.present[member]; !known {
			ctx, end := context.WithCancel(context.Background())
			p.present[member] = presence{ctx, end}
		}
	}
}

func (p *peers) close() {
	p.keep(nil)
	p.transport.CloseIdleConnections()
}

// forward has another member answer a request. It has written nothing if it fails.
func (m *Member) forward(w http.ResponseWriter, r *request, to peer) error {
	m.peers.mu.Lock()
	here, known := m.peers.present[to]
	m.peers.mu.Unlock()
	if !known {
		return errors.New("it has left")
	}
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(here, cancel)()

	query := r.URL.Query()
	query.Set(graphParam, r.graph)
	out, err := http.NewRequestWithContext(ctx, r.Method, strings.TrimSuffix(to.URL, "/")+r.URL.EscapedPath()+"?"+query.Encode(), bytes.NewReader(r.body))
	if err != nil {
		return err
	}
	out.Header.Set("Authorization", "Bearer "+m.token)
	out.Header.Set(callerHeader, url.QueryEscape(caller.Name(ctx)))
	out.Header["Last-Event-Id"] = r.Header["Last-Event-Id"]
	reply, err := m.peers.transport.RoundTrip(out)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	if reply.StatusCode == http.StatusUnauthorized || reply.StatusCode == http.StatusMisdirectedRequest {
		return errors.New("it is not ready to answer") // its plan is newer or older than ours
	}
	relay(w, reply)
	return nil
}

// relay passes on each part as it comes, since the answer may be a stream of events.
func relay(w http.ResponseWriter, reply *http.Response) {
	for _, name := range []string{"Content-Type", "Content-Length", "Cache-Control", "Retry-After", "Allow", "Thicket-Next"} {
		if value := reply.Header.Get(name); value != "" {
			w.Header().Set(name, value)
		}
	}
	w.WriteHeader(reply.StatusCode)
	_, _ = io.Copy(flushing{w}, reply.Body) // there is nobody left to tell
}

type flushing struct{ w http.ResponseWriter }

func (f flushing) Write(part []byte) (int, error) {
	control := http.NewResponseController(f.w)
	_ = control.SetWriteDeadline(time.Now().Add(30 * time.Second)) // only a real connection has these
	defer control.Flush()
	return f.w.Write(part)
}

// Admit answers other members' requests itself, and leaves the rest to next. It never passes one on again.
func (m *Member) Admit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v, key := m.view.Load(), keyOf(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
		if v == nil || r.URL.Path == backupPath || !slices.ContainsFunc(v.Members, func(p peer) bool { return p.Key == key }) {
			next.ServeHTTP(w, r)
			return
		}
		name, _ := url.QueryUnescape(r.Header.Get(callerHeader))
		passed, err := readRequest(w, r.WithContext(caller.With(r.Context(), name)))
		if err != nil || m.answerHere(w, passed) != nil {
			w.WriteHeader(http.StatusMisdirectedRequest)
		}
	})
}
