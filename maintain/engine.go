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
)

// The errors of queries. They come wrapped with details.
var (
	ErrUnknownVertex = errors.New("unknown vertex")
	ErrNotKept       = errors.New("not kept")
	// ErrOverBudget comes only from a view made by [View.Within].
	ErrOverBudget = errors.New("the answer is too large to copy while updates wait")
)

// Engine is a live graph with its indexes. Its methods are safe for concurrent use.
//
// The indexes either follow the ledger, batch by batch under mu, or stand still on a frozen copy of
// it. Then the ledger moves on and new indexes are built without mu, so that no reader waits.
type Engine struct {
	config Config

	writing  sync.Mutex // held to change anything, before mu
	ledger   *ledger
	deferred bool
	delta    delta
	stats    Stats

	mu      sync.RWMutex
	indexes *indexes

	freezing sync.Mutex // lets readers freeze side by side
	frozen   *Frozen    // of the indexes' state, or nil

	refreshing sync.Mutex

	summary summary
}

// summary answers at once, whatever holds the other locks.
type summary struct {
	sync.Mutex
	state, applied State
	stats          Stats
	unsaved        int
	core           *coreCopy     // of state, or nil
	sorted         [2]sortedSide // of an earlier core, to sort the next from
}

// New returns an engine with an empty graph.
func New(c Config) (*Engine, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	e := &Engine{config: c, ledger: newLedger(c)}
	e.indexes = &indexes{standings: standings{config: &e.config}}
	return e, e.rebuild(context.Background(), pageRanks{}, [2]int{}, keepRanks)
}

// Restore returns an engine in a saved state. The pages hold, in any order, the
// records left by applying every result of [Engine.TakeChanges]. If c has a shorter
// window than the state was saved with, the older edges expire.
func Restore(c Config, pages iter.Seq2[Changes, error]) (*Engine, error) {
	e, err := RestoreDeferred(c, pages)
	if err != nil {
		return nil, err
	}
	return e, e.CatchUp(context.Background())
}

