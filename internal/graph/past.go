package graph

import (
	"slices"
	"sync"
)

// Past is a graph as it once was. It shares the lists that have not changed since, so it costs
// nothing to make, and it may be read while the graph is edited.
type Past struct {
	shared []list // an entry is read only until it is in saved, and written only after
	arena  []int32

	mu    sync.Mutex
	saved map[int32]pastList
}

type pastList struct {
	near            []int32
	inStart, outEnd int32
}

func (l *list) past(arena []int32) pastList { return pastList{l.in(arena), l.inStart, l.outEnd} }

// Len returns the number of vertex slots.
func (p *Past) Len() int { return len(p.shared) }

// Out lists the targets of v's edges.
func (p *Past) Out(v int32) []int32 { l := p.list(v); return l.near[:l.outEnd] }

// In lists the sources of the edges into v.
func (p *Past) In(v int32) []int32 { l := p.list(v); return l.near[l.inStart:] }

// Near lists v's neighbours in either direction, each once.
func (p *Past) Near(v int32) []int32 { return p.list(v).near }

func (p *Past) list(v int32) pastList {
	p.mu.Lock()
	defer p.mu.Unlock()
	if l, ok := p.saved[v]; ok {
		return l
	}
	return p.shared[v].past(p.arena)
}

// save keeps l as v's list, and reports whether it had none yet.
func (p *Past) save(v int32, l pastList) bool {
	// Only the writer changes saved, so it can look without the lock.
	if _, ok := p.saved[v]; ok || int(v) >= len(p.shared) {
		return false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.saved[v] = l
	return true
}

// Pasts are the open pasts of one graph. The zero value has none.
type Pasts struct {
	mu   sync.Mutex
	open []*Past
}

// Open returns g as it is now, until release is called. No edit may be under way.
func (s *Pasts) Open(g *Graph) (past *Past, release func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	past = &Past{shared: g.lists, arena: g.arena, saved: map[int32]pastList{}}
	s.open = append(s.open, past)
	return past, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.open = slices.DeleteFunc(s.open, func(p *Past) bool { return p == past })
	}
}

// Preserve must be called before the edges are added to g or removed.
// It leaves their ends' lists to the pasts, and gives g copies.
func (s *Pasts) Preserve(g *Graph, changes ...[]Edge) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.open) == 0 {
		return
	}
	for _, edges := range changes {
		for _, e := range edges {
			s.preserve(g, e.Src)
			s.preserve(g, e.Dst)
		}
	}
}

func (s *Pasts) preserve(g *Graph, v int32) {
	if int(v) >= g.Len() {
		return
	}
	l, taken := g.lists[v].past(g.arena), false
	for _, past := range s.open {
		taken = past.save(v, l) || taken
	}
	if taken {
		room := roomFor(int32(len(l.near)))
		g.reserve(int(room) + 1)
		g.move(v, room)
	}
}
