package detect

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/detect/internal/rings"
	"github.com/thicket-graph/thicket/detect/internal/scene"
	"github.com/thicket-graph/thicket/detect/internal/surges"
	"github.com/thicket-graph/thicket/maintain"
)

// Findings are the rings and surges of one state of a graph. They must not be changed.
type Findings struct {
	State maintain.State
	// Rings has the campaigns and then the standing groups, each best first.
	Rings []Ring
	// Surges has the best first, and plain bursts last.
	Surges []Surge

	// scene is what a search looked at, and whole says that it looked at all of it.
	scene *scene.Scene
	whole bool
	index memberIndex
}

// Ring is a block of sources and targets with more edges between them than
// their degrees explain. docs/detection.md defines its evidence.
type Ring struct {
	// ID stays the same as members come and go. It is set by [Monitor.Observe], as is Open.
	ID string `json:"id"`
	// Open says that it has raised an alert, and has not closed.
	Open bool `json:"-"`

	Sources  []string `json:"source_ids"` // sorted
	Targets  []string `json:"target_ids"` // sorted
	Edges    int      `json:"edges"`
	Expected float64  `json:"expected_edges"` // in a random graph of the same degrees
	Score    float64  `json:"score"`
	Lockstep float64  `json:"lockstep"` // 0 if its edges are as spread in time as everyone's
	Standing bool     `json:"standing"` // it is one of the site's own groups, and no campaign

	// The edges date from FirstSeen to LastSeen, and the middle 80% of them
	// from BusyFrom to BusyUntil.
	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"`
	BusyFrom  time.Time `json:"busy_from"`
	BusyUntil time.Time `json:"busy_until"`

	// NewAccounts of its Accounts appeared at or after NewSince, shortly before it got busy.
	Accounts    int       `json:"accounts"`
	NewAccounts int       `json:"new_accounts"`
	NewSince    time.Time `json:"new_since"`

	// Members is sorted by ID. Alerts leave it out.
	Members []Member `json:"-"`
}

// Member is one account's part in a [Ring].
type Member struct {
	ID             string
	Source, Target bool
	Inside         int // its edges in the ring
	Degree         int // all its edges out if it is a source, and in if a target
	New            bool
}

// Surge is one target gaining sources that are unlike everyone else's.
type Surge struct {
	// ID and Open are as for a [Ring].
	ID   string `json:"id"`
	Open bool   `json:"-"`

	Target string `json:"target"`
	// Kind says what is unusual about the sources: they are "new", or "idle"
	// but for this edge. A "burst" has ordinary sources, and raises no alert.
	Kind    string   `json:"kind"`
	Sources []string `json:"source_ids"` // those of that kind, sorted
	Score   float64  `json:"score"`

	// The target gained Edges from From to Until. Usual is how many Sources there would be.
	From       time.Time `json:"from"`
	Until      time.Time `json:"until"`
	Edges      int       `json:"edges"`
	Usual      float64   `json:"usual"`
	NewSources int       `json:"new_sources"`

	// InRing says that the sources are mostly a ring's, whose alert covers it.
	InRing bool `json:"in_ring"`
}

func describeRing(s *scene.Scene, r rings.Ring) Ring {
	// A few old edges between members say nothing of when the ring began, so
	// that is judged from the bulk of them.
	last, tenth := len(r.Edges)-1, len(r.Edges)/10
	from, until := utc(r.Edges[tenth].Time), utc(r.Edges[last-tenth].Time)
	ring := Ring{
		Sources: sortedIDs(s, r.Sources), Targets: sortedIDs(s, r.Targets),
		Edges: len(r.Edges), Expected: r.Expected, Score: r.Score, Lockstep: math.Round(1000*r.Lockstep)/1000 + 0, Standing: r.Standing,
		FirstSeen: utc(r.Edges[0].Time), LastSeen: utc(r.Edges[last].Time),
		BusyFrom: from, BusyUntil: until, NewSince: from.Add(-until.Sub(from) / 2),
	}
	ring.Members = describeMembers(s, r, ring.NewSince)
	ring.Accounts = len(ring.Members)
	for _, m := range ring.Members {
		if m.New {
			ring.NewAccounts++
		}
	}
	return ring
}

func describeMembers(s *scene.Scene, r rings.Ring, newSince time.Time) []Member {
	byVertex := map[int32]*Member{}
	members := make([]Member, 0, len(r.Sources)+len(r.Targets))
	member := func(v int32) *Member {
		if byVertex[v] == nil {
			members = append(members, Member{ID: ownID(s, v), New: !utc(s.Graph().Appeared(v)).Before(newSince)})
			byVertex[v] = &members[len(members)-1]
		}
		return byVertex[v]
	}
	for _, v := range r.Sources {
		m := member(v)
		m.Source = true
		m.Degree, _ = s.Degrees(v)
	}
	for _, v := range r.Targets {
		m := member(v)
		_, in := s.Degrees(v)
		m.Target, m.Degree = true, m.Degree+in
	}
	for _, e := range r.Edges {
		byVertex[e.Src].Inside++
		byVertex[e.Dst].Inside++
	}
	slices.SortFunc(members, func(a, b Member) int { return strings.Compare(a.ID, b.ID) })
	return members
}

func describeSurge(s *scene.Scene, found surges.Surge) Surge {
	return Surge{
		Target: ownID(s, found.Target), Kind: found.Kind, Sources: sortedIDs(s, found.Sources), Score: found.Score,
		From: utc(found.From), Until: utc(found.Until), Edges: found.Edges, Usual: found.Usual, NewSources: found.Fresh,
	}
}

func utc(nanoseconds int64) time.Time { return time.Unix(0, nanoseconds).UTC() }

func sortedIDs(s *scene.Scene, vertices []int32) []string {
	ids := make([]string, len(vertices))
	for i, v := range vertices {
		ids[i] = ownID(s, v)
	}
	slices.Sort(ids)
	return ids
}

func (f *Findings) sort() {
	slices.SortStableFunc(f.Rings, func(a, b Ring) int {
		return cmp.Or(falseFirst(a.Standing, b.Standing), cmp.Compare(b.Score, a.Score), strings.Compare(a.Sources[0], b.Sources[0]))
	})
	slices.SortFunc(f.Surges, func(a, b Surge) int {
		return cmp.Or(falseFirst(a.Kind == surges.Burst, b.Kind == surges.Burst), cmp.Compare(b.Score, a.Score), strings.Compare(a.Target, b.Target))
	})
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// ownID is a copy, since findings outlive the graph whose memory an ID shares.
func ownID(s *scene.Scene, v int32) string { return strings.Clone(s.Graph().ID(v)) }
