package detect

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	// growth is the factor by which accounts must rise between alerts, so that there are logarithmically many.
	growth = 1.5
	// maxFormer bounds the former members that are remembered of one ring or surge.
	maxFormer = 10_000
)

// sighting is a ring or a surge as one search saw it.
type sighting struct {
	ring             *Ring
	surge            *Surge
	sources, targets []string
	edges            int
	since            time.Time
	alarming         bool // it is enough to open
	ordinary         bool // it says nothing new even of one that is open
}

func (s sighting) noun() string {
	if s.surge != nil {
		return "surge"
	}
	return "ring"
}

func (s sighting) name(id string, open bool) {
	if s.surge != nil {
		s.surge.ID, s.surge.Open = id, open
	} else if s.ring != nil {
		s.ring.ID, s.ring.Open = id, open
	}
}

// tracked is a ring or a surge followed over time. It is open once it has
// raised an alert. Its lists are sorted, and never changed in place.
type tracked struct {
	ID string `json:"id"`

	// As last seen. Its first edges of any number came at Since.
	Sources []string  `json:"sources"`
	Targets []string  `json:"targets"`
	Edges   int       `json:"edges"`
	Since   time.Time `json:"since"`

	// What people know of it: its size at the last alert, or its greatest
	// during the warm-up, and who had left it by then.
	KnownAccounts  []string `json:"known_accounts"`
	KnownEdges     int      `json:"known_edges"`
	FormerAccounts []string `json:"former_accounts,omitempty"`

	// Ring or Surge is as in its last alert.
	Alerts int    `json:"alerts"`
	Ring   *Ring  `json:"ring,omitempty"`
	Surge  *Surge `json:"surge,omitempty"`

	seen sighting // zero if the latest search missed it
	seq  uint64
}

func (t *tracked) noun() string {
	noun, _, _ := strings.Cut(t.ID, "-")
	return noun
}

// follow takes in a sighting, and returns the alert that it raises, if any.
func (t *tracked) follow(s sighting, seq uint64, warm bool) (alerts []Alert) {
	t.seen, t.seq = s, seq
	open := t.Alerts > 0
	if !open || !s.ordinary {
		t.Sources, t.Targets, t.Edges, t.Since = s.sources, s.targets, s.edges, s.since
	}
	switch {
	case !open && !warm:
		t.acceptAsUsual()
	case !open && s.alarming && t.outgrown():
		alerts = append(alerts, t.announce("opened"))
	case open && !s.ordinary && t.outgrown():
		alerts = append(alerts, t.announce("grew"))
	}
	s.name(t.ID, t.Alerts > 0)
	return alerts
}

// acceptAsUsual takes it as a part of the site's own life.
func (t *tracked) acceptAsUsual() {
	if now := union(t.Sources, t.Targets); len(now) > len(t.KnownAccounts) {
		t.know(now)
	} else {
		t.remember(now)
	}
	t.KnownEdges = max(t.KnownEdges, t.Edges)
}

func (t *tracked) know(accounts []string) {
	before := t.KnownAccounts
	t.KnownAccounts = accounts
	t.remember(before)
}

func (t *tracked) remember(accounts []string) {
	if len(t.FormerAccounts) > maxFormer {
		t.FormerAccounts = nil
	}
	t.FormerAccounts = without(union(t.FormerAccounts, accounts), t.KnownAccounts)
}

// outgrown reports whether it is much more than people know of, or half of a side is strangers to them.
func (t *tracked) outgrown() bool {
	replaced := func(side []string) bool {
		return 2*len(without(without(side, t.KnownAccounts), t.FormerAccounts)) >= len(side)
	}
	return float64(len(union(t.Sources, t.Targets))) >= growth*float64(len(t.KnownAccounts)) ||
		float64(t.Edges) >= growth*growth*float64(t.KnownEdges) ||
		replaced(t.Sources) || replaced(t.Targets)
}

// announce returns an alert about its latest sighting, and notes that people know of it.
func (t *tracked) announce(event string) Alert {
	if t.seen.ring != nil {
		t.Ring = new(*t.seen.ring)
		t.Ring.ID, t.Ring.Members = t.ID, nil
	} else {
		t.Surge = new(*t.seen.surge)
		t.Surge.ID = t.ID
	}
	before, now := t.KnownAccounts, union(t.Sources, t.Targets)
	t.know(now)
	t.KnownEdges = max(t.KnownEdges, t.Edges)

	a := t.alert(event)
	if t.Alerts > 1 {
		a.Joined, a.Left = without(now, before), without(before, now)
	}
	return a
}

func (t *tracked) alert(event string) Alert {
	t.Alerts++
	return Alert{ID: fmt.Sprintf("%s-%d", t.ID, t.Alerts), Kind: t.noun() + "_" + event, Ring: t.Ring, Surge: t.Surge}
}

func (t *tracked) forget(id string) {
	gone := []string{id}
	for _, ids := range []*[]string{&t.Sources, &t.Targets, &t.KnownAccounts, &t.FormerAccounts} {
		*ids = without(*ids, gone)
	}
	for _, ring := range []**Ring{&t.Ring, &t.seen.ring} {
		if *ring != nil {
			r := **ring
			r.Sources, r.Targets = without(r.Sources, gone), without(r.Targets, gone)
			r.Members = slices.DeleteFunc(slices.Clone(r.Members), func(m Member) bool { return m.ID == id })
			*ring = &r
		}
	}
	for _, surge := range []**Surge{&t.Surge, &t.seen.surge} {
		if *surge != nil {
			s := **surge
			s.Sources = without(s.Sources, gone)
			if s.Target == id {
				s.Target = ""
			}
			*surge = &s
		}
	}
	t.seen.sources, t.seen.targets = nil, nil
	if len(t.Sources) == 0 || len(t.Targets) == 0 {
		t.seen = sighting{}
	}
}

func union(a, b []string) []string {
	ids := slices.Concat(a, b)
	slices.Sort(ids)
	return slices.Compact(ids)
}

// without returns the IDs of a that are not in b, which is sorted. It is never nil.
func without(a, b []string) []string {
	return slices.DeleteFunc(append([]string{}, a...), func(id string) bool {
		_, found := slices.BinarySearch(b, id)
		return found
	})
}
