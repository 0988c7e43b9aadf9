package querysock

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"syscall"

	"github.com/thicket-graph/thicket/internal/params"
)

// ErrNoDaemon is wrapped by the error of a call that finds nothing listening.
var ErrNoDaemon = errors.New("no daemon")

// Client asks a daemon. It is safe for concurrent use. A refusal comes back as an [*Error].
type Client struct {
	http  *http.Client
	base  url.URL
	token string
	graph string
}

// socketBase is a made-up URL: the socket's path says where requests go.
var socketBase = url.URL{Scheme: "http", Host: "localhost", Path: "/"}

// NewClient returns a client of the daemon at the socket's path. It connects when first used.
func NewClient(socket string) *Client {
	transport := newTransport()
	transport.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx, socket) }
	return &Client{http: &http.Client{Transport: transport}, base: socketBase}
}

// NewURLClient returns a client of a daemon that listens on TCP, at a URL such as https://thicket.example:7070.
// An empty token is taken from THICKET_TOKEN. A nil config trusts the system's authorities.
func NewURLClient(address, token string, config *tls.Config) (*Client, error) {
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.User != nil || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("want a URL such as https://thicket.example:7070, with no login in it")
	}
	transport := newTransport()
	transport.Proxy, transport.TLSClientConfig = http.ProxyFromEnvironment, config
	transport.DialContext = func(ctx context.Context, network, host string) (net.Conn, error) {
		conn, err := (&net.Dialer{Timeout: headerTimeout}).DialContext(ctx, network, host)
		if err != nil {
			return nil, fmt.Errorf("%w at %s: %w", ErrNoDaemon, base.Host, err)
		}
		return conn, nil
	}
	token = strings.TrimSpace(cmp.Or(token, os.Getenv("THICKET_TOKEN")))
	return &Client{http: &http.Client{Transport: transport}, base: *base, token: token}, nil
}

func newTransport() *http.Transport {
	return &http.Transport{MaxIdleConnsPerHost: 8, IdleConnTimeout: idleTimeout / 2} // before the daemon hangs up
}

// Graph returns a client that asks a fleet about one of its graphs. The two share their connections.
func (c *Client) Graph(name string) *Client {
	of := *c
	of.graph = name
	return &of
}

func dial(ctx context.Context, socket string) (net.Conn, error) {
	address, err := socketAddress(socket)
	if err != nil {
		return nil, err
	}
	conn, err := new(net.Dialer).DialContext(ctx, "unix", address)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ECONNREFUSED), errors.Is(err, syscall.ENOTSOCK):
		return nil, fmt.Errorf("%w at %s: start one with `thicket serve`, or name its socket with --socket", ErrNoDaemon, socket)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%s is closed to this user: the daemon's --socket-group and --socket-mode open it: %w", socket, fs.ErrPermission)
	}
	return conn, err
}

// Close drops the connections that are not in use.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Updates sends updates, one a line, and returns once all are durable and visible. If one is bad, none is applied.
func (c *Client) Updates(ctx context.Context, lines io.Reader) (receipt Receipt, err error) {
	err = c.call(ctx, http.MethodPost, "/v1/updates", nil, lines, &receipt)
	return receipt, err
}

// Backup has the daemon copy its store.
func (c *Client) Backup(ctx context.Context, q BackupQuery) (backup Backup, err error) {
	err = c.call(ctx, http.MethodPost, "/v1/backup", params.Encode(q), nil, &backup)
	return backup, err
}

// Ready returns nil if the daemon has loaded its store and is taking updates.
func (c *Client) Ready(ctx context.Context) error {
	return c.Get(ctx, "/readyz", nil, new(Health))
}

// Status describes the graph and the daemon.
func (c *Client) Status(ctx context.Context) (Status, error) {
	return ask[Status](ctx, c, "/v1/status", struct{}{})
}

// Verify compares the live indexes with a rebuild.
func (c *Client) Verify(ctx context.Context) (Verdict, error) {
	return ask[Verdict](ctx, c, "/v1/verify", struct{}{})
}

// Densest returns the densest core, or the densest block of the kind that q asks for.
func (c *Client) Densest(ctx context.Context, q DensestQuery) (Core, error) {
	return ask[Core](ctx, c, "/v1/densest", q)
}

// Blocks returns the top dense blocks that share no edge.
func (c *Client) Blocks(ctx context.Context, q BlocksQuery) (Blocks, error) {
	return ask[Blocks](ctx, c, "/v1/blocks", q)
}

// XYCore returns one [x,y]-core.
func (c *Client) XYCore(ctx context.Context, q XYCoreQuery) (Core, error) {
	return ask[Core](ctx, c, "/v1/xycore", q)
}

// Skyline returns the undominated pairs [x,y].
func (c *Client) Skyline(ctx context.Context, q SkylineQuery) (Skyline, error) {
	return ask[Skyline](ctx, c, "/v1/skyline", q)
}

