package delivery

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// An Origin says where alerts come from, so that each can link to its case.
type Origin struct {
	Dashboard string // its URL; "" if there is only the socket
	Graph     string // in a fleet
}

// A message is an alert as receivers get it.
type message struct {
	querysock.Alert
	Case string `json:"case,omitempty"`
	Link string `json:"link,omitempty"`
}

func (o Origin) messageOf(alert querysock.Alert) message {
	m := message{Alert: alert}
	switch {
	case alert.Ring != nil:
		m.Case = alert.Ring.ID
	case alert.Surge != nil:
		m.Case = alert.Surge.ID
	default:
		return m
	}
	m.Link = o.linkTo(m.Case)
	return m
}

// linkTo gives the case's page, or failing that the URL that has it on the socket.
func (o Origin) linkTo(id string) string {
	query := url.Values{"id": {id}}
	if o.Graph != "" {
		query.Set("graph", o.Graph)
	}
	if o.Dashboard == "" {
		return "http://localhost/v1/case?" + query.Encode()
	}
	return strings.TrimSuffix(o.Dashboard, "/") + "/#case?" + query.Encode()
}

const postTimeout = 15 * time.Second

// An endpoint takes JSON. Its URL may hold a secret, so no error has it.
type endpoint struct {
	url    string
	client *http.Client
}

func newEndpoint(address string) endpoint {
	return endpoint{address, &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: time.Minute},
		Timeout:   postTimeout,
		// A redirect would turn the POST into a GET, and its 200 would pass for an acknowledgement.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

func (e endpoint) Close() { e.client.CloseIdleConnections() }

func (e endpoint) post(ctx context.Context, body []byte, header http.Header) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url, bytes.NewReader(body))
	if err != nil {
		return errors.Unwrap(err)
	}
	request.Header = header
	header.Set("Content-Type", "application/json")
	header.Set("User-Agent", "Thicket")
	reply, err := e.client.Do(request)
	if err != nil {
		return errors.Unwrap(err)
	}
	defer reply.Body.Close()
	_, _ = io.CopyN(io.Discard, reply.Body, 64<<10) // so that the connection can be used again
	if reply.StatusCode/100 != 2 {
		return fmt.Errorf("it answered %d %s", reply.StatusCode, http.StatusText(reply.StatusCode))
	}
	return nil
}
