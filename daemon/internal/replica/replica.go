// Package replica shares one graph's findings among its holders, through a compacted topic.
//
// A graph is a function of its topic, so each holder makes its own. Alerts, cases, verdicts, the tracker's state and
// what has been delivered are not. The leader writes those to the topic, and every holder, the leader too, believes
// only what it reads there.
//
// The order of the log decides who may write. A leader begins its term with a claim, and every record carries its
// term. A record counts only if its term is that of the latest claim, so a leader that was frozen and wakes late is
// ignored. A group's generation could not do that job, since it starts again whenever the whole fleet has been down.
// Records come in batches, which count only once their commit follows.
//
// Compaction keeps the last record of each key, even one that does not count. So the leader writes such keys again.
package replica

import (
	"bytes"
	"context"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/snapshot"
)

// A Replica is one graph's findings, in memory. It is safe for concurrent use.
type Replica struct {
	client    *kafkalog.Client
	topic     string
	partition int
	graph     string

	// applying is held while a batch is taken in and shown to the readers.
	applying sync.Mutex
	readers  []func(*snapshot.Checkpoint) error

	mu      sync.Mutex
	values  map[item][][]byte // each in its parts
	term    string            // of the latest claim
	claims  map[string]bool
	batch   int            // the last one of that term that is committed
	pending map[key][]byte // its records since then
	spoilt  map[key]bool   // those whose last record does not count
	synced  bool           // it has once had all of the log
	fault   error
	moved   chan struct{} // closed and replaced when any of those changes
}

// New returns an empty replica of a graph whose records are in one partition of a topic, perhaps among others'.
func New(client *kafkalog.Client, topic string, partition int, graph string) *Replica {
	return &Replica{
		client: client, topic: topic, partition: partition, graph: graph,
		values: map[item][][]byte{}, pending: map[key][]byte{}, claims: map[string]bool{}, spoilt: map[key]bool{}, moved: make(chan struct{}),
	}
}

// Attach calls open while nothing changes, so that what it reads and what it subscribes to leave no gap.
func (r *Replica) Attach(open func(subscribe func(func(*snapshot.Checkpoint) error)) error) error {
	r.applying.Lock()
	defer r.applying.Unlock()
	return open(func(read func(*snapshot.Checkpoint) error) { r.readers = append(r.readers, read) })
}

// Note returns the note of that name, or nil if there is none.
func (r *Replica) Note(name string) ([]byte, error) { return r.value(item{note: name}), nil }

func (r *Replica) value(it item) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	if parts := r.values[it]; parts != nil {
		return bytes.Join(parts, nil)
	}
	return nil
}

// Entries is as a store's.
func (r *Replica) Entries(log snapshot.Log, from, to int64) iter.Seq2[snapshot.Entry, error] {
	return func(yield func(snapshot.Entry, error) bool) {
		positions := []int64{from}
		if from != to {
			positions = r.positions(log, min(from, to), max(from, to))
		}
		if from > to {
			slices.Reverse(positions)
		}
		for _, at := range positions {
			if value := r.value(item{log: log, at: at}); value != nil && !yield(snapshot.Entry{Log: log, At: at, Value: value}, nil) {
				return
			}
		}
	}
}

func (r *Replica) positions(log snapshot.Log, least, most int64) (positions []int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for it := range r.values {
		if it.log == log && least <= it.at && it.at <= most {
			positions = append(positions, it.at)
		}
	}
	slices.Sort(positions)
	return positions
}

// All returns everything, as a checkpoint that would put it into a store.
func (r *Replica) All() *snapshot.Checkpoint {
	r.applying.Lock()
	defer r.applying.Unlock()
	r.mu.Lock()
	items := slices.Collect(maps.Keys(r.values))
	r.mu.Unlock()
	return r.checkpointOf(items)
}

func (r *Replica) checkpointOf(items []item) *snapshot.Checkpoint {
	slices.SortFunc(items, item.compare)
	c := &snapshot.Checkpoint{Notes: map[string][]byte{}}
	for _, it := range slices.Compact(items) {
		if it.note != "" {
			c.Notes[it.note] = r.value(it)
		} else {
			c.Entries = append(c.Entries, snapshot.Entry{Log: it.log, At: it.at, Value: r.value(it)})
		}
	}
	return c
}

// change makes a change, and wakes those who wait for one.
func (r *Replica) change(edit func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	edit()
	close(r.moved)
	r.moved = make(chan struct{})
}

// await returns once done, which runs under the lock, reports true.
func (r *Replica) await(ctx context.Context, done func() bool) error {
	for {
		r.mu.Lock()
		finished, moved := done(), r.moved
		r.mu.Unlock()
		if finished {
			return nil
		}
		select {
		case <-moved:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
