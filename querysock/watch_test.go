package querysock

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// replaying gives each watcher two events, which carry the ID that it resumed from, and hangs up.
func replaying(_ context.Context, after string) (<-chan Event, error) {
	events := make(chan Event, 2)
	events <- Event{ID: after + "a", Kind: EventAlert, Alert: &someAlert}
	events <- Event{ID: after + "b", Kind: EventDensest, Densest: &someChange}
	close(events)
	return events, nil
}

func TestWatchResumesAndCutsSets(t *testing.T) {
	h := NewHandler(smallEngine(t), Options{Watch: replaying})
	client, _ := serveOnSocket(t, h)
	for _, client := range []*Client{client, h.Client()} {
		events, err := client.Watch(t.Context(), WatchQuery{After: "7", Limit: 1})
		check(t, err)
		var got []Event
		for event, end := range events {
			err = end
			if err == nil {
				got = append(got, event)
			}
		}
		if len(got) != 2 || got[0].ID != "7a" || got[1].ID != "7b" || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("got %+v, then %v", got, err)
		}
		for _, set := range []Set{got[0].Alert.Ring.Sources, *got[0].Alert.Joined, got[1].Densest.SourcesJoined} {
			if text := jsonOf(t, set); text != `{"size":3,"ids":["a"]}` {
				t.Errorf("set %s", text)
			}
		}
	}
	if len(someAlert.Ring.Sources.IDs) != 3 || len(someAlert.Joined.IDs) != 3 || len(someChange.SourcesJoined.IDs) != 3 {
		t.Error("one watcher's limit cut the events that all share")
	}
}

func TestWatchSpeaksServerSentEvents(t *testing.T) {
	request, reply := httptest.NewRequest(http.MethodGet, "/v1/watch?after=1", nil), httptest.NewRecorder()
	request.Header.Set("Last-Event-ID", "9")
	NewHandler(smallEngine(t), Options{Watch: replaying}).ServeHTTP(reply, request)
	if body := reply.Body.String(); reply.Header().Get("Content-Type") != "text/event-stream" ||
		!strings.Contains(body, "\n\nid: 9a\nevent: alert\ndata: {") || !strings.HasSuffix(body, "}\n\n") {
		t.Errorf("%v\n%s", reply.Header(), body)
	}
}

func TestWatchersAreLimited(t *testing.T) {
	h := NewHandler(smallEngine(t), Options{Watch: func(context.Context, string) (<-chan Event, error) { return nil, nil }})
	client, _ := serveOnSocket(t, h)
	ctx, leave := context.WithCancel(t.Context())
	for range maxWatchers {
		_, err := client.Watch(ctx, WatchQuery{})
		check(t, err)
	}
	_, err := client.Watch(ctx, WatchQuery{})
	wantCode(t, err, CodeOverloaded)

	leave()
	check(t, h.watchers.Acquire(t.Context(), maxWatchers)) // waits until every place is free again
}
