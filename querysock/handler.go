package querysock

import (
	"context"
	"errors"
	"net/http"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/thicket-graph/thicket/maintain"
)

// statusClientLeft is what [Options.Observe] hears of a request that was cancelled, as in nginx's logs.
const statusClientLeft = 499

// Handler answers every route from an engine.
type Handler struct {
	options Options
	routes  map[string]route // by path
	loaded  atomic.Pointer[maintain.Engine]

	bodies                             *bodyBudget
	longQueries, watchers, answerBytes *semaphore.Weighted
	searchBudget, lookupBudget         int
}

// NewHandler returns a handler of engine. That may be nil while a store is
// loading: until [Handler.SetEngine], queries get a 503.
func NewHandler(engine *maintain.Engine, options Options) *Handler {
	h := &Handler{
		options:      options,
		routes:       map[string]route{},
		longQueries:  semaphore.NewWeighted(int64(maxLongQueries())),
		watchers:     semaphore.NewWeighted(maxWatchers),
		bodies:       newBodyBudget(),
		answerBytes:  semaphore.NewWeighted(maxAnswerBytesAtOnce),
		searchBudget: lockedSearchBudget,
		lookupBudget: lockedLookupBudget,
	}
	for _, r := range routeTable() {
		h.routes[r.path] = r
	}
	h.loaded.Store(engine)
	return h
}

// SetEngine has later requests answered from engine, which must not be nil.
func (h *Handler) SetEngine(engine *maintain.Engine) { h.loaded.Store(engine) }

func (h *Handler) engine() *maintain.Engine { return h.loaded.Load() }

// ServeHTTP answers one request.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	start, status := time.Now(), http.StatusOK
	route, known := h.routes[r.URL.Path]
	var err error
	switch {
	case !known:
		route.name = "unknown"
		err = Errorf(CodeUnknownRoute, "no route %.80q: /v1/openapi.json lists them", r.URL.Path)
	case r.Method != route.method && (r.Method != http.MethodHead || route.method != http.MethodGet):
		w.Header().Set("Allow", route.method)
		err = Errorf(CodeWrongMethod, "%s takes %s", route.path, route.method)
	case route.needsEngine && h.engine() == nil:
		err = Errorf(CodeUnready, "the daemon is loading its store: try again in a moment")
	case route.method == http.MethodGet && route.answerType == jsonType:
		err = h.serveLeased(route, w, r)
	default:
		err = route.serve(h, w, r)
	}
	if err != nil {
		status = writeError(w, refusal(err))
	}
	if errors.Is(err, context.Canceled) {
		status = statusClientLeft
	}
	if h.options.Observe != nil && route.answerType != eventStream {
		h.options.Observe(route.name, status, time.Since(start))
	}
}

func refusal(err error) *Error {
	code := CodeInternal
	var refused *Error
	switch {
	case errors.As(err, &refused):
		code = refused.Code
	case errors.Is(err, maintain.ErrUnknownVertex):
		code = CodeUnknownVertex
	case errors.Is(err, maintain.ErrNotKept):
		code = CodeWrongMode
	case errors.Is(err, context.Canceled):
		return &Error{CodeUnready, "the daemon is stopping"} // or the client has left, and reads nothing
	}
	return &Error{code, err.Error()}
}

func maxLongQueries() int { return max(4, runtime.GOMAXPROCS(0)/2) }

// long runs work that no index bounds, unless too much of it is running already. A timeout of 0 is none.
func (h *Handler) long(ctx context.Context, timeout time.Duration, work func(context.Context) error) error {
	if !h.longQueries.TryAcquire(1) {
		return Errorf(CodeOverloaded, "%d long queries are running, which is the limit: try again when one ends", maxLongQueries())
	}
	defer h.longQueries.Release(1)
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	err := work(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return Errorf(CodeTimeout, "no answer within %s: ask again with a longer timeout", timeout)
	}
	return err
}

// freshenInfluence comes before an answer that depends on influence.
func (h *Handler) freshenInfluence(ctx context.Context) error {
	if !h.options.FreshInfluence {
		return nil
	}
	return h.engine().RefreshInfluence(ctx)
}

// MomentOf names a state of an engine.
func MomentOf(state maintain.State) Moment {
	if state.Clock.IsZero() {
		return Moment{Seq: state.Seq}
	}
	return Moment{state.Seq, &state.Clock}
}

func (h *Handler) now() Moment { return MomentOf(h.engine().State()) }

// each converts a list, to one that is never null in JSON.
func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
