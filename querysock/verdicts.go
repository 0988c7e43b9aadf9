package querysock

import (
	"context"
	"encoding/json"
	"math/big"
	"time"

	"github.com/thicket-graph/thicket/internal/caller"
	"github.com/thicket-graph/thicket/maintain"
)

const maxNoteBytes = 4096

// VerdictRequest is a verdict on either a case or an account. It replaces the one before it.
type VerdictRequest struct {
	Case    string `json:"case,omitempty"`
	Vertex  string `json:"vertex,omitempty"`
	Verdict string `json:"verdict"` // [Fraud], [Legit] or [None]
	Note    string `json:"note,omitempty"`
}

// VerdictReceipt says that a verdict is durable, and counts toward risk.
type VerdictReceipt struct {
	Moment
	Case   string `json:"case,omitempty"`
	Vertex string `json:"vertex,omitempty"`
	Judgement
	Labelled Set `json:"labelled"` // the accounts that it applies to
}

// LabelsQuery asks for the accounts that verdicts have labelled.
type LabelsQuery struct {
	Vertex string `param:"vertex" help:"list only this account"`
	Paging
}

// Labels answers [LabelsQuery], by ID.
type Labels struct {
	Moment
	Labels []Label `json:"labels"`
	Next   string  `json:"next,omitempty"`
}

// Label is the verdict that holds for an account: its own, or else the latest on a case that labels it.
type Label struct {
	Vertex string `json:"vertex"`
	Case   string `json:"case,omitempty"`
	Judgement
}

// Forgotten says that an account is erased, and counts the records that had it.
type Forgotten struct {
	Moment
	InGraph   bool `json:"in_graph"`
	Cases     int  `json:"cases"`
	Alerts    int  `json:"alerts"`
	Snapshots int  `json:"snapshots"`
	Rejected  int  `json:"rejected"`
}

// verdictBody and forgetBody take an ID as updates do: as text, or as an integer.
type verdictBody struct {
	Case    string   `json:"case,omitempty"`
	Vertex  vertexID `json:"vertex,omitempty"`
	Verdict string   `json:"verdict"`
	Note    string   `json:"note,omitempty"`
}

type forgetBody struct {
	Vertex vertexID `json:"vertex"`
}

type vertexID string

func (id *vertexID) UnmarshalJSON(text []byte) error {
	if _, isInteger := new(big.Int).SetString(string(text), 10); isInteger {
		*id = vertexID(text)
		return nil
	}
	return json.Unmarshal(text, (*string)(id))
}

func (h *Handler) judge(ctx context.Context, body verdictBody) (receipt VerdictReceipt, err error) {
	v := VerdictRequest{body.Case, string(body.Vertex), body.Verdict, body.Note}
	switch {
	case h.options.Judge == nil:
		return receipt, needsDaemon("verdicts")
	case (v.Case == "") == (v.Vertex == ""):
		return receipt, Errorf(CodeBadRequest, "give either case or vertex")
	case len(v.Vertex) > maintain.MaxIDLength:
		return receipt, Errorf(CodeBadRequest, "vertex: an ID is at most %d bytes", maintain.MaxIDLength)
	case v.Verdict != Fraud && v.Verdict != Legit && v.Verdict != None:
		return receipt, Errorf(CodeBadRequest, "verdict: %.40q is not fraud, legit or none", v.Verdict)
	case len(v.Note) > maxNoteBytes:
		return receipt, Errorf(CodeBadRequest, "note: it has %d bytes, and the most is %d", len(v.Note), maxNoteBytes)
	}
	judgement := Judgement{Verdict: v.Verdict, Note: v.Note, By: caller.Name(ctx), At: time.Now().UTC()}
	receipt, err = h.options.Judge(ctx, v, judgement)
	receipt.Moment, receipt.Case, receipt.Vertex, receipt.Judgement = h.now(), v.Case, v.Vertex, judgement
	return receipt, err
}

func (h *Handler) labels(ctx context.Context, q LabelsQuery) (Labels, error) {
	if h.options.Labels == nil {
		return Labels{}, needsDaemon("verdicts")
	}
	labels, err := h.options.Labels(ctx, q)
	labels.Moment, labels.Labels = h.now(), append([]Label{}, labels.Labels...)
	return labels, err
}

func (h *Handler) forget(ctx context.Context, body forgetBody) (Forgotten, error) {
	if h.options.Forget == nil {
		return Forgotten{}, needsDaemon("a store to erase from")
	}
	if body.Vertex == "" || len(body.Vertex) > maintain.MaxIDLength {
		return Forgotten{}, Errorf(CodeBadRequest, "vertex: an ID is 1 to %d bytes", maintain.MaxIDLength)
	}
	forgotten, err := h.options.Forget(ctx, string(body.Vertex))
	forgotten.Moment = h.now()
	return forgotten, err
}

// Judge records a verdict, and returns once it is durable.
func (c *Client) Judge(ctx context.Context, v VerdictRequest) (VerdictReceipt, error) {
	return tell[VerdictReceipt](ctx, c, "/v1/verdicts", v)
}

// Labels returns a page of the accounts that verdicts have labelled.
func (c *Client) Labels(ctx context.Context, q LabelsQuery) (Labels, error) {
	return ask[Labels](ctx, c, "/v1/labels", q)
}

// Forget erases an account from the graph and from all that the daemon stores.
func (c *Client) Forget(ctx context.Context, vertex string) (Forgotten, error) {
	return tell[Forgotten](ctx, c, "/v1/forget", forgetBody{vertexID(vertex)})
}
