package querysock

import "net/http"

func (h *Handler) serveUpdates(w http.ResponseWriter, r *http.Request, _ noQuery) error {
	if h.options.Updates == nil {
		return Errorf(CodeWrongMode, "this socket takes no updates, since the graph comes from Kafka or a file: send them there")
	}
	body, release, err := h.bodies.read(w, r)
	if err != nil {
		return err
	}
	defer release()
	receipt, err := h.options.Updates(r.Context(), body)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, receipt)
}