// RestoreDeferred is [Restore] without the builds. The engine is as after [Engine.Defer],
// and readers see an empty graph until [Engine.CatchUp].
func RestoreDeferred(c Config, pages iter.Seq2[Changes, error]) (*Engine, error) {
	e, err := New(c)
	if err != nil {
		return nil, err
	}
	e.Defer()
	e.indexes.guess, err = e.ledger.load(pages)
	if err != nil {
		return nil, err
	}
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

func (e *Engine) checkAll(updates []Update) error {
	for i := range updates {
		if err := e.Check(&updates[i]); err != nil {
			return fmt.Errorf("update %d: %w", i+1, err)
		}
	}
	return nil
}

// Apply takes all the updates, in order, or if one fails [Engine.Check] none.
// On return every index is exact. It keeps no reference to its argument.
//
// The indexes see only a batch's net change, and are built afresh when that is a
// large part of the graph. Readers do not wait for such a build.
func (e *Engine) Apply(updates []Update) error { return e.ApplyNoting(updates, nil) }

// ApplyNoting is [Engine.Apply] that also calls outdated, unless that is nil, with the index of
// each update that counts toward [Stats.Outdated]. The function must not call the engine.
func (e *Engine) ApplyNoting(updates []Update, outdated func(i int)) error {
	if err := e.checkAll(updates); err != nil {
		return err
	}
	e.batch(updates, func(l *ledger) {
		for i := range updates {
			if i%warmStretch == 0 {
				l.warm(updates[i:])
			}
			before := l.outdated
			l.apply(&updates[i])
			if outdated != nil && l.outdated != before {
				outdated(i)
			}
		}
	})
	return nil
}

// Advance moves the clock forward to a time in Unix nanoseconds. It is a Tick that does not count toward Seq.
func (e *Engine) Advance(clock int64) {
	e.batch([]Update{{Op: Tick, Time: clock}}, func(l *ledger) { l.advance(clock) })
}

// Preset is [Engine.Apply] for updates that are no part of the stream, such as the influences
// of a file, or that have been counted already. They do not count toward Seq.
func (e *Engine) Preset(updates []Update) error {
	if err := e.checkAll(updates); err != nil {
		return err
	}
	e.batch(updates, func(l *ledger) {
		for i := range updates {
			l.apply(&updates[i])
		}
		l.seq -= uint64(len(updates))
	})
	return nil
}

// Erase forgets a vertex wholly: its edges, its remembered removes and its given influence. The next
// [Engine.TakeChanges] drops their saved records. It does not count toward Seq, and a later
// update may bring the ID back. It reports whether anything was known of the vertex.
// After [Engine.Defer], readers see the vertex until [Engine.CatchUp].
func (e *Engine) Erase(id string) (known bool) {
	e.batch([]Update{{Op: RemoveVertex, Vertex: id, Time: Never}}, func(l *ledger) {
		var v int32
		v, known = l.ids.Find(id)
		if known {
			l.erase(v)
		}
	})
	e.batch(nil, func(l *ledger) { l.ids.Scrub(id, l.accountSlots) })
	e.summary.Lock()
	defer e.summary.Unlock()
	e.summary.core, e.summary.sorted = nil, [2]sortedSide{} // they may hold on to the old texts
	return known
}

// Read calls read with the current state, which stands still until read returns.
// Updates wait meanwhile, so read should copy what it needs and be quick. Of the
// engine's own methods it may call only Config, Check, State, Applied, Stats and Unsaved.
func (e *Engine) Read(read func(*View) error) error {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return read(&View{indexes: e.indexes, source: e, budget: noBudget})
}

// Freeze returns the graph as it is now. See [View.Freeze].
func (e *Engine) Freeze() *Frozen {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.freeze()
}

// freeze needs mu or writing.
func (e *Engine) freeze() *Frozen {
	e.freezing.Lock()
	defer e.freezing.Unlock()
	if e.frozen == nil {
		e.frozen = e.indexes.peek()
		if e.indexes.following {
			e.frozen.records = e.frozen.freeze()
		}
	}
	return e.frozen
}

// TakeChanges returns what must be saved to bring the saved state up to date.
// Only an engine from [Restore] keeps records of its changes.
func (e *Engine) TakeChanges() Changes {
	e.writing.Lock()
	defer e.writing.Unlock()
	c, pairs, accounts := e.takeJournal()
	e.ledger.appendStates(&c, pairs, accounts)
	return c
}

// TakeSortedChanges is [Engine.TakeChanges] for a large part of the graph, whose records would not
// fit in memory beside it. The first result has only the forgotten ones. The rest apply after those,
// and may be read once, while updates go on: pairs by the length of Src, then Src, then Dst, and
// then vertices by ID. Each page reuses the memory of the one before.
func (e *Engine) TakeSortedChanges() (forgotten Changes, rest iter.Seq[Changes]) {
	e.writing.Lock()
	defer e.writing.Unlock()
	forgotten, pairs, accounts := e.takeJournal()
	e.freezing.Lock()
	defer e.freezing.Unlock()
	return forgotten, e.ledger.freeze().sortedPages(pairs, accounts)
}

func (e *Engine) takeJournal() (c Changes, pairs, accounts []int32) {
	c, pairs, accounts = e.ledger.takeJournal()
	state := e.ledger.state()
	c.Seq, c.Clock = state.Seq, state.Clock
	if x := e.indexes; x.densest != nil && x.following {
		c.X, c.Y = x.densest.Pair()
	}
	e.publish()
	return c, pairs, accounts
}

// Unsaved returns an upper bound on the number of records that TakeChanges would return.
func (e *Engine) Unsaved() int {
	e.summary.Lock()
	defer e.summary.Unlock()
	return e.summary.unsaved
}

// State returns the state that readers see. It does not wait for a batch that is under way.
func (e *Engine) State() State {
	e.summary.Lock()
	defer e.summary.Unlock()
	return e.summary.state
}

// Applied returns the state after the last batch. After [Engine.Defer], it is ahead of [Engine.State].
func (e *Engine) Applied() State {
	e.summary.Lock()
	defer e.summary.Unlock()
	return e.summary.applied
}

// Stats returns the counts after the last batch. It does not wait for one that is under way.
func (e *Engine) Stats() Stats {
	e.summary.Lock()
	defer e.summary.Unlock()
	return e.summary.stats
}

// publish needs writing. It needs mu too if the indexes have changed.
func (e *Engine) publish() {
	s := &e.summary
	s.Lock()
	defer s.Unlock()
	s.state, s.stats, s.unsaved = e.indexes.state(), e.stats, e.ledger.unsaved()
	s.stats.SelfLoops, s.stats.Outdated = e.ledger.selfLoops, e.ledger.outdated
	s.applied = s.state
	if !e.indexes.following {
		s.applied = e.ledger.state()
		s.applied.InfluenceSeq = s.state.InfluenceSeq
	}
	if s.core != nil && !s.core.isOf(e.indexes.densest) {
		s.core = nil
	}
}

// Verify compares the graph with the records of its edges, and each index with a
// static build. It holds up updates, but no reader, for about as long as a start takes.
func (e *Engine) Verify(ctx context.Context) error {
	e.writing.Lock()
	defer e.writing.Unlock()
	return e.indexes.verify(ctx)
}
