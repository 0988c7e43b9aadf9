package querysock

import "context"

// RiskQuery asks for the risk of some accounts, of the riskiest, or of all.
type RiskQuery struct {
	Vertices []string `param:"vertex" range:"0,1000" help:"the ID of an account; may be repeated"`
	Top      int      `param:"top" default:"10" range:"1,1000000" help:"without a vertex, list so many of the riskiest"`
	All      bool     `param:"all" help:"list every account"`
}

// Risk answers [RiskQuery]. Its moment is that of the search of the whole graph which measured the signals.
type Risk struct {
	Moment
	// Accounts are in the order asked for, or else the riskiest first.
	Accounts []Account `json:"accounts"`
	// Unknown lists the IDs asked for that have no live edge.
	Unknown []string `json:"unknown,omitempty"`

	// FraudLabels and LegitLabels count the labelled accounts that have a live edge.
	FraudLabels int `json:"fraud_labels"`
	LegitLabels int `json:"legit_labels"`
	// AUC is cross-validated over those accounts. It is nil if they are too few.
	AUC *float64 `json:"auc"`
}

// Account is one account's risk, and what lies behind it.
type Account struct {
	ID      string   `json:"id"`
	Risk    float64  `json:"risk"` // from 0 to 1
	Signals Signals  `json:"signals"`
	Reasons []string `json:"reasons"`         // the strongest first
	Label   string   `json:"label,omitempty"` // "fraud" or "legit", which makes Risk 1 or 0
	// Provisional says that the account is newer than the answer's moment, so
	// its signals are estimates from its neighbours'.
	Provisional bool `json:"provisional,omitempty"`

	// These are as in [Vertex], and of the graph as it is now.
	InDegree  int     `json:"in_degree"`
	OutDegree int     `json:"out_degree"`
	Core      *int    `json:"core"`
	DCores    []int   `json:"d_cores" nullable:"true"`
	Influence float64 `json:"influence"`
}

// Signals are the measures of an account that its risk is made of. docs/detection.md defines them.
type Signals struct {
	Life     float64 `json:"life"`     // seconds from its first live edge to its last
	Burst    float64 `json:"burst"`    // how much its edges came in the bursts of their other ends
	Fresh    float64 `json:"fresh"`    // how much it began among a crowd of other new accounts
	Group    float64 `json:"group"`    // the accounts that it reaches without passing a busy one
	Ring     float64 `json:"ring"`     // ln(1 + a campaign's score), times the share of its edges in it
	Surge    float64 `json:"surge"`    // ln(1 + the score of a surge that it is a source of), or half that for its target
	Nearness float64 `json:"nearness"` // above 0 near fraud labels, and below near legit ones
}

func (h *Handler) risk(ctx context.Context, q RiskQuery) (answer Risk, err error) {
	switch {
	case h.options.Risk == nil:
		return answer, notDetecting("risks are")
	case q.All && len(q.Vertices) > 0:
		return answer, Errorf(CodeBadRequest, "all: give either this or vertex")
	case h.options.FreshInfluence:
		if err := h.engine().RefreshInfluence(ctx); err != nil {
			return answer, err
		}
	}
	if len(q.Vertices) > 0 {
		return h.options.Risk(ctx, q)
	}
	err = h.long(ctx, 0, func(ctx context.Context) (err error) {
		answer, err = h.options.Risk(ctx, q)
		return err
	})
	return answer, err
}
