// Package outbox collects what the daemon's parts want stored, for the writer's next checkpoint.
//
// No part writes to the store itself. So whatever one call adds is stored whole or not at all, and never
// without the graph that it was found in.
package outbox

import (
	"context"
	"encoding/json"
	"errors"
	"sync"

	"github.com/thicket-graph/thicket/snapshot"
)

// A Checkpoint is what one commit stores, and what is to happen once that is durable.
type Checkpoint struct {
	snapshot.Checkpoint
	Err     error // from encoding; such a checkpoint must not be committed
	durable []func()
}

func newCheckpoint() *Checkpoint {
	return &Checkpoint{Checkpoint: snapshot.Checkpoint{Notes: map[string][]byte{}, KeepFrom: map[snapshot.Log]int64{}}}
}

// Note replaces a note with value's JSON.
func (c *Checkpoint) Note(name string, value any) { c.Notes[name] = c.encode(value) }

// Put sets a log's entry to value's JSON.
func (c *Checkpoint) Put(log snapshot.Log, at int64, value any) {
	c.Entries = append(c.Entries, snapshot.Entry{Log: log, At: at, Value: c.encode(value)})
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
	urgent  chan struct{}
	readers []func(*snapshot.Checkpoint) error

	mu   sync.Mutex
	next *Checkpoint // nil while empty
}

// New returns an empty outbox.
func New() *Outbox { return &Outbox{urgent: make(chan struct{}, 1)} }

// Add calls fill, all of whose changes go into one checkpoint.
func (o *Outbox) Add(fill func(*Checkpoint)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.next == nil {
		o.next = newCheckpoint()
	}
	fill(o.next)
}

// Hurry asks that the next checkpoint not wait for its time.
func (o *Outbox) Hurry() {
	select {
	case o.urgent <- struct{}{}:
	default:
	}
}

// Save is Add and Hurry, and returns once the changes are durable.
func (o *Outbox) Save(ctx context.Context, fill func(*Checkpoint)) error {
	durable := make(chan struct{})
	o.Add(func(c *Checkpoint) {
		fill(c)
		c.OnceDurable(func() { close(durable) })
	})
	o.Hurry()
	select {
	case <-durable:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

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
		return newCheckpoint()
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
