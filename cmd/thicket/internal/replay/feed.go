// Package replay plays a recorded stream of updates: into an engine, with snapshots along the way,
// or to anything else that takes batches.
package replay

import (
	"context"
	"iter"
	"math"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// Updates come in order of time. Those that have none have the time [maintain.Never].
type Updates = iter.Seq2[maintain.Update, error]

// A batch of no set size is as large as all before it together, within these bounds.
// An engine builds its indexes afresh for such a batch, and the builds add up to about two of the last.
const leastBatch, greatestBatch = 1 << 15, 1 << 21

// Feeder cuts a stream into batches.
type Feeder struct {
	Batch int           // the most updates in one; 0 lets them grow
	Speed float64       // event time per wall time; 0 never waits
	Every time.Duration // between marks, which fall on its multiples in Unix time; 0 for none

	// Apply may change a batch, and must not keep it.
	Apply func([]maintain.Update) error
	// Mark is called once all updates up to that time are applied, if a later one follows.
	Mark func(at int64) error
}

// Run feeds all the updates, unless ctx ends first.
func (f Feeder) Run(ctx context.Context, updates Updates) error {
	r := feeding{Feeder: f, first: maintain.Never, nextMark: math.MaxInt64, due: math.MaxInt64}
	r.setLimit()
	for chunk, err := range readAhead(updates) {
		for i := 0; i < len(chunk) && err == nil; i++ {
			err = r.take(ctx, &chunk[i])
		}
		if err != nil {
			return err
		}
	}
	return r.flush(ctx)
}

type feeding struct {
	Feeder
	pending        []maintain.Update
	limit, applied int

	started  time.Time // when the event time was first
	first    int64
	nextMark int64
	due      int64 // no update up to this time need wait
}

func (r *feeding) take(ctx context.Context, u *maintain.Update) error {
	if r.first == maintain.Never && u.Time != maintain.Never {
		r.start(u.Time)
	}
	for u.Time > r.nextMark {
		if err := r.mark(ctx); err != nil {
			return err
		}
	}
	if u.Time > r.due {
		if err := r.waitFor(ctx, u.Time); err != nil {
			return err
		}
	}
	r.pending = append(r.pending, *u)
	if len(r.pending) < r.limit {
		return nil
	}
	return r.flush(ctx)
}

func (r *feeding) start(first int64) {
	r.first, r.started = first, time.Now()
	if r.Speed > 0 {
		r.due = first
	}
	if every := int64(r.Every); every > 0 {
		r.nextMark = first - first%every
		if r.nextMark < first {
			r.stepMark()
		}
	}
}

func (r *feeding) stepMark() {
	r.nextMark = min(r.nextMark, math.MaxInt64-int64(r.Every)) + int64(r.Every)
}

func (r *feeding) mark(ctx context.Context) error {
	at := r.nextMark
	r.stepMark()
	if err := r.flush(ctx); err != nil {
		return err
	}
	if at > r.due {
		if err := r.waitFor(ctx, at); err != nil {
			return err
		}
	}
	return r.Mark(at)
}

// waitFor returns once an event time is due. If that takes any waiting, it first applies what is pending.
func (r *feeding) waitFor(ctx context.Context, at int64) error {
	const longest = 1 << 62
	offset := time.Duration(min(float64(uint64(at-r.first))/r.Speed, longest))
	r.due = at
	if time.Since(r.started) >= offset {
		return nil
	}
	if err := r.flush(ctx); err != nil {
		return err
	}
	select {
	case <-time.After(offset - time.Since(r.started)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *feeding) flush(ctx context.Context) error {
	if err := ctx.Err(); err != nil || len(r.pending) == 0 {
		return err
	}
	batch := r.pending
	r.pending, r.applied = batch[:0], r.applied+len(batch)
	r.setLimit()
	return r.Apply(batch)
}

func (r *feeding) setLimit() {
	r.limit = r.Batch
	if r.limit == 0 {
		r.limit = min(max(r.applied, leastBatch), greatestBatch)
	}
}
