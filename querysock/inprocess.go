package querysock

import (
	"context"
	"io"
	"net/http"
	"sync"
)

// Client returns a client that calls h directly, with no socket.
func (h *Handler) Client() *Client {
	return &Client{http: &http.Client{Transport: inProcess{h}}, base: socketBase}
}

type inProcess struct{ handler http.Handler }

// RoundTrip returns once the handler has sent its header, so that events can stream.
func (t inProcess) RoundTrip(r *http.Request) (*http.Response, error) {
	ctx, cancel := context.WithCancel(r.Context())
	request := r.Clone(ctx)
	if request.Body == nil {
		request.Body = http.NoBody
	} else if request.ContentLength == 0 {
		request.ContentLength = -1 // unknown, as a server spells it
	}
	reader, writer := io.Pipe()
	w := &pipedReply{header: http.Header{}, body: writer, started: make(chan struct{})}
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	returned := make(chan struct{})
	go func() {
		defer close(returned)
		defer request.Body.Close()
		t.handler.ServeHTTP(w, request)
		w.WriteHeader(http.StatusOK)
		writer.Close()
	}()
	<-w.started
	if err := ctx.Err(); err != nil {
		cancel()
		return nil, err
	}
	return &http.Response{StatusCode: w.status, Status: http.StatusText(w.status), Body: cancelOnClose{reader, cancel, returned}}, nil
}

type pipedReply struct {
	header  http.Header
	body    io.Writer
	status  int
	once    sync.Once
	started chan struct{}
}

func (w *pipedReply) Header() http.Header { return w.header }
func (w *pipedReply) Flush()              {}

func (w *pipedReply) WriteHeader(status int) {
	w.once.Do(func() {
		w.status = status
		close(w.started)
	})
}

func (w *pipedReply) Write(data []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	return w.body.Write(data)
}

// cancelOnClose ends the request, and waits so that no handler outlives its call.
type cancelOnClose struct {
	io.Reader
	cancel   context.CancelFunc
	returned <-chan struct{}
}

func (c cancelOnClose) Close() error {
	c.cancel()
	<-c.returned
	return nil
}
