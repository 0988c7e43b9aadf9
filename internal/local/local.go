// Package local finds the community around given vertices. Its work is in
// proportion to the part of the graph that it reads, however large the rest.
package local

import (
	"context"
	"errors"
	"math"
	"sync"
)

// Graph is what a search reads: see algo.Graph.
type Graph interface {
	Len() int
	Out(v int32) []int32
	In(v int32) []int32
	Near(v int32) []int32
}

// ErrOverBudget ends a search that would read more than it may.
var ErrOverBudget = errors.New("the search is over its budget")

// meter stops a search when its context ends or its budget runs out.
type meter struct {
	ctx                      context.Context
	spent, budget, nextCheck int
	err                      error
}

func newMeter(ctx context.Context, budget int) meter {
	if budget == 0 {
		budget = math.MaxInt
	}
	return meter{ctx: ctx, budget: budget}
}

// charge pays for reading that many edges, and reports whether the search may go on.
func (m *meter) charge(edges int) bool {
	m.spent += edges + 1
	if m.spent > m.nextCheck && m.err == nil {
		m.nextCheck = min(m.spent+1<<16, m.budget)
		m.err = m.ctx.Err()
		if m.spent > m.budget {
			m.err = ErrOverBudget
		}
	}
	return m.err == nil
}

// read charges for a list that the search is about to read. Once the search must
// stop it returns nothing, so that every loop runs dry and only err matters.
func (m *meter) read(list []int32) []int32 {
	if !m.charge(len(list)) {
		return nil
	}
	return list
}

// table holds a value for each vertex. It comes from a pool, all zero, and must go
// back so: a search then pays only for the entries that it used.
type table[T any] struct{ entries []T }

func borrow[T any](pool *sync.Pool, n int) *table[T] {
	if t, ok := pool.Get().(*table[T]); ok && len(t.entries) >= n {
		return t
	}
	// The headroom spares a growing graph a new table for every search.
	return &table[T]{make([]T, n+n/4)}
}

func (t *table[T]) giveBack(pool *sync.Pool, used []int32) {
	var zero T
	for _, v := range used {
		t.entries[v] = zero
	}
	pool.Put(t)
}
