package snapshot

import (
	"errors"
	"iter"
	"slices"
	"sync"

	"github.com/cockroachdb/pebble/v2"

	"github.com/thicket-graph/thicket/maintain"
)

// How many records are read at a time.
const (
	graphPageSize = 8192
	entryPageSize = 32
)

func (s *Store) head() (head, error) {
	value, err := s.get(headKey)
	if err != nil {
		return head{}, err
	}
	h, err := decodeHead(value)
	if err != nil {
		return head{}, s.unreadable(err)
	}
	return h, nil
}

// Note returns the note of that name, or nil if there is none.
func (s *Store) Note(name string) ([]byte, error) { return s.get(noteKey(name)) }

func (s *Store) get(key []byte) ([]byte, error) {
	var found []byte
	err := s.scan(key, successor(key), false, func(_, value []byte) (bool, error) {
		found = slices.Clone(value)
		return false, nil
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}

// Graph returns the stored graph in pages, as [maintain.Restore] takes it. There is at least one page,
// and each has the checkpoint's seq, clock and pair. Nothing may be committed meanwhile.
func (s *Store) Graph() iter.Seq2[maintain.Changes, error] {
	return func(yield func(maintain.Changes, error) bool) {
		head, err := s.head()
		if err != nil {
			yield(maintain.Changes{}, err)
			return
		}
		// Each page is read while the caller works on the one before.
		type result struct {
			page maintain.Changes
			next []byte
			err  error
		}
		var reading sync.WaitGroup
		defer reading.Wait()
		ahead := result{next: []byte{pairKind}}
		readAhead := func() {
			ahead.page = maintain.Changes{Seq: head.seq, Clock: head.clock, X: head.x, Y: head.y}
			ahead.next, ahead.err = s.readPage(&ahead.page, ahead.next)
		}
		for readAhead(); ; reading.Wait() {
			read := ahead
			if read.err != nil {
				yield(maintain.Changes{}, read.err)
				return
			}
			if read.next != nil {
				reading.Go(readAhead)
			}
			if !yield(read.page, nil) || read.next == nil {
				return
			}
		}
	}
}

// readPage fills page with records from a key on, and returns the key to go on from, or nil at the end.
func (s *Store) readPage(page *maintain.Changes, from []byte) ([]byte, error) {
	var next []byte
	err := s.scan(from, nil, false, func(key, value []byte) (bool, error) {
		if len(page.Pairs)+len(page.Vertices) == graphPageSize {
			next = slices.Clone(key)
			return false, nil
		}
		switch key[0] {
		case pairKind:
			if page.Pairs == nil {
				page.Pairs = make([]maintain.PairState, 0, graphPageSize)
			}
			pair, err := decodePair(key, value)
			page.Pairs = append(page.Pairs, pair)
			return true, err
		case vertexKind:
			vertex, err := decodeVertex(key, value)
			page.Vertices = append(page.Vertices, vertex)
			return true, err
		}
		return false, malformed(key)
	})
	if err != nil {
		return nil, err
	}
	return next, nil
}

// Check reads every record that [Store.Graph] does not, so that damage shows now rather than later.
func (s *Store) Check() error {
	return s.scan(nil, []byte{pairKind}, false, func(_, _ []byte) (bool, error) { return true, nil })
}

// Entries returns a log's entries from one position to another, both included.
// If from is the greater, they come in falling order.
func (s *Store) Entries(log Log, from, to int64) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		backward := from > to
		lower, upper := entryKey(log, min(from, to)), successor(entryKey(log, max(from, to)))
		// Pages grow, because many readers want one entry, and an entry can be large.
		for size := 1; ; size = min(2*size, entryPageSize) {
			page, err := s.readEntries(lower, upper, backward, size)
			if err != nil {
				yield(Entry{}, err)
				return
			}
			for _, entry := range page {
				if !yield(entry, nil) {
					return
				}
			}
			if len(page) < size {
				return
			}
			if last := entryKey(log, page[size-1].At); backward {
				upper = last
			} else {
				lower = successor(last)
			}
		}
	}
}

func (s *Store) readEntries(lower, upper []byte, backward bool, size int) ([]Entry, error) {
	var page []Entry
	err := s.scan(lower, upper, backward, func(key, value []byte) (bool, error) {
		at, err := decodeEntryKey(key)
		page = append(page, Entry{Log(key[0]), at, slices.Clone(value)})
		return len(page) < size, err
	})
	if err != nil {
		return nil, err
	}
	return page, nil
}

// successor returns the least key that is greater than key.
func successor(key []byte) []byte { return append(slices.Clip(key), 0) }

// scan visits the records with lower ≤ key < upper, for as long as visit wants more.
func (s *Store) scan(lower, upper []byte, backward bool, visit func(key, value []byte) (more bool, err error)) error {
	return s.use(func(db *pebble.DB) error {
		it, err := db.NewIter(&pebble.IterOptions{LowerBound: lower, UpperBound: upper})
		if err != nil {
			return s.unreadable(err)
		}
		start, step := it.First, it.Next
		if backward {
			start, step = it.Last, it.Prev
		}
		for more := start(); more; more = more && err == nil && step() {
			var value []byte
			value, err = it.ValueAndErr()
			if err == nil {
				more, err = visit(it.Key(), value)
			}
		}
		if err = errors.Join(err, it.Close()); err != nil {
			return s.unreadable(err)
		}
		return nil
	})
}
