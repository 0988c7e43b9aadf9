package local

import (
	"context"
	"sync"
)

// standing is a vertex's part in a strong search.
type standing struct {
	// mark is the last pass that kept the vertex. It is a member if that is the latest pass.
	mark    int32
	in, out int32 // its degrees among the members
}

var standings sync.Pool

type strong struct {
	meter
	g     Graph
	state []standing
	mark  int32
}

// Strong starts from vertices that hold the answer, and takes v's strong component
// and that component's (k,l)-core in turn until they agree.
func Strong(ctx context.Context, g Graph, within []int32, v int32, k, l, budget int) ([]int32, error) {
	t := borrow[standing](&standings, g.Len())
	defer t.giveBack(&standings, within)
	s := strong{newMeter(ctx, budget), g, t.entries, 1}
	for _, w := range within {
		s.state[w].mark = s.mark
	}
	for s.state[v].mark == s.mark && s.err == nil {
		s.keepReached(v, g.Out)
		component := s.keepReached(v, g.In)
		if s.keepCore(component, k, l) && s.err == nil {
			return component, nil
		}
	}
	return nil, s.err
}

// keepReached keeps the members that can be reached from v by next, and returns them.
func (s *strong) keepReached(v int32, next func(int32) []int32) []int32 {
	member := s.mark
	s.mark++
	s.state[v].mark = s.mark
	reached := []int32{v}
	for i := 0; i < len(reached); i++ {
		for _, w := range s.read(next(reached[i])) {
			if s.state[w].mark == member {
				s.state[w].mark, reached = s.mark, append(reached, w)
			}
		}
	}
	return reached
}

// keepCore keeps the members' (k,l)-core, and reports whether that is all of them.
func (s *strong) keepCore(members []int32, k, l int) bool {
	count := func(list []int32) (n int32) {
		for _, w := range s.read(list) {
			if s.state[w].mark == s.mark {
				n++
			}
		}
		return n
	}
	for _, v := range members {
		s.state[v].in, s.state[v].out = count(s.g.In(v)), count(s.g.Out(v))
	}
	var removed []int32
	weaken := func(list []int32, in, out int32) {
		for _, w := range s.read(list) {
			if state := &s.state[w]; state.mark == s.mark {
				if state.in, state.out = state.in-in, state.out-out; int(state.in) < k || int(state.out) < l {
					state.mark, removed = 0, append(removed, w)
				}
			}
		}
	}
	weaken(members, 0, 0)
	for i := 0; i < len(removed); i++ {
		weaken(s.g.Out(removed[i]), 1, 0)
		weaken(s.g.In(removed[i]), 0, 1)
	}
	return len(removed) == 0
}
