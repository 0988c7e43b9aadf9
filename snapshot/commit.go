package snapshot

import (
	"errors"
	"iter"
	"maps"
	"slices"

	"github.com/cockroachdb/pebble/v2"

	"github.com/thicket-graph/thicket/maintain"
)

// Log is a series of entries, in order of position.
type Log byte

// The logs that a store keeps.
const (
	Alerts  Log = 'a' // by number
	History Log = 'h' // summaries of the densest core, by time
	Members Log = 'm' // the members of those snapshots

	Cases     Log = 'd' // by number
	CaseEdges Log = 'e' // by their case's number
	Verdicts  Log = 'f' // on accounts, by number
)

// Entry is one record of a [Log].
type Entry struct {
	Log   Log
	At    int64
	Value []byte // in a checkpoint, nil deletes the entry
}

// Checkpoint is what has changed since the one before it.
type Checkpoint struct {
	Graph maintain.Changes
	// Sorted has more records, which apply after Graph's, as from [maintain.Engine.TakeSortedChanges]. It may be nil.
	Sorted   iter.Seq[maintain.Changes]
	Notes    map[string][]byte // each replaces the note of its name
	Entries  []Entry
	KeepFrom map[Log]int64 // a log loses its entries before this position
}

// Commit stores all of c or none of it, and returns once it is durable.
// It must follow [Store.AllowWrites], and calls must not overlap.
func (s *Store) Commit(c *Checkpoint) error {
	return s.use(func(db *pebble.DB) error {
		if s.witness == nil {
			return errors.New("the store is read-only")
		}
		write := commitBatch
		if c.Sorted != nil || c.size() > s.maxBatchBytes {
			write = s.commitBulk
		}
		if err := write(db, c, c.smallRecords(s.number.Load()+1)); err != nil {
			return s.fuse.blow(err) // later checkpoints would build on this one
		}
		s.number.Add(1)
		return s.updateWitness()
	})
}

// size is about the number of bytes that the graph's records take in a batch.
func (c *Checkpoint) size() int {
	const framing = 8
	size := (framing+pairSize)*len(c.Graph.Pairs) + (framing+vertexSize)*len(c.Graph.Vertices)
	for i := range c.Graph.Pairs {
		size += len(c.Graph.Pairs[i].Src) + len(c.Graph.Pairs[i].Dst)
	}
	for i := range c.Graph.Vertices {
		size += len(c.Graph.Vertices[i].ID)
	}
	return size
}

// smallRecords returns all but the pairs and vertices, by key.
func (c *Checkpoint) smallRecords(number uint64) map[string][]byte {
	graph := &c.Graph
	records := map[string][]byte{string(headKey): head{number, graph.Seq, graph.Clock, graph.X, graph.Y}.encode()}
	for name, note := range c.Notes {
		records[string(noteKey(name))] = note
	}
	for _, entry := range c.Entries {
		if from, trimmed := c.KeepFrom[entry.Log]; !trimmed || entry.At >= from {
			records[string(entryKey(entry.Log, entry.At))] = entry.Value
		}
	}
	return records
}

func commitBatch(db *pebble.DB, c *Checkpoint, small map[string][]byte) error {
	batch := db.NewBatchWithSize(c.size())
	defer batch.Close()
	if err := c.write(batchSink{batch}, small, inOrder(c.Graph.Pairs), inOrder(c.Graph.Vertices)); err != nil {
		return err
	}
	return batch.Commit(pebble.Sync)
}

func inOrder[T any](records []T) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for i := 0; i < len(records) && yield(&records[i]); i++ {
		}
	}
}

// A sink takes a checkpoint's records: it is a batch, or tables.
type sink interface {
	Set(key, value []byte) error
	Delete(key []byte) error
	DeleteRange(start, end []byte) error
}

type batchSink struct{ batch *pebble.Batch }

func (s batchSink) Set(key, value []byte) error         { return s.batch.Set(key, value, nil) }
func (s batchSink) Delete(key []byte) error             { return s.batch.Delete(key, nil) }
func (s batchSink) DeleteRange(start, end []byte) error { return s.batch.DeleteRange(start, end, nil) }

// write gives keys in rising order, if the pairs and vertices come so.
func (c *Checkpoint) write(
	to sink, small map[string][]byte, pairs iter.Seq[*maintain.PairState], vertices iter.Seq[*maintain.VertexState],
) (err error) {
	put := func(key, value []byte, forgotten bool) {
		switch {
		case err != nil:
		case forgotten:
			err = to.Delete(key)
		default:
			err = to.Set(key, value)
		}
	}

	for _, key := range slices.Sorted(maps.Keys(small)) {
		put([]byte(key), small[key], small[key] == nil)
	}
	for _, log := range slices.Sorted(maps.Keys(c.KeepFrom)) {
		err = errors.Join(err, to.DeleteRange([]byte{byte(log)}, entryKey(log, c.KeepFrom[log])))
	}
	var key, value []byte
	for pair := range pairs {
		key, value = appendPairKey(key[:0], pair), appendPairValue(value[:0], pair)
		put(key, value, pair.Forgotten)
	}
	for vertex := range vertices {
		key, value = appendVertexKey(key[:0], vertex), appendVertexValue(value[:0], vertex)
		put(key, value, vertex.Forgotten)
	}
	return err
}
