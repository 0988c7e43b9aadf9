package querysock

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/thicket-graph/thicket/internal/termtext"
)

const (
	maxWatchers = 64
	// heartbeatEvery keeps a quiet stream alive through a proxy.
	heartbeatEvery = 15 * time.Second
)

func (h *Handler) serveWatch(w http.ResponseWriter, r *http.Request, q WatchQuery) error {
	if h.options.Watch == nil {
		return needsDaemon("events")
	}
	if !h.watchers.TryAcquire(1) {
		return Errorf(CodeOverloaded, "%d clients are watching, which is the limit", maxWatchers)
	}
	defer h.watchers.Release(1)

	ctx, unsubscribe := context.WithCancel(r.Context())
	defer unsubscribe()
	// A browser that reconnects repeats its first URL, so its header wins.
	events, err := h.options.Watch(ctx, cmp.Or(r.Header.Get("Last-Event-ID"), q.After))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", eventStream)
	w.Header().Set("Cache-Control", "no-store")
	if r.Method != http.MethodHead {
		streamEvents(ctx, w, events, q.Limit)
	}
	return nil
}

// streamEvents ends when the client, the daemon or the subscription does.
func streamEvents(ctx context.Context, w http.ResponseWriter, events <-chan Event, limit Limit) {
	heartbeat := time.NewTicker(heartbeatEvery)
	defer heartbeat.Stop()
	message := []byte(": watching\n\n")
	for writePatiently(w, message) == nil && http.NewResponseController(w).Flush() == nil {
		select {
		case <-ctx.Done():
			return
		case <-heartbeat.C:
			message = []byte(":\n\n")
		case event, open := <-events:
			data, err := json.Marshal(cutEvent(event, limit))
			if !open || err != nil {
				return
			}
			message = fmt.Appendf(nil, "id: %s\nevent: %s\ndata: %s\n\n", event.ID, event.Kind, termtext.JSON(data))
		}
	}
}

func cutEvent(e Event, limit Limit) Event {
	if e.Alert != nil {
		e.Alert = new(cutAlert(*e.Alert, limit))
	}
	if e.Densest != nil {
		change := *e.Densest
		for _, set := range []*Set{&change.SourcesJoined, &change.SourcesLeft, &change.TargetsJoined, &change.TargetsLeft} {
			*set = set.cut(limit)
		}
		e.Densest = &change
	}
	return e
}
