// Package maintain keeps a live graph and its indexes exact under a stream of updates.
//
// An [Engine] takes updates through [Engine.Apply] and answers through [Engine.Read].
// It does no I/O and reads no clock: its state is a function of its [Config] and the
// updates, however they were batched. PageRank alone moves when the caller says so.
package maintain

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/thicket-graph/thicket/internal/graph"
)

// The errors of queries. They come wrapped with details.
var (
	ErrUnknownVertex = errors.New("unknown vertex")
	ErrNotKept       = errors.New("not kept")
)

var errNotARecord = errors.New("no engine saves such a record")

// Engine is a live graph with its indexes. Its methods are safe for concurrent use.
type Engine struct {
	config Config

	mu      sync.RWMutex
	ledger  *ledger
	indexes indexes
	ranks   pageRanks
	delta   delta
	pasts   graph.Pasts

	refreshing sync.Mutex

	// These copies answer at once while a long batch holds mu.
	summary struct {
		sync.Mutex
		state   State
		stats   Stats
		unsaved int
	}
}

// New returns an engine with an empty graph.
func New(c Config) (*Engine, error) {
	return start(c, func(*Engine) error { return nil })
}

// Restore returns an engine in a saved state. The pages hold, in any order, the
// records left by applying every result of [Engine.TakeChanges]. If c has a shorter
// window than the state was saved with, the older edges expire.
func Restore(c Config, pages iter.Seq2[Changes, error]) (*Engine, error) {
	return start(c, func(e *Engine) error {
		return e.ledger.load(func(yield func(Changes, error) bool) {
			pages(func(page Changes, err error) bool {
				if page.X > 0 {
					e.indexes.guess = [2]int{page.X, page.Y}
				}
				return yield(page, err)
			})
		})
	})
}

func start(c Config, load func(*Engine) error) (*Engine, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	e := &Engine{config: c}
	e.indexes.config, e.indexes.standing = &e.config, e.standing
	e.ledger = newLedger(c, &e.indexes.graph)
	if err := load(e); err != nil {
		return nil, err
	}
	e.ledger.endBatch(new(delta))
	e.indexes.buildGraph(e.ledger)
	var unranked sync.WaitGroup
	unranked.Go(func() { e.indexes.build(Densest | Forest) })
	if c.Influence == PageRank {
		e.ranks, _ = rank(context.Background(), &e.indexes.graph, e.ledger.seq, e.ledger.shape) // it fails only if cancelled
	}
	e.indexes.build(ICP)
	unranked.Wait()
	e.publish()
	return e, nil
}

// Config returns the configuration that the engine was made with.
func (e *Engine) Config() Config { return e.config }

// Check says why Apply would refuse u, or returns nil.
func (e *Engine) Check(u *Update) error {
	if u.Op == SetInfluence && e.config.Influence != Given {
		return fmt.Errorf("op: influence can be set only when it is %v, and here it is %v", Given, e.config.Influence)
	}
	return u.Validate()
}

// Apply takes all the updates, in order, or if one fails [Engine.Check] none.
// On return every index is exact. It keeps no reference to its argument.
//
// Larger batches cost less for each update: the indexes see only the net change,
// and are built afresh when that is a large part of the graph.
func (e *Engine) Apply(updates []Update) error { return e.ApplyNoting(updates, nil) }

