package querysock

import (
	"bytes"
	"errors"
	"net/http"
)

const (
	maxBodyBytes       = 64 << 20
	maxBodyBytesAtOnce = 4 * maxBodyBytes // past it, requests wait their turn unread
)

func (h *Handler) serveUpdates(w http.ResponseWriter, r *http.Request, _ noQuery) error {
	if h.options.Updates == nil {
		return Errorf(CodeWrongMode, "this socket takes no updates, since the graph comes from Kafka or a file: send them there")
	}
	tooLarge := Errorf(CodeTooLarge, "a request holds at most %d MiB: send the updates in several", maxBodyBytes>>20)
	room := r.ContentLength
	if room > maxBodyBytes {
		return tooLarge
	} else if room < 0 {
		room = maxBodyBytes
	}
	if err := h.bodyBytes.Acquire(r.Context(), room); err != nil {
		return err
	}
	defer h.bodyBytes.Release(room)

	var body bytes.Buffer
	body.Grow(int(r.ContentLength) + bytes.MinRead)
	if _, err := body.ReadFrom(http.MaxBytesReader(w, r.Body, maxBodyBytes)); errors.As(err, new(*http.MaxBytesError)) {
		return tooLarge
	} else if err != nil {
		return Errorf(CodeBadRequest, "the request broke off, and none of it was applied: %v", err)
	}
	receipt, err := h.options.Updates(r.Context(), body.Bytes())
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, receipt)
}
