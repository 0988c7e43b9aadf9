package maintain

import "context"

// longBatch is the number of changes from which a batch may hold the lock for longer than a reader should wait.
const longBatch = 256

// Defer has later updates reach only the record of edges, which costs a small part of what the indexes do.
// Readers see the present state, under its own Seq, until [Engine.CatchUp]. It is the way through a backlog.
func (e *Engine) Defer() {
	e.writing.Lock()
	defer e.writing.Unlock()
	e.deferred = true
	e.detach()
}

// CatchUp ends [Engine.Defer]: it computes PageRank and builds the indexes, on every core, while readers
// go on with the old ones. If ctx ends first, the engine stays deferred.
func (e *Engine) CatchUp(ctx context.Context) error {
	e.writing.Lock()
	defer e.writing.Unlock()
	if !e.deferred {
		return nil
	}
	if e.ledger.sparse() {
		e.ledger, _ = e.ledger.compacted()
	}
	if err := e.rebuild(ctx, pageRanks{}, e.indexes.bestGuess(), rankAnew); err != nil {
		return err
	}
	e.deferred = false
	return nil
}

// batch runs a change to the ledger, and brings the indexes up to date. The updates tell how large it may be.
func (e *Engine) batch(updates []Update, change func(*ledger)) {
	e.writing.Lock()
	defer e.writing.Unlock()
	if !e.deferred {
		switch changes := e.ledger.mostChanges(updates); {
		case e.config.worthRebuilding(changes, e.ledger.edges):
			e.detach()
		case changes >= longBatch:
			e.copyCore()
		}
	}
	x := e.indexes
	if x.following {
		e.inPlace(change)
	} else {
		e.aside(change)
	}
	if !e.deferred && e.ledger.sparse() {
		e.detach()
		e.rebuildWithRanks()
	}
}

// mostChanges returns about how many changes the indexes may have to follow after the updates.
func (l *ledger) mostChanges(updates []Update) int {
	changes, clock := len(updates), l.clock
	for i := range updates {
		switch u := &updates[i]; u.Op {
		case Skip, SetInfluence:
		case RemoveVertex:
			if v, found := l.find(u.Vertex); found {
				changes += l.degree(v)
			}
			clock = max(clock, u.Time)
		default:
			clock = max(clock, u.Time)
		}
	}
	return changes + l.expiring(clock)
}

func (e *Engine) inPlace(change func(*ledger)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	change(e.ledger)
	e.endBatch()
	e.follow()
}

// aside changes a ledger that no reader sees.
func (e *Engine) aside(change func(*ledger)) {
	change(e.ledger)
	e.endBatch()
	switch {
	case e.deferred:
		e.publish()
	case e.config.worthRebuilding(e.delta.size(), e.ledger.edges):
		e.rebuildWithRanks()
	default:
		e.copyCore()
		e.mu.Lock()
		defer e.mu.Unlock()
		e.follow()
	}
}

func (e *Engine) endBatch() {
	e.ledger.endBatch(&e.delta)
	e.stats.Deleted += uint64(len(e.delta.removed))
	e.stats.Inserted += uint64(len(e.delta.added))
}

// follow has the indexes take the last batch. It needs mu.
func (e *Engine) follow() {
	e.indexes.records, e.indexes.following, e.frozen = &e.ledger.records, true, nil
	e.indexes.follow(&e.delta)
	e.publish()
}

// detach leaves the indexes on a frozen copy of the ledger.
func (e *Engine) detach() {
	if e.indexes.following {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.indexes.records, e.indexes.following = e.freeze().records, false
	}
}

// rebuildWithRanks replaces detached indexes and keeps their PageRank. It closes up a sparse ledger first.
func (e *Engine) rebuildWithRanks() {
	ranks := e.indexes.ranks
	if e.ledger.sparse() {
		var from []int32
		e.ledger, from = e.ledger.compacted()
		ranks = ranks.renumbered(from)
	}
	_ = e.rebuild(context.Background(), ranks, e.indexes.bestGuess(), keepRanks) // it fails only if cancelled
}

const keepRanks, rankAnew = false, true

// rebuild builds indexes of the ledger, and puts them in place of the detached ones.
func (e *Engine) rebuild(ctx context.Context, ranks pageRanks, guess [2]int, anew bool) error {
	x := &indexes{standings: standings{&e.ledger.records, &e.config, ranks}, following: true, guess: guess, stats: &e.stats}
	x.graph = x.records.graph()
	if err := x.build(ctx, anew && e.config.Influence == PageRank); err != nil {
		return err
	}
	if e.indexes.graph != nil && (e.indexes.seq > 0 || !anew) { // a start is no rebuild
		x.each(AllIndexes, false, func(_ *indexes, which Index) { x.statsOf(which).Rebuilds++ })
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.indexes, e.frozen = x, nil
	e.publish()
	return nil
}