// ApplyNoting is [Engine.Apply] that also calls outdated, unless that is nil, with the index of
// each update that counts toward [Stats.Outdated]. The function must not call the engine.
func (e *Engine) ApplyNoting(updates []Update, outdated func(i int)) error {
	for i := range updates {
		if err := e.Check(&updates[i]); err != nil {
			return fmt.Errorf("update %d: %w", i+1, err)
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for i := range updates {
		before := e.ledger.outdated
		e.ledger.apply(&updates[i])
		if outdated != nil && e.ledger.outdated != before {
			outdated(i)
		}
	}
	e.endBatch()
	return nil
}

// Erase forgets a vertex wholly: its edges, its remembered removes and its given influence. The next
// [Engine.TakeChanges] drops their saved records. It does not count toward Seq, and a later
// update may bring the ID back. It reports whether anything was known of the vertex.
func (e *Engine) Erase(id string) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	l := e.ledger
	v, known := l.accounts.slots[id]
	if !known {
		return false
	}
	for ends, i := range l.pairs.slots {
		if ends.Src == v || ends.Dst == v {
			l.set(i, absent, Never, weight{})
		}
	}
	a := l.editAccount(v)
	a.given, a.removedAt = 0, Never
	kept := l.expiry
	l.expiry = nil
	for _, item := range kept {
		if item.ID >= 0 && l.pairs.At(item.ID).state != absent || item.ID < 0 && item.ID != ^v {
			l.expiry.Push(item)
		}
	}
	e.endBatch()
	return true
}

// Advance moves the clock forward to a time in Unix nanoseconds. It is a Tick that does not count toward Seq.
func (e *Engine) Advance(clock int64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.ledger.advance(clock)
	e.endBatch()
}

// Preset is [Engine.Apply] for updates that are no part of the stream, such as the influences
// of a file. They do not count toward Seq, so each must be a SetInfluence.
func (e *Engine) Preset(updates []Update) error {
	for i := range updates {
		if updates[i].Op != SetInfluence {
			return fmt.Errorf("update %d: only influence can be preset", i+1)
		} else if err := e.Check(&updates[i]); err != nil {
			return fmt.Errorf("update %d: %w", i+1, err)
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for i := range updates {
		e.ledger.apply(&updates[i])
	}
	e.ledger.seq -= uint64(len(updates))
	e.endBatch()
	return nil
}

func (e *Engine) endBatch() {
	e.ledger.endBatch(&e.delta)
	e.pasts.Preserve(&e.indexes.graph, e.delta.removed, e.delta.added)
	e.indexes.follow(e.ledger, &e.delta)
	e.publish()
}

// Read calls read with the current state, which stands still until read returns.
// Updates wait meanwhile, so read should copy what it needs and be quick. Of the
// engine's own methods it may call only Config, Check, State, Stats and Unsaved.
func (e *Engine) Read(read func(*View) error) error {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return read(&View{e})
}

// Freeze returns the graph as it is now. See [View.Freeze].
func (e *Engine) Freeze() *Frozen {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.freeze()
}

// TakeChanges returns what must be saved to bring the saved state up to date.
// Only an engine from [Restore] keeps records of its changes.
func (e *Engine) TakeChanges() Changes {
	e.mu.Lock()
	defer e.mu.Unlock()
	c, state := e.ledger.takeChanges(), e.state()
	c.Seq, c.Clock = state.Seq, state.Clock
	if e.indexes.densest != nil {
		c.X, c.Y = e.indexes.densest.Pair()
	}
	e.publish()
	return c
}

// Unsaved returns an upper bound on the number of records that TakeChanges would return.
func (e *Engine) Unsaved() int {
	e.summary.Lock()
	defer e.summary.Unlock()
	return e.summary.unsaved
}

// State returns the state after the last batch. It does not wait for one that is under way.
func (e *Engine) State() State {
	e.summary.Lock()
	defer e.summary.Unlock()
	return e.summary.state
}

// Stats returns the counts after the last batch. It does not wait for one that is under way.
func (e *Engine) Stats() Stats {
	e.summary.Lock()
	defer e.summary.Unlock()
	return e.summary.stats
}

func (e *Engine) publish() {
	e.summary.Lock()
	defer e.summary.Unlock()
	e.summary.state, e.summary.stats, e.summary.unsaved = e.state(), e.indexes.stats, e.ledger.journal.size()
	e.summary.stats.SelfLoops, e.summary.stats.Outdated = e.ledger.selfLoops, e.ledger.outdated
}

func (e *Engine) state() State {
	s := e.ledger.state()
	s.InfluenceSeq = s.Seq
	if e.ranksAreOld() {
		s.InfluenceSeq = e.ranks.seq
	}
	return s
}

// Verify compares the graph with the records of its edges, and each index with a
// static build. It holds up updates for about as long as a start takes.
func (e *Engine) Verify(ctx context.Context) error {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.indexes.verify(ctx, e.ledger)
}
