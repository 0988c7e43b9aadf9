// Package outbox collects what the daemon's parts want stored, for the writer's next checkpoint.
//
// No part writes to the store itself. So whatever one call adds is stored whole or not at all, and never
// without the graph that it was found in.
package outbox

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// A Checkpoint is what one commit stores, and what is to happen once that is durable.
type Checkpoint struct {
	snapshot.Checkpoint
	Err     error // from encoding; such a checkpoint must not be committed
	durable []func()
}

// NewCheckpoint returns an empty one, to be filled at leisure and then given to [Outbox.Merge].
func NewCheckpoint() *Checkpoint {
	return &Checkpoint{Checkpoint: snapshot.Checkpoint{Notes: map[string][]byte{}, KeepFrom: map[snapshot.Log]int64{}}}
}

// Note replaces a note with value's JSON.
func (c *Checkpoint) Note(name string, value any) { c.Notes[name] = c.encode(value) }

// Put sets a log's entry to value's JSON.
func (c *Checkpoint) Put(log snapshot.Log, at int64, value any) {
	c.Entries = append(c.Entries, snapshot.Entry{Log: log, At: at, Value: c.encode(value)})
}

// Delete removes a log's entry.
func (c *Checkpoint) Delete(log snapshot.Log, at int64) {
	c.Entries = append(c.Entries, snapshot.Entry{Log: log, At: at})
}

func (c *Checkpoint) encode(value any) []byte {
	encoded, err := json.Marshal(value)
	c.Err = errors.Join(c.Err, err)
	return encoded
}

// OnceDurable has f called after the commit, by the goroutine that made it.
func (c *Checkpoint) OnceDurable(f func()) { c.durable = append(c.durable, f) }

// An Outbox holds the next checkpoint while it fills. It is safe for concurrent use.
type Outbox struct {
	urgent, closed chan struct{}
	readers        []func(*snapshot.Checkpoint) error

	mu   sync.Mutex
	next *Checkpoint // nil while empty
}

// New returns an empty outbox.
func New() *Outbox { return &Outbox{urgent: make(chan struct{}, 1), closed: make(chan struct{})} }

// Add calls fill, all of whose changes go into one checkpoint.
func (o *Outbox) Add(fill func(*Checkpoint)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.next == nil {
		o.next = NewCheckpoint()
	}
	fill(o.next)
}

// Merge adds all that is in part. A newer entry replaces one that is still waiting.
func (o *Outbox) Merge(part *Checkpoint) {
	if len(part.Notes)+len(part.Entries)+len(part.KeepFrom)+len(part.durable) == 0 {
		return
	}
	type key struct {
		log snapshot.Log
		at  int64
	}
	replaced := make(map[key]bool, len(part.Entries))
	for _, e := range part.Entries {
		replaced[key{e.Log, e.At}] = true
	}
	o.Add(func(c *Checkpoint) {
		maps.Copy(c.Notes, part.Notes)
		maps.Copy(c.KeepFrom, part.KeepFrom)
		c.Entries = append(slices.DeleteFunc(c.Entries, func(e snapshot.Entry) bool { return replaced[key{e.Log, e.At}] }), part.Entries...)
		c.Err, c.durable = errors.Join(c.Err, part.Err), append(c.durable, part.durable...)
	})
}

// Hurry asks that the next checkpoint not wait for its time.
func (o *Outbox) Hurry() {
	select {
	case o.urgent <- struct{}{}:
	default:
	}
}

// Sync returns once all that was added before it is durable.
func (o *Outbox) Sync(ctx context.Context) error {
	durable := make(chan struct{})
	o.Add(func(c *Checkpoint) { c.OnceDurable(func() { close(durable) }) })
	o.Hurry()
	select {
	case <-durable:
		return nil
	case <-o.closed:
		return querysock.Errorf(querysock.CodeUnready, "the graph is changing leaders, and this may not be stored: ask again")
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close says that nothing more will be committed.
func (o *Outbox) Close() { close(o.closed) }

// Subscribe has read shown each checkpoint once it is durable. All subscribe before the first commit.
func (o *Outbox) Subscribe(read func(*snapshot.Checkpoint) error) {
	o.readers = append(o.readers, read)
}

// Urgent yields after Hurry.
func (o *Outbox) Urgent() <-chan struct{} { return o.urgent }

// Empty reports whether nothing was added since the last Take.
func (o *Outbox) Empty() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.next == nil
}

// Take returns what has been added. The caller commits it, and then calls Committed.
func (o *Outbox) Take() *Checkpoint {
	o.mu.Lock()
	defer o.mu.Unlock()
	c := o.next
	o.next = nil
	if c == nil {
		return NewCheckpoint()
	}
	return c
}

// Committed tells the subscribers, and then those who wait for c, that it is durable.
func (o *Outbox) Committed(c *Checkpoint) error {
	for _, read := range o.readers {
		if err := read(&c.Checkpoint); err != nil {
			return err
		}
	}
	for _, f := range c.durable {
		f()
	}
	return nil
}
