package ringsearch

import (
	"cmp"
	"iter"
	"slices"
)

// queue holds the candidates by score and by member, so that taking one of
// thousands costs only as much as those that it touches.
type queue struct {
	ranked []*candidate // best first
	latest []int32      // by node: its latest entry in holds, or 0
	holds  []hold
	all    []*candidate // by serial
}

// hold says that a candidate has a node, and links to the one that had it before.
type hold struct{ serial, earlier int32 }

func newQueue(nodes int) queue {
	return queue{latest: make([]int32, nodes), holds: make([]hold, 1)}
}

func byFallingScore(a, b *candidate) int {
	return cmp.Or(cmp.Compare(b.score, a.score), a.serial-b.serial)
}

func (q *queue) add(c *candidate) {
	c.serial = len(q.all)
	q.all = append(q.all, c)
	at, _ := slices.BinarySearchFunc(q.ranked, c, byFallingScore)
	q.ranked = slices.Insert(q.ranked, at, c)
	for _, members := range c.members {
		for _, v := range members {
			q.holds = append(q.holds, hold{int32(c.serial), q.latest[v]})
			q.latest[v] = int32(len(q.holds) - 1)
		}
	}
}

// best returns nil if there is no candidate.
func (q *queue) best() *candidate {
	for ; len(q.ranked) > 0; q.ranked = q.ranked[1:] {
		if !q.ranked[0].gone {
			return q.ranked[0]
		}
	}
	return nil
}

// overlapping yields, best first, the candidates that share members with b, and how many.
func (q *queue) overlapping(b block) iter.Seq2[*candidate, int] {
	var found []*candidate
	for _, members := range b.members {
		for _, v := range members {
			for i := q.latest[v]; i > 0; i = q.holds[i].earlier {
				c := q.all[q.holds[i].serial]
				if c.gone {
					continue
				}
				if c.shared == 0 {
					found = append(found, c)
				}
				c.shared++
			}
		}
	}
	slices.SortFunc(found, byFallingScore)
	shared := make([]int, len(found))
	for i, c := range found {
		shared[i], c.shared = c.shared, 0
	}
	return func(yield func(*candidate, int) bool) {
		for i, c := range found {
			if !yield(c, shared[i]) {
				return
			}
		}
	}
}

// rescore drops the candidates that no longer score on g.
func (q *queue) rescore(g *Graph) {
	for _, c := range q.ranked {
		if !c.gone {
			c.score = g.score(c.tally, c.returns)
			c.gone = c.score <= 0
		}
	}
	q.ranked = slices.DeleteFunc(q.ranked, func(c *candidate) bool { return c.gone })
	slices.SortFunc(q.ranked, byFallingScore)
}
