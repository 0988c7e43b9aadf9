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

// StrongQuery asks for the strongly connected (K,L)-core around Vertex.
type StrongQuery struct {
	Vertex int32
	K, L   int // a member's least in-degree and out-degree among the members
	// Candidate is true of every member of the answer. The D-Forest's (K,L)-core is the best such test.
	// If it is nil, degrees stand in.
	Candidate func(v int32) bool
	// Budget, unless zero, is about how many edges the search may read.
	Budget int
}

// Strong is IDX-SQ. It takes the vertex's strong component among the candidates,
// and that component's (K,L)-core, in turn until they agree.
func Strong(ctx context.Context, g Graph, q StrongQuery) ([]int32, error) {
	if q.Candidate == nil {
		q.Candidate = func(v int32) bool { return len(g.In(v)) >= q.K && len(g.Out(v)) >= q.L }
	}
	if !q.Candidate(q.Vertex) {
		return nil, nil
	}
	t := borrow[standing](&standings, g.Len())
	s := strong{newMeter(ctx, q.Budget), g, t.entries, 1}
	defer t.giveBack(&standings, s.admit(q.Vertex, q.Candidate))
	for s.err == nil {
		component := s.keepReached(q.Vertex, g.In)
		if s.keepCore(component, q.K, q.L) && s.err == nil {
			return component, nil
		}
		if s.state[q.Vertex].mark != s.mark {
			break
		}
		s.keepReached(q.Vertex, g.Out)
	}
	return nil, s.err
}

// admit makes members of the candidates that v can reach, and returns them.
func (s *strong) admit(v int32, candidate func(int32) bool) []int32 {
	s.state[v].mark = s.mark
	reached := []int32{v}
	for i := 0; i < len(reached); i++ {
		for _, w := range s.read(s.g.Out(reached[i])) {
			if s.state[w].mark == 0 && candidate(w) {
				s.state[w].mark, reached = s.mark, append(reached, w)
			}
		}
	}
	return reached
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
				state.in, state.out = state.in-in, state.out-out
				if int(state.in) < k || int(state.out) < l {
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
