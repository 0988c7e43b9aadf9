package detect

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

var epoch = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

func minute(m int) time.Time { return epoch.Add(time.Duration(m) * time.Minute) }

// site is an engine that is fed made-up follows.
type site struct {
	t      *testing.T
	engine *maintain.Engine
	window time.Duration
	rng    *rand.Rand
	ignore []string
}

const day = 24 * 60 // minutes

func emptySite(t *testing.T, window time.Duration) *site {
	engine, err := maintain.New(maintain.Config{Window: window, Influence: maintain.Newest})
	if err != nil {
		t.Fatal(err)
	}
	return &site{t: t, engine: engine, window: window, rng: rand.New(rand.NewPCG(1, 1))}
}

// newSite has 3,000 random follows, all made at minute 0.
func newSite(t *testing.T) *site {
	s := emptySite(t, 0)
	s.live(0, 1, 3000)
	return s
}

// livelySite has a window of 30 days, and 30 days of follows up to minute 0.
func livelySite(t *testing.T) *site {
	s := emptySite(t, 30*day*time.Minute)
	s.live(-30*day, 0, 6000)
	return s
}

// live adds random follows among 1,000 users, evenly over some minutes.
func (s *site) live(from, until, count int) {
	for i := range count {
		s.apply(maintain.Add, from+i*(until-from)/count, name("user", s.rng.IntN(1000)), name("user", s.rng.IntN(1000)))
	}
}

// spread adds every edge from the sources to the targets, each at a random minute.
func (s *site) spread(from, until int, sources, targets []string) {
	var updates []maintain.Update
	for _, src := range sources {
		for _, dst := range targets {
			updates = append(updates, maintain.Update{Src: src, Dst: dst, Time: minute(from + s.rng.IntN(until-from)).UnixNano()})
		}
	}
	slices.SortStableFunc(updates, func(a, b maintain.Update) int { return cmp.Compare(a.Time, b.Time) })
	if err := s.engine.Apply(updates); err != nil {
		s.t.Fatal(err)
	}
}

func name(kind string, i int) string { return fmt.Sprintf("%s%03d", kind, i) }

func names(kind string, from, until int) (list []string) {
	for i := from; i < until; i++ {
		list = append(list, name(kind, i))
	}
	return list
}

func (s *site) apply(op maintain.Op, at int, src, dst string) {
	s.t.Helper()
	if err := s.engine.Apply([]maintain.Update{{Op: op, Src: src, Dst: dst, Time: minute(at).UnixNano(), Weight: 1}}); err != nil {
		s.t.Fatal(err)
	}
}

// all adds or removes every edge from the sources to the targets.
func (s *site) all(op maintain.Op, at int, sources, targets []string) {
	for _, src := range sources {
		for _, dst := range targets {
			s.apply(op, at, src, dst)
		}
	}
}

func (s *site) detect() *Findings { return s.search(NewMonitor(Settings{Window: s.window})) }

func (s *site) search(m *Monitor) *Findings {
	s.t.Helper()
	m.Ignore(s.ignore)
	found, err := m.Search(s.t.Context(), s.engine.Freeze())
	if err != nil {
		s.t.Fatal(err)
	}
	return found
}

func (s *site) glance(m *Monitor) *Findings {
	s.t.Helper()
	found, err := m.Glance(s.t.Context(), s.engine.Freeze())
	if err != nil {
		s.t.Fatal(err)
	}
	return found
}
