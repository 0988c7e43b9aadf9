package querysock

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/thicket-graph/thicket/internal/exporttext"
)

// The verdicts that a person can give. None takes an earlier one back.
const (
	Fraud = "fraud"
	Legit = "legit"
	None  = "none"
)

// Paging asks for one page of a list.
type Paging struct {
	Count int    `param:"count" default:"100" range:"1,10000" help:"most to list on a page"`
	After string `param:"after" help:"list the page that follows the one whose next was this"`
}

// CasesQuery asks for stored cases.
type CasesQuery struct {
	Open    *bool  `param:"open" help:"list only those that are still going on, or only those that are over"`
	Verdict string `param:"verdict" enum:"fraud,legit,none" help:"list only those with this verdict"`
	Vertex  string `param:"vertex" help:"list only those that this account was ever in"`
	Order   string `param:"order" default:"newest" enum:"newest,priority" help:"which come first"`
	Paging
	Limit Limit `param:"limit" default:"100" help:"most IDs to list of each set; 0 for all"`
}

// Cases answers [CasesQuery].
type Cases struct {
	Moment
	Cases []CaseSummary `json:"cases"`
	Total int           `json:"total"`          // on all pages
	Next  string        `json:"next,omitempty"` // for [Paging.After], unless this page is the last
}

// CaseSummary is a ring or a surge that opened an alert. Its times are on the graph's clock.
type CaseSummary struct {
	ID    string `json:"id"`              // the ring's or the surge's
	Kind  string `json:"kind"`            // "ring" or "surge"
	Graph string `json:"graph,omitempty"` // in a fleet

	Open    bool       `json:"open"` // it is still going on
	Opened  time.Time  `json:"opened"`
	Closed  *time.Time `json:"closed"`
	Verdict string     `json:"verdict"`
	Score   float64    `json:"score"` // at its peak
	// Priority orders a queue. It is the score while the case awaits a verdict, or has changed much since
	// one of legit; a tenth of that once it is over; and otherwise 0.
	Priority float64 `json:"priority"`

	// Sources and Targets are all who were ever in it, and Edges counts all that ever ran between them.
	Sources Set `json:"sources"`
	Targets Set `json:"targets"`
	Edges   int `json:"edges"`
	// Cut names the lists that outgrew what a case keeps: "members", "edges" or "timeline".
	Cut []string `json:"cut,omitempty"`
}

// CaseQuery asks for one case.
type CaseQuery struct {
	ID string `param:"id,required" help:"the ID of the case, which is its ring's or its surge's"`
	Listing
}

// Case answers [CaseQuery].
type Case struct {
	Moment
	CaseSummary
	// Ring or Surge is the evidence when the score was at its peak.
	Ring  *Ring  `json:"ring,omitempty"`
	Surge *Surge `json:"surge,omitempty"`
	// Labelled are the members that a verdict on the case applies to: those whose edges lie mostly in it.
	Labelled Set         `json:"labelled"`
	Timeline []CaseEvent `json:"timeline"` // oldest first
	// EdgeList has its edges as they last were, expired ones too, if the query asked for them.
	EdgeList []Edge `json:"edge_list,omitzero"`
}

// CaseEvent is an alert of a case, or a verdict on it.
type CaseEvent struct {
	Kind string    `json:"kind"` // an [AlertKind], or "verdict"
	Time time.Time `json:"time"` // on the graph's clock
	Text string    `json:"text"`

	Alert  string `json:"alert,omitempty"`  // its ID
	Silent bool   `json:"silent,omitempty"` // it was not raised, since the case is legit
	*Judgement
}

// Judgement is a verdict, with who gave it and when.
type Judgement struct {
	Verdict string    `json:"verdict,omitempty"`
	Note    string    `json:"note,omitempty"`
	By      string    `json:"by,omitempty"` // a token's name, or the user on the socket
	At      time.Time `json:"at,omitzero"`  // on the wall clock
}

// casesRequest is what the route takes. The client asks only for JSON.
type casesRequest struct {
	CasesQuery
	Format string `param:"format" default:"json" enum:"json,csv" help:"how to answer"`
}

func (h *Handler) serveCases(w http.ResponseWriter, r *http.Request, q casesRequest) error {
	if h.options.Cases == nil {
		return needsDaemon("cases")
	}
	cases, err := h.options.Cases(r.Context(), q.CasesQuery)
	if err != nil {
		return err
	}
	cases.Moment, cases.Cases = h.now(), append([]CaseSummary{}, cases.Cases...)
	if q.Format == "csv" {
		writeCasesCSV(w, cases)
		return nil
	}
	return writeJSON(w, http.StatusOK, cases)
}

// writeCasesCSV has the next page in a header, since a table has no place for it.
func writeCasesCSV(w http.ResponseWriter, cases Cases) {
	text := []byte("id,kind,graph,open,opened,closed,verdict,score,priority,sources,targets,edges,first_target\n")
	for _, c := range cases.Cases {
		var closed, target string
		if c.Closed != nil {
			closed = c.Closed.Format(time.RFC3339)
		}
		if len(c.Targets.IDs) > 0 {
			target = exporttext.CSV(c.Targets.IDs[0])
		}
		text = fmt.Appendf(text, "%s,%s,%s,%t,%s,%s,%s,%.2f,%.2f,%d,%d,%d,%s\n", c.ID, c.Kind, c.Graph, c.Open, c.Opened.Format(time.RFC3339),
			closed, c.Verdict, c.Score, c.Priority, c.Sources.Size, c.Targets.Size, c.Edges, target)
	}
	w.Header().Set("Content-Type", csvType)
	if cases.Next != "" {
		w.Header().Set("Thicket-Next", cases.Next)
	}
	_ = writePatiently(w, text) // there is nobody left to tell
}

func (h *Handler) oneCase(ctx context.Context, q CaseQuery) (Case, error) {
	if h.options.Case == nil {
		return Case{}, needsDaemon("cases")
	}
	found, err := h.options.Case(ctx, q)
	found.Moment = h.now()
	return found, err
}

// Cases returns a page of stored cases.
func (c *Client) Cases(ctx context.Context, q CasesQuery) (Cases, error) {
	return ask[Cases](ctx, c, "/v1/cases", q)
}

// Case returns one case in full.
func (c *Client) Case(ctx context.Context, q CaseQuery) (Case, error) {
	return ask[Case](ctx, c, "/v1/case", q)
}
