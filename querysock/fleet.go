package querysock

// Fleet is a fleet of daemons, as one of them sees it.
type Fleet struct {
	Name    string        `json:"name"`
	Members []FleetMember `json:"members"`
	// Holds and Leads are this member's graphs.
	Holds  []string     `json:"holds"`
	Leads  []string     `json:"leads"`
	Graphs []FleetGraph `json:"graphs"`
}

// FleetMember is one daemon of a [Fleet].
type FleetMember struct {
	URL   string   `json:"url"`
	Holds []string `json:"holds"`
	Leads []string `json:"leads"`
}

// FleetGraph says where one graph is, by the members' URLs.
type FleetGraph struct {
	Name    string   `json:"name"`
	Leader  string   `json:"leader"` // empty while it has none
	Holders []string `json:"holders"`
	Ready   []string `json:"ready"` // the holders that have caught up
}
