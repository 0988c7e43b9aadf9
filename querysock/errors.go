package querysock

import (
	"cmp"
	"fmt"
	"net/http"
)

// Code says what kind of failure an [Error] is.
type Code string

// The codes, with their HTTP statuses.
const (
	CodeBadRequest    Code = "bad_request"    // 400: a bad or unknown parameter, or a bad update
	CodeUnauthorized  Code = "unauthorized"   // 401: no valid token
	CodeForbidden     Code = "forbidden"      // 403: not with this token, or not over TCP
	CodeUnknownCase   Code = "unknown_case"   // 404
	CodeUnknownVertex Code = "unknown_vertex" // 404
	CodeUnknownRoute  Code = "unknown_route"  // 404
	CodeWrongMethod   Code = "wrong_method"   // 405
	CodeWrongMode     Code = "wrong_mode"     // 409: not available as the daemon was started
	CodeTooLarge      Code = "too_large"      // 413
	CodeInternal      Code = "internal"       // 500
	CodeUnready       Code = "unready"        // 503: loading, stopping, or not ingesting
	CodeOverloaded    Code = "overloaded"     // 503: past a limit; try again
	CodeTimeout       Code = "timeout"        // 503: a long query ran out of time
)

var statuses = map[Code]int{
	CodeBadRequest:    http.StatusBadRequest,
	CodeUnauthorized:  http.StatusUnauthorized,
	CodeForbidden:     http.StatusForbidden,
	CodeUnknownCase:   http.StatusNotFound,
	CodeUnknownVertex: http.StatusNotFound,
	CodeUnknownRoute:  http.StatusNotFound,
	CodeWrongMethod:   http.StatusMethodNotAllowed,
	CodeWrongMode:     http.StatusConflict,
	CodeTooLarge:      http.StatusRequestEntityTooLarge,
	CodeInternal:      http.StatusInternalServerError,
	CodeUnready:       http.StatusServiceUnavailable,
	CodeOverloaded:    http.StatusServiceUnavailable,
	CodeTimeout:       http.StatusServiceUnavailable,
}

// Error is a refusal. The client returns one, and a hook in [Options] returns one to choose the status.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// Status returns the HTTP status that goes with e's code.
func (e *Error) Status() int { return cmp.Or(statuses[e.Code], http.StatusInternalServerError) }

// ServeHTTP answers a request with the refusal.
func (e *Error) ServeHTTP(w http.ResponseWriter, _ *http.Request) { writeError(w, e) }

// Errorf returns an [*Error].
func Errorf(code Code, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

// failure is the body of every answer but a 200.
type failure struct {
	Error *Error `json:"error"`
}
