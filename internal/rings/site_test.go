package rings

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

var epoch = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

func minute(m int) time.Time { return epoch.Add(time.Duration(m) * time.Minute) }

// site is an engine that holds 3,000 random follows, made at minute 0.
type site struct {
	t      *testing.T
	engine *maintain.Engine
	ignore Ignore
}

func newSite(t *testing.T) *site {
	engine, err := maintain.New(maintain.Config{})
	if err != nil {
		t.Fatal(err)
	}
	s, rng := &site{t: t, engine: engine}, rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		s.apply(maintain.Add, 0, name("user", rng.IntN(1000)), name("user", rng.IntN(1000)))
	}
	return s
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

func (s *site) detect() *Detection {
	s.t.Helper()
	d, err := Detect(s.t.Context(), s.engine.Freeze(), s.ignore)
	if err != nil {
		s.t.Fatal(err)
	}
	return d
}
