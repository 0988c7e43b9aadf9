package querysock

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"path"
	"reflect"
	"strings"

	"github.com/thicket-graph/thicket/internal/params"
)

// routeTable is the one list of routes. The handler and the OpenAPI description are made from it.
func routeTable() []route {
	return []route{
		get("/v1/status", "The size of the graph, and the daemon's progress", (*Handler).status),
		get("/v1/densest", "The densest core, or the exact or weighted densest block", (*Handler).densest),
		get("/v1/blocks", "The top dense blocks that share no edge", (*Handler).blocks),
		get("/v1/xycore", "The core whose sources have x edges out and targets y edges in", (*Handler).xyCore),
		get("/v1/skyline", "The greatest pairs [x,y] that have a core", (*Handler).skyline),
		get("/v1/influential", "The most influential communities in which each member has k neighbours", (*Handler).influential),
		get("/v1/icp", "One tree of the ICP-Index", (*Handler).icp),
		get("/v1/community", "A vertex's community in which each member has k edges in and l out", (*Handler).community),
		get("/v1/forest", "One k-tree of the D-Forest", (*Handler).forest),
		get("/v1/closest", "The most cohesive community that holds some vertices, and lies closest to them", (*Handler).closest),
		get("/v1/vertex", "A vertex's degrees, cores, influence and rings", (*Handler).vertex),
		get("/v1/rings", "Groups that are denser than their members' degrees explain", (*Handler).rings),
		get("/v1/surges", "Targets that gain sources which are unlike everyone else's", (*Handler).surges),
		get("/v1/risk", "The risk of some accounts, of the riskiest, or of all", (*Handler).risk),
		get("/v1/alerts", "Stored alerts", (*Handler).alerts),
		newRoute[Cases](http.MethodGet, "/v1/cases", "Rings and surges that opened an alert", (*Handler).serveCases),
		get("/v1/case", "One case, with its members, evidence and timeline", (*Handler).oneCase),
		get("/v1/edges", "An account's live edges, newest first", (*Handler).accountEdges),
		get("/v1/labels", "Accounts that verdicts have labelled", (*Handler).labels),
		postJSON("/v1/verdicts", "Record a verdict on a case or an account", (*Handler).judge),
		postJSON("/v1/forget", "Erase an account from the graph and from all that is stored", (*Handler).forget),
		get("/v1/history", "Recorded snapshots of the densest core", (*Handler).history),
		get("/v1/rejected", "Kafka records that were skipped, and why", (*Handler).rejected),
		get("/v1/verify", "Compare the live indexes with a rebuild", (*Handler).verify),
		post("/v1/backup", "Copy the store", (*Handler).backup),
		get("/v1/openapi.json", "This interface in OpenAPI 3.1", (*Handler).openAPI).evenWhileLoading(),
		get("/healthz", "Succeeds while the daemon runs", (*Handler).health).evenWhileLoading(),
		get("/readyz", "Succeeds once the store is loaded, while updates are being taken", (*Handler).readiness),

		newRoute[Receipt](http.MethodPost, "/v1/updates", "Apply updates, all or none", (*Handler).serveUpdates).taking(jsonLines),
		newRoute[Event](http.MethodGet, "/v1/watch", "Alerts and changes of the densest core, as they happen", (*Handler).serveWatch).giving(eventStream),
		newRoute[string](http.MethodGet, "/metrics", "Prometheus metrics", (*Handler).serveMetrics).giving(plainText).evenWhileLoading(),
	}
}

const (
	jsonType    = "application/json"
	jsonLines   = "application/x-ndjson"
	eventStream = "text/event-stream"
	csvType     = "text/csv; charset=utf-8"
	plainText   = "text/plain"
)

type route struct {
	name                  string // such as "densest"
	method, path, summary string
	answer, body          reflect.Type // body is nil unless it is JSON
	params                []params.Param
	bodyType, answerType  string
	needsEngine           bool
	// serve has written nothing if it fails.
	serve func(*Handler, http.ResponseWriter, *http.Request) error
}

// noQuery is the query of a route that takes no parameters.
type noQuery = struct{}

func newRoute[Answer, Query any](method, at, summary string, serve func(*Handler, http.ResponseWriter, *http.Request, Query) error) route {
	accepted := params.Of(reflect.TypeFor[Query]())
	return route{
		name:        strings.TrimSuffix(path.Base(at), ".json"),
		method:      method,
		path:        at,
		summary:     summary,
		answer:      reflect.TypeFor[Answer](),
		params:      accepted,
		answerType:  jsonType,
		needsEngine: true,
		serve: func(h *Handler, w http.ResponseWriter, r *http.Request) error {
			var q Query
			values, err := url.ParseQuery(r.URL.RawQuery)
			if err == nil {
				err = params.Decode(accepted, values, &q)
			}
			if err != nil {
				return &Error{CodeBadRequest, err.Error()}
			}
			return serve(h, w, r, q)
		},
	}
}

func get[Query, Answer any](at, summary string, answer func(*Handler, context.Context, Query) (Answer, error)) route {
	return newRoute[Answer](http.MethodGet, at, summary, func(h *Handler, w http.ResponseWriter, r *http.Request, q Query) error {
		a, err := answer(h, r.Context(), q)
		if err != nil {
			return err
		}
		return writeJSON(w, http.StatusOK, a)
	})
}

func post[Query, Answer any](at, summary string, answer func(*Handler, context.Context, Query) (Answer, error)) route {
	r := get(at, summary, answer)
	r.method = http.MethodPost
	return r
}

// maxJSONBytes is room for the longest ID and the longest note, escaped.
const maxJSONBytes = 64 << 10

// postJSON is a route that takes one JSON object, whatever its Content-Type: curl's default is a form's.
func postJSON[Body, Answer any](at, summary string, answer func(*Handler, context.Context, Body) (Answer, error)) route {
	r := newRoute[Answer](http.MethodPost, at, summary, func(h *Handler, w http.ResponseWriter, r *http.Request, _ noQuery) error {
		var body Body
		if err := decodeObject(http.MaxBytesReader(w, r.Body, maxJSONBytes), &body); err != nil {
			return Errorf(CodeBadRequest, "the body must be one JSON object: %v", err)
		}
		a, err := answer(h, r.Context(), body)
		if err != nil {
			return err
		}
		return writeJSON(w, http.StatusOK, a)
	})
	r.body = reflect.TypeFor[Body]()
	return r
}

func decodeObject(body io.Reader, into any) error {
	decoder := json.NewDecoder(body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("more follows it")
	}
	return nil
}

func (r route) evenWhileLoading() route       { r.needsEngine = false; return r }
func (r route) taking(mediaType string) route { r.bodyType = mediaType; return r }
func (r route) giving(mediaType string) route { r.answerType = mediaType; return r }