// Influential returns the most influential communities.
func (c *Client) Influential(ctx context.Context, q InfluentialQuery) (Influential, error) {
	return ask[Influential](ctx, c, "/v1/influential", q)
}

// ICP returns one tree of the ICP-Index.
func (c *Client) ICP(ctx context.Context, q ICPQuery) (ICP, error) {
	return ask[ICP](ctx, c, "/v1/icp", q)
}

// Community returns the connected (k,l)-core around a vertex.
func (c *Client) Community(ctx context.Context, q CommunityQuery) (Community, error) {
	return ask[Community](ctx, c, "/v1/community", q)
}

// Forest returns one k-tree of the D-Forest.
func (c *Client) Forest(ctx context.Context, q ForestQuery) (Forest, error) {
	return ask[Forest](ctx, c, "/v1/forest", q)
}

// Closest returns the closest community of some vertices.
func (c *Client) Closest(ctx context.Context, q ClosestQuery) (Closest, error) {
	return ask[Closest](ctx, c, "/v1/closest", q)
}

// Vertex returns what the indexes know of a vertex.
func (c *Client) Vertex(ctx context.Context, q VertexQuery) (Vertex, error) {
	return ask[Vertex](ctx, c, "/v1/vertex", q)
}

// Rings returns the rings of the latest detection.
func (c *Client) Rings(ctx context.Context, q RingsQuery) (Rings, error) {
	return ask[Rings](ctx, c, "/v1/rings", q)
}

// Surges returns the surges of the latest detection.
func (c *Client) Surges(ctx context.Context, q SurgesQuery) (Surges, error) {
	return ask[Surges](ctx, c, "/v1/surges", q)
}

// Risk returns accounts with their risks.
func (c *Client) Risk(ctx context.Context, q RiskQuery) (Risk, error) {
	return ask[Risk](ctx, c, "/v1/risk", q)
}

// Alerts returns stored alerts.
func (c *Client) Alerts(ctx context.Context, q AlertsQuery) (Alerts, error) {
	return ask[Alerts](ctx, c, "/v1/alerts", q)
}

// History returns recorded snapshots of the densest core.
func (c *Client) History(ctx context.Context, q HistoryQuery) (History, error) {
	return ask[History](ctx, c, "/v1/history", q)
}

// Rejected returns the Kafka records that were skipped.
func (c *Client) Rejected(ctx context.Context, q RejectedQuery) (Rejected, error) {
	return ask[Rejected](ctx, c, "/v1/rejected", q)
}

// Get decodes the JSON answer of any path, such as "/v1/densest", into answer.
// A *string takes the answer's text as it is.
func (c *Client) Get(ctx context.Context, path string, query url.Values, answer any) error {
	return c.call(ctx, http.MethodGet, path, query, nil, answer)
}

func ask[Answer any](ctx context.Context, c *Client, path string, query any) (answer Answer, err error) {
	err = c.Get(ctx, path, params.Encode(query), &answer)
	return answer, err
}

func tell[Answer any](ctx context.Context, c *Client, path string, body any) (answer Answer, err error) {
	text, err := json.Marshal(body)
	if err == nil {
		err = c.call(ctx, http.MethodPost, path, nil, bytes.NewReader(text), &answer)
	}
	return answer, err
}

func (c *Client) call(ctx context.Context, method, path string, query url.Values, body io.Reader, answer any) error {
	reply, err := c.open(ctx, method, path, query, body)
	if err != nil {
		return err
	}
	defer reply.Close()
	text, err := io.ReadAll(reply)
	if err != nil {
		return fmt.Errorf("the daemon's answer broke off: %w", err)
	}
	if plain, ok := answer.(*string); ok {
		*plain = string(text)
		return nil
	}
	return json.Unmarshal(text, answer)
}

// open returns the body of a 200.
func (c *Client) open(ctx context.Context, method, path string, query url.Values, body io.Reader) (io.ReadCloser, error) {
	address, all := c.base.JoinPath(path), url.Values{}
	if c.graph != "" {
		all.Set("graph", c.graph)
	}
	maps.Copy(all, query)
	address.RawQuery = all.Encode()
	request, err := http.NewRequestWithContext(ctx, method, address.String(), body)
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	reply, err := c.http.Do(request)
	if errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE) {
		return nil, fmt.Errorf("the daemon hung up before it answered: %w", errors.Unwrap(err))
	} else if err != nil {
		return nil, errors.Unwrap(err) // its wrapper only adds the URL
	}
	if reply.StatusCode == http.StatusOK {
		return reply.Body, nil
	}
	defer reply.Body.Close()
	var refusal failure
	if err := json.NewDecoder(reply.Body).Decode(&refusal); err != nil || refusal.Error == nil {
		return nil, fmt.Errorf("the server answered %q, which is not a Thicket daemon's answer", reply.Status)
	}
	return nil, refusal.Error
}
