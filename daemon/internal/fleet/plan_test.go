package fleet

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"
)

// A simulation has members carry out each plan, and catch up when it says.
type simulation struct {
	offers []offer
	graphs []string
	copies int
	joined int64
	last   plan
}

func (s *simulation) join() {
	s.joined++
	name := fmt.Sprint("m", s.joined)
	s.offers = append(s.offers, offer{peer: peer{URL: name, Key: name}, Started: s.joined, Copies: s.copies, Graphs: s.graphs})
}

func (s *simulation) rebalance() {
	s.last = decide(slices.Clone(s.offers))
	for i := range s.offers {
		o := &s.offers[i]
		v := view{s.last, slices.Index(s.last.Members, o.peer)}
		o.Accepted, o.Leads, o.Stored = true, v.leads(v.self), v.holds(v.self)
		o.Assigned = v.graphsWhere(func(g *placement) bool { return slices.Contains(g.Assigned, v.self) })
		o.Ready = slices.DeleteFunc(slices.Clone(o.Ready), func(name string) bool { return !slices.Contains(o.Stored, name) })
	}
}

// catchUp has each holder catch up by chance, and returns how many did.
func (s *simulation) catchUp(rng *rand.Rand, chance float64) (count int) {
	for i := range s.offers {
		o := &s.offers[i]
		for _, name := range o.Stored {
			if !slices.Contains(o.Ready, name) && rng.Float64() < chance {
				o.Ready, count = append(o.Ready, name), count+1
			}
		}
	}
	return count
}

func (s *simulation) readyCopies(graph string) (count int) {
	for _, o := range s.offers {
		if slices.Contains(o.Ready, graph) {
			count++
		}
	}
	return count
}

func (s *simulation) settle(rng *rand.Rand) (moved int) {
	for range 3 {
		s.rebalance()
		moved += s.catchUp(rng, 1)
	}
	return moved
}

func newSimulation(graphs, copies int) *simulation {
	s := &simulation{copies: copies}
	for g := range graphs {
		s.graphs = append(s.graphs, strconv.Itoa(g))
	}
	s.join()
	return s
}

func TestNoPlanTakesACopyAwayAndEachSettlesEven(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := newSimulation(1+rng.IntN(30), 1+rng.IntN(3))
		for range 20 {
			if rng.IntN(3) == 0 && len(s.offers) > 1 {
				gone := rng.IntN(len(s.offers))
				s.offers = slices.Delete(s.offers, gone, gone+1)
			} else if rng.IntN(2) == 0 {
				s.join()
			}
			s.catchUp(rng, 0.5)
			had := map[string]int{}
			for _, name := range s.graphs {
				had[name] = s.readyCopies(name)
			}
			s.rebalance()
			for _, g := range s.last.Graphs {
				if has := s.readyCopies(g.Name); has < min(had[g.Name], s.copies) || has > 0 && !slices.Contains(g.Ready, g.Leader) {
					t.Fatalf("seed %d: it had %d ready copies, and now %+v", seed, had[g.Name], g)
				}
			}
		}

		s.settle(rng)
		settled, loads := s.last, []int{}
		for _, o := range s.offers {
			loads = append(loads, len(o.Stored))
		}
		for _, g := range settled.Graphs {
			if len(g.holders()) != min(s.copies, len(s.offers)) || g.Leader == nobody {
				t.Fatalf("seed %d: %+v among %d members", seed, g, len(s.offers))
			}
		}
		if moved := s.settle(rng); slices.Max(loads)-slices.Min(loads) > 1 || moved > 0 || !reflect.DeepEqual(leaders(settled), leaders(s.last)) {
			t.Fatalf("seed %d: loads %v, and then %d moved", seed, loads, moved)
		}
	}
}

func leaders(p plan) (members []int) {
	for _, g := range p.Graphs {
		members = append(members, g.Leader)
	}
	return members
}

func TestOnlyANewMembersShareMoves(t *testing.T) {
	s, rng := newSimulation(24, 2), rand.New(rand.NewPCG(1, 0))
	s.settle(rng)
	for _, share := range []int{24, 16, 12} {
		s.join()
		if moved := s.settle(rng); moved != share {
			t.Errorf("%d copies were made for a share of %d", moved, share)
		}
		if leads := len(s.offers[len(s.offers)-1].Leads); leads < share/2-1 {
			t.Errorf("it leads %d of its %d graphs", leads, share)
		}
	}
}

func TestNewcomerWithOtherSettingsIsRefusedWhateverItsClockSays(t *testing.T) {
	p := decide([]offer{
		{peer: peer{"a", "new"}, Started: 1, Copies: 2, Settings: map[string]string{"--window": "1h", "--later": "x"}},
		{peer: peer{"b", "old"}, Started: 2, Copies: 2, Settings: map[string]string{"--window": "2h"}, Accepted: true},
	})
	if why := p.Refused["new"]; len(p.Members) != 1 || why != `--window is "1h" here and "2h" in the fleet` {
		t.Errorf("plan = %+v", p)
	}
}
