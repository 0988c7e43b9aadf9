package querysock

// CatchUp is the progress of a daemon that is so far behind that it reads on without its indexes, and then
// builds them once. Until then, answers are of the last state that it indexed.
type CatchUp struct {
	Stage       string  `json:"stage"`        // "reading" or "building"
	Seq         uint64  `json:"seq"`          // how far it has read
	Edges       int     `json:"edges"`        // live at that point
	Behind      int     `json:"behind"`       // records still to read
	SecondsLeft float64 `json:"seconds_left"` // an estimate
}
