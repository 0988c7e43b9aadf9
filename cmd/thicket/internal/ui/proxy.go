package ui

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/querysock"
)

// shownRoutes are the only ones passed on, so a route added to the daemon is closed until a view needs it.
var shownRoutes = []string{
	"alerts", "closest", "community", "densest", "forest", "history",
	"influential", "rings", "skyline", "status", "vertex", "xycore",
}

// codeNoDaemon is the proxy's own code, for a question that the daemon did not answer.
const codeNoDaemon querysock.Code = "no_daemon"

// proxy passes a query to the daemon, and its answer or refusal back.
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
	if !slices.Contains(shownRoutes, strings.TrimPrefix(r.URL.Path, "/v1/")) {
		return nil, querysock.Errorf(querysock.CodeUnknownRoute, "the dashboard does not pass on %.80q: ask the daemon's socket", r.URL.Path)
	}
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, querysock.Errorf(querysock.CodeBadRequest, "%v", err)
	}
	err = p.client.Get(r.Context(), r.URL.Path, query, &answer)
	return answer, err
}
