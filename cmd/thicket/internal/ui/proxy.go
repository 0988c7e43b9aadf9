package ui

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/querysock"
)

// shownRoutes are the only queries passed on, so a route added to the daemon is closed until a view needs it.
var shownRoutes = []string{
	"alerts", "case", "cases", "closest", "community", "densest", "edges", "forest", "history",
	"influential", "labels", "rings", "risk", "skyline", "status", "surges", "vertex", "xycore",
}

// maxVerdictBytes has room for the longest note and ID, however they are escaped.
const maxVerdictBytes = 64 << 10

// codeNoDaemon is the proxy's own code, for a question that the daemon did not answer.
const codeNoDaemon querysock.Code = "no_daemon"

// proxy passes a query or a verdict to the daemon, and its answer or refusal back.
type proxy struct{ client *querysock.Client }

func (p proxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	answer, err := p.ask(r)
	w.Header().Set("Content-Type", "application/json")
	if err != nil {
		refusal, status := &querysock.Error{Code: codeNoDaemon, Message: err.Error()}, http.StatusBadGateway
		if errors.As(err, &refusal) {
			status = refusal.Status()
		}
		w.WriteHeader(status)
		answer, _ = json.Marshal(map[string]*querysock.Error{"error": refusal}) // two strings
	}
	_, _ = w.Write(answer) // fails only if the page has left
}

func (p proxy) ask(r *http.Request) (answer json.RawMessage, err error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	switch route := strings.TrimPrefix(r.URL.Path, "/v1/"); {
	case err != nil:
		return nil, querysock.Errorf(querysock.CodeBadRequest, "%v", err)
	case r.Method == http.MethodPost && route == "verdicts":
		return p.judge(r, query.Get("graph"))
	case r.Method == http.MethodGet && slices.Contains(shownRoutes, route):
		err = p.client.Get(r.Context(), r.URL.Path, query, &answer)
		return answer, err
	}
	return nil, querysock.Errorf(querysock.CodeUnknownRoute, "the dashboard does not pass on %.10s %.80q: ask the daemon", r.Method, r.URL.Path)
}

func (p proxy) judge(r *http.Request, graph string) (json.RawMessage, error) {
	var verdict querysock.VerdictRequest
	if err := json.NewDecoder(io.LimitReader(r.Body, maxVerdictBytes)).Decode(&verdict); err != nil {
		return nil, querysock.Errorf(querysock.CodeBadRequest, "want a verdict in at most %d bytes of JSON: %v", maxVerdictBytes, err)
	}
	client := p.client
	if graph != "" {
		client = client.Graph(graph)
	}
	receipt, err := client.Judge(r.Context(), verdict)
	if err != nil {
		return nil, err
	}
	return json.Marshal(receipt)
}
