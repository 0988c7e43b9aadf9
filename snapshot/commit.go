package snapshot

import (
	"errors"

	"github.com/cockroachdb/pebble/v2"

	"github.com/thicket-graph/thicket/maintain"
)

// Log is a series of entries, in order of position.
type Log byte

// The logs that a store keeps.
const (
	Alerts  Log = 'a' // by number
	History Log = 'h' // summaries of the densest core, by time
	Members Log = 'm' // the same snapshots in full
)

// Entry is one record of a [Log].
type Entry struct {
	Log   Log
	At    int64
	Value []byte
}

// Checkpoint is what has changed since the one before it.
type Checkpoint struct {
	Graph    maintain.Changes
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
		batch := db.NewBatchWithSize(c.sizeHint())
		defer batch.Close()
		err := c.fill(batch, s.number.Load()+1)
		if err == nil {
			err = batch.Commit(pebble.Sync)
		}
		if err != nil {
			return s.fuse.blow(err) // later checkpoints would build on this one
		}
		s.number.Add(1)
		return s.updateWitness()
	})
}

func (c *Checkpoint) sizeHint() int { return 48 * (len(c.Graph.Pairs) + len(c.Graph.Vertices)) }

func (c *Checkpoint) fill(batch *pebble.Batch, number uint64) (err error) {
	put := func(key, value []byte, forgotten bool) {
		switch {
		case err != nil:
		case forgotten:
			err = batch.Delete(key, nil)
		default:
			err = batch.Set(key, value, nil)
		}
	}

	graph := &c.Graph
	put(headKey, head{number, graph.Seq, graph.Clock, graph.X, graph.Y}.encode(), false)
	var key, value []byte
	for i := range graph.Pairs {
		pair := &graph.Pairs[i]
		key, value = appendPairKey(key[:0], pair), appendPairValue(value[:0], pair)
		put(key, value, pair.Forgotten)
	}
	for i := range graph.Vertices {
		vertex := &graph.Vertices[i]
		key, value = appendVertexKey(key[:0], vertex), appendVertexValue(value[:0], vertex)
		put(key, value, vertex.Forgotten)
	}
	for name, note := range c.Notes {
		put(noteKey(name), note, false)
	}
	for _, entry := range c.Entries {
		put(entryKey(entry.Log, entry.At), entry.Value, false)
	}
	for log, from := range c.KeepFrom {
		err = errors.Join(err, batch.DeleteRange([]byte{byte(log)}, entryKey(log, from), nil))
	}
	return err
}
