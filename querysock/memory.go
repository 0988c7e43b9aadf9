package querysock

import (
	"context"
	"net/http"

	"golang.org/x/sync/semaphore"
)

// Large answers share a cap on memory, from before they are put together until their clients have read them.
const (
	maxAnswerBytesAtOnce = 1 << 30
	smallAnswerBytes     = 1 << 20 // such an answer is never refused

	// What each part of an answer takes, as a value and as text.
	bytesPerID, bytesPerNode, bytesPerEdge = 64, 256, 384
)

// A lease is one request's part of that memory, and the writer of its answer.
type lease struct {
	http.ResponseWriter
	shared       *semaphore.Weighted
	needed, held int64
}

type leaseKey struct{}

// Unwrap is for [http.ResponseController].
func (l *lease) Unwrap() http.ResponseWriter { return l.ResponseWriter }

// need raises the lease to so many bytes. One that needs more than the cap must have it all.
func (l *lease) need(bytes int64) error {
	l.needed = max(l.needed, bytes)
	if l.needed <= smallAnswerBytes {
		return nil
	}
	more := min(l.needed, maxAnswerBytesAtOnce) - l.held
	if !l.shared.TryAcquire(more) {
		return Errorf(CodeOverloaded, "large answers are taking all of their %d MiB: try again in a moment, or ask for less", maxAnswerBytesAtOnce>>20)
	}
	l.held += more
	return nil
}

func (l *lease) release() { l.shared.Release(l.held) }

// charge adds to the lease of a request, before its answer grows by so many bytes.
func charge(ctx context.Context, bytes int) error {
	l, ok := ctx.Value(leaseKey{}).(*lease)
	if !ok {
		return nil
	}
	return l.need(l.needed + int64(bytes))
}

// serveLeased answers a route that only reads.
func (h *Handler) serveLeased(route route, w http.ResponseWriter, r *http.Request) error {
	l := &lease{ResponseWriter: w, shared: h.answerBytes}
	defer l.release()
	return route.serve(h, l, r.WithContext(context.WithValue(r.Context(), leaseKey{}, l)))
}
