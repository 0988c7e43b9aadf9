package access

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/thicket-graph/thicket/internal/caller"
	"github.com/thicket-graph/thicket/querysock"
)

// Guard serves the API to those who have a token, and pages, which may be nil, to anyone: they hold no data.
//
// A token counts only in the Authorization header. A browser never adds that by itself, as it would a
// cookie, so another site cannot forge a request.
func Guard(tokens *Tokens, api, pages http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		path := r.URL.Path
		switch {
		case path == "/healthz", path == "/readyz":
			api.ServeHTTP(w, r)
		case pages != nil && path != "/metrics" && !strings.HasPrefix(path, "/v1"):
			pages.ServeHTTP(w, r)
		default:
			tokens.serve(w, r, api)
		}
	})
}

func (t *Tokens) serve(w http.ResponseWriter, r *http.Request, api http.Handler) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	refuse := func(code querysock.Code, message string) {
		(&querysock.Error{Code: code, Message: message}).ServeHTTP(w, r)
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	switch holder := t.holderOf(strings.TrimSpace(token)); {
	case holder == nil || !strings.EqualFold(scheme, "Bearer"):
		w.Header().Set("WWW-Authenticate", `Bearer realm="thicket"`)
		w.Header().Set("Connection", "close") // a stranger keeps none
		refuse(querysock.CodeUnauthorized, "this needs a token from the daemon's --tokens: set THICKET_TOKEN, or send Authorization: Bearer TOKEN")
	case r.URL.Path == "/v1/backup":
		refuse(querysock.CodeForbidden, "a backup writes to the daemon's machine, so only its socket takes one")
	case !holder.write && r.Method != http.MethodGet && r.Method != http.MethodHead:
		refuse(querysock.CodeForbidden, "this token may only read")
	default:
		// The dashboard shows who is signed in, and what they may do.
		w.Header().Set("Thicket-User", url.PathEscape(holder.name))
		w.Header().Set("Thicket-Role", map[bool]string{false: "read", true: "write"}[holder.write])
		ctx, cancel := context.WithCancel(caller.With(r.Context(), holder.name))
		defer cancel()
		defer context.AfterFunc(holder.valid, cancel)()
		api.ServeHTTP(w, r.WithContext(ctx))
	}
}
