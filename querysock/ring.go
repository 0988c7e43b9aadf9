package querysock

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Ring is a block of sources and targets with more edges between them than
// their degrees explain, and the evidence for that.
type Ring struct {
	// ID stays the same as members come and go. It is empty where nothing
	// follows rings over time.
	ID string `json:"id,omitempty"`

	Score    float64 `json:"score"`          // log-likelihood ratio, less the cost of naming the members
	Lift     float64 `json:"lift"`           // Edges / Expected
	Edges    int     `json:"edges"`          // from Sources to Targets
	Expected float64 `json:"expected_edges"` // in a random graph of the same degrees
	Density  float64 `json:"density"`
	Sources  Set     `json:"sources"`
	Targets  Set     `json:"targets"`

	// Lockstep is 0 if each target's edges are as spread in time as everyone's,
	// and rises by 1 each time that they are e times closer together.
	Lockstep float64 `json:"lockstep"`
	// Standing marks one of the site's own groups, as opposed to a campaign.
	Standing bool `json:"standing"`

	// The edges date from FirstSeen to LastSeen, and the middle 80% of them
	// from BusyFrom to BusyUntil.
	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"`
	BusyFrom  time.Time `json:"busy_from"`
	BusyUntil time.Time `json:"busy_until"`

	// Accounts counts each member once, even one that is on both sides.
	// NewAccounts of them appeared at or after NewSince, shortly before the
	// ring got busy.
	Accounts    int       `json:"accounts"`
	NewAccounts int       `json:"new_accounts"`
	NewSince    time.Time `json:"new_since"`

	// Members is sorted by ID. Alerts leave it out.
	Members []RingMember `json:"members,omitempty"`
	// EdgeList has the edges that now run from Sources to Targets, if the query asked for them.
	EdgeList []Edge `json:"edge_list,omitzero"`
}

// RingMember is the evidence against one account of a [Ring].
type RingMember struct {
	ID     string  `json:"id"`
	Source bool    `json:"source"`
	Target bool    `json:"target"`
	Inside int     `json:"inside"` // its edges in the ring
	Degree int     `json:"degree"` // all its edges out if it is a source, and in if a target
	Share  float64 `json:"share"`  // Inside / Degree
	New    bool    `json:"new"`
}

// Cut returns r with at most limit entries in each list; 0 means all.
func (r Ring) Cut(limit int) Ring {
	if limit > 0 {
		r.Sources.IDs = r.Sources.IDs[:min(limit, len(r.Sources.IDs))]
		r.Targets.IDs = r.Targets.IDs[:min(limit, len(r.Targets.IDs))]
		r.Members = r.Members[:min(limit, len(r.Members))]
	}
	return r
}

// Member finds an account in r.Members.
func (r Ring) Member(id string) (RingMember, bool) {
	i, ok := slices.BinarySearchFunc(r.Members, id, func(m RingMember, id string) int {
		return strings.Compare(m.ID, id)
	})
	if !ok {
		return RingMember{}, false
	}
	return r.Members[i], true
}

// AlertKind says what an [Alert] is about.
type AlertKind string

// The kinds of alert.
const (
	RingOpened   AlertKind = "ring_opened"
	RingGrew     AlertKind = "ring_grew"
	RingClosed   AlertKind = "ring_closed"
	SurgeOpened  AlertKind = "surge_opened"
	SurgeGrew    AlertKind = "surge_grew"
	SurgeClosed  AlertKind = "surge_closed"
	DensityAbove AlertKind = "density_above"
	DensityBelow AlertKind = "density_below"
)

// Alert is something that a person on call should hear of.
type Alert struct {
	// ID is the same on every delivery of this alert, so duplicates can be dropped.
	ID   string    `json:"id"`
	Kind AlertKind `json:"kind"`
	Seq  uint64    `json:"seq"`
	Time time.Time `json:"time"` // the clock, not the wall's
	// Graph names the graph that it is about, in a fleet.
	Graph string `json:"graph,omitempty"`

	// Ring is the ring now or, if it closed, at its last alert. Long lists of
	// IDs are cut, so that an alert fits in a Kafka record.
	Ring *Ring `json:"ring,omitempty"`
	// Surge is the same for a surge.
	Surge *Surge `json:"surge,omitempty"`
	// Reason says why either closed: its edges "expired" or were "removed", its
	// accounts are "ignored", or it was "displaced" by too many others.
	Reason string `json:"reason,omitempty"`
	// Joined and Left are the accounts that one that grew has gained and
	// lost since its last alert.
	Joined *Set `json:"joined,omitempty"`
	Left   *Set `json:"left,omitempty"`

	// Density is the densest core's, which crossed Threshold.
	Density   float64 `json:"density,omitempty"`
	Threshold float64 `json:"threshold,omitempty"`
}

// String describes a in one line, which names no account.
func (a Alert) String() string {
	r := a.Ring
	switch {
	case a.Kind == DensityAbove:
		return fmt.Sprintf("the densest core's density rose to %.2f, past %g", a.Density, a.Threshold)
	case a.Kind == DensityBelow:
		return fmt.Sprintf("the densest core's density fell to %.2f, under %g", a.Density, a.Threshold)
	case a.Surge != nil && a.Kind == SurgeClosed:
		return closedText(a.Surge.ID, a.Reason)
	case a.Surge != nil:
		return fmt.Sprintf("%s %s: %s, score %.0f", a.Surge.ID, strings.TrimPrefix(string(a.Kind), "surge_"), a.Surge.Evidence(), a.Surge.Score)
	case r == nil:
		return string(a.Kind)
	case a.Kind == RingClosed:
		return closedText(r.ID, a.Reason)
	}
	return fmt.Sprintf("%s %s: %d sources, %d targets, %d edges where %.1f are expected, score %.0f",
		r.ID, strings.TrimPrefix(string(a.Kind), "ring_"), r.Sources.Size, r.Targets.Size, r.Edges, r.Expected, r.Score)
}

func closedText(id, reason string) string {
	if reason == "" {
		return id + " closed"
	}
	return id + " closed: " + reason
}
