package coretree

import "github.com/thicket-graph/thicket/internal/graph"

// search finds the pieces of one node's component. A group grows from each seed, a
// few edges at a turn, and groups that meet become one. A group that runs out is a
// piece, and the last group left need not be explored, so the work is bounded by the
// smaller pieces. Two groups also meet when they touch the same child's subtree,
// which usually ends the search within the first turns.
type search struct {
	trees *Trees
	k     int
	node  int32
	stamp uint64

	seen    []int32 // by vertex: 1 + its index in found; all zero between searches
	found   []finding
	groups  []group
	open    int     // the groups that have neither merged nor run out
	turns   []int32 // groups, in the order of their turns
	claimed []int32 // the children that some group has touched
	pieces  []int32 // the groups that ran out
	path    []int32
}

type finding struct {
	vertex, group int32
	scanned       int32 // how many of its neighbours
	next          int32 // in its group's queue, or -1
}

type group struct {
	parent     int32
	head, tail int32 // the findings left to scan; head is -1 for none
	seed       int32
	node       int32 // a piece's new node
}

// turnLength keeps a hub from being scanned whole while a small group waits. The first turns are
// shorter, since most searches end in them.
const firstTurn, turnLength = 4, 32

func (s *search) grow(n int) { s.seen = graph.Lengthen(s.seen, n) }

func (s *search) begin(t *Trees, k int, node int32) {
	s.trees, s.k, s.node = t, k, node
	s.stamp++
}

func (s *search) end() {
	for _, f := range s.found {
		s.seen[f.vertex] = 0
	}
	s.found, s.groups, s.turns, s.claimed, s.open = s.found[:0], s.groups[:0], s.turns[:0], s.claimed[:0], 0
}

func (s *search) start(v int32) {
	if s.seen[v] != 0 {
		return
	}
	g := int32(len(s.groups))
	s.groups = append(s.groups, group{parent: g, head: -1, seed: v})
	s.open++
	if !s.reach(g, v, s.trees.nodeOf(v, s.k)) {
		s.turns = append(s.turns, g)
	}
}

// run fills in s.pieces, and returns a vertex of the one piece that is not among them.
func (s *search) run() int32 {
	for length := firstTurn; s.open > 1; length = min(2*length, turnLength) {
		round := s.turns
		s.turns = s.turns[:0]
		for _, g := range round {
			if s.open == 1 || s.turn(g, length) {
				s.turns = append(s.turns, g)
			}
		}
	}
	return s.groups[s.turns[0]].seed
}

// turn scans a few edges for g, and reports whether g is still open.
func (s *search) turn(g int32, budget int) bool {
	t := s.trees
	level := t.nodes[s.node].level
	var owners [turnLength]int32
	for budget > 0 {
		at := s.groups[g].head
		if at < 0 {
			s.open--
			s.pieces = append(s.pieces, g)
			return false
		}
		rest := t.graph.Near(s.found[at].vertex)[s.found[at].scanned:]
		if len(rest) == 0 {
			s.groups[g].head = s.found[at].next
			continue
		}
		rest = rest[:min(len(rest), budget)]
		budget -= len(rest)
		t.nodesOf(rest, s.k, &owners)
		for i, w := range rest {
			s.found[at].scanned++
			if n := owners[i]; t.nodes[n].level >= level && s.reach(g, w, n) {
				return false
			}
		}
	}
	return true
}

// nodesOf is nodeOf for a few vertices. It has no branch, so that their reads of memory overlap.
func (t *Trees) nodesOf(vertices []int32, k int, nodes *[turnLength]int32) {
	for i, v := range vertices {
		span := t.seats.Spans[v]
		inside := int32(k-int(span.Depth)) >> 31
		nodes[i] = t.seats.Cells[(span.Start+uint32(k))&uint32(inside)].node & inside
	}
}

// reach adds v, which n owns, to the open group g. It reports whether g has merged into another.
func (s *search) reach(g, v, n int32) bool {
	if at := s.seen[v]; at != 0 {
		return s.merge(g, s.found[at-1].group)
	}
	at := int32(len(s.found))
	s.found = append(s.found, finding{vertex: v, group: g, next: -1})
	s.seen[v] = at + 1
	s.extend(g, at, at)
	if n == s.node {
		return false
	}
	return s.merge(g, s.claim(n, g))
}

// claim returns the group that first touched the child whose subtree holds n, which may be g, now.
func (s *search) claim(n, g int32) int32 {
	nodes := s.trees.nodes
	s.path = s.path[:0]
	for nodes[n].parent != s.node {
		if nodes[n].stamp == s.stamp {
			n = nodes[n].note
			break
		}
		s.path = append(s.path, n)
		n = nodes[n].parent
	}
	for _, above := range s.path {
		nodes[above].stamp, nodes[above].note = s.stamp, n
	}
	if nodes[n].stamp != s.stamp {
		nodes[n].stamp, nodes[n].note = s.stamp, g
		s.claimed = append(s.claimed, n)
	}
	return nodes[n].note
}

// merge joins the open group g to other's, and reports whether they were apart.
func (s *search) merge(g, other int32) bool {
	other = s.find(other)
	if other == g {
		return false
	}
	me := &s.groups[g]
	me.parent = other
	s.open--
	if me.head >= 0 {
		s.extend(other, me.head, me.tail)
	}
	return true
}

// extend appends a chain of findings to g's queue.
func (s *search) extend(g, head, tail int32) {
	me := &s.groups[g]
	if me.head < 0 {
		me.head = head
	} else {
		s.found[me.tail].next = head
	}
	me.tail = tail
}

func (s *search) find(g int32) int32 {
	for s.groups[g].parent != g {
		s.groups[g].parent = s.groups[s.groups[g].parent].parent
		g = s.groups[g].parent
	}
	return g
}
