package querysock

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/thicket-graph/thicket/internal/termtext"
)

// A client that takes longer than writeTimeout over one chunk of an answer is dropped.
const (
	writeTimeout = 30 * time.Second
	writeChunk   = 256 << 10
)

// writeJSON has written nothing if it fails.
func writeJSON(w http.ResponseWriter, status int, answer any) error {
	var body bytes.Buffer
	if err := json.NewEncoder(&body).Encode(answer); err != nil {
		return err
	}
	text := termtext.JSON(body.Bytes()) // curl prints it on terminals
	if l, ok := w.(*lease); ok {
		if err := l.need(int64(body.Cap() + len(text))); err != nil {
			return err
		}
	}
	w.Header().Set("Content-Type", jsonType)
	w.Header().Set("Content-Length", strconv.Itoa(len(text)))
	w.WriteHeader(status)
	_ = writePatiently(w, text) // there is nobody left to tell
	return nil
}

// writeError returns the status that it sent.
func writeError(w http.ResponseWriter, e *Error) int {
	if e.Code == CodeOverloaded || e.Code == CodeUnready {
		w.Header().Set("Retry-After", "1")
	}
	_ = writeJSON(w, e.Status(), failure{e}) // two strings always encode
	return e.Status()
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
