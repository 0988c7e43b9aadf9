package querysock

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"time"
)

// A client that takes longer than writeTimeout over one chunk of an answer is dropped.
const (
	writeTimeout = 30 * time.Second
	writeChunk   = 256 << 10
)

// writeJSON returns the status that it sent.
func writeJSON(w http.ResponseWriter, status int, answer any) int {
	var body bytes.Buffer
	if err := json.NewEncoder(&body).Encode(answer); err != nil {
		return writeError(w, &Error{CodeInternal, err.Error()})
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(body.Len()))
	w.WriteHeader(status)
	_ = writePatiently(w, body.Bytes()) // there is nobody left to tell
	return status
}

func writeError(w http.ResponseWriter, e *Error) int {
	status, known := statuses[e.Code]
	if !known {
		status = http.StatusInternalServerError
	}
	if e.Code == CodeOverloaded || e.Code == CodeUnready {
		w.Header().Set("Retry-After", "1")
	}
	return writeJSON(w, status, failure{e})
}

// writePatiently waits for a client that keeps reading, however long the answer.
func writePatiently(w http.ResponseWriter, data []byte) error {
	for chunk := range slices.Chunk(data, writeChunk) {
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)) // only a real connection has one
		if _, err := w.Write(chunk); err != nil {
			return err
		}
	}
	return nil
}
