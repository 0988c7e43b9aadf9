// Package stored reads the JSON that the daemon keeps in a store's notes and logs.
package stored

import (
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// MaxListed is how many IDs of each set an event, an alert or a snapshot keeps.
	MaxListed = 10_000
	// TrimEvery is how many entries a long log may outgrow its limit by. Each trim slows reads for a while.
	TrimEvery = 64

	maxAnswerBytes = 64 << 20
)

// A Reader is a store that cannot be written to.
type Reader interface {
	Note(name string) ([]byte, error)
	Entries(log snapshot.Log, from, to int64) iter.Seq2[snapshot.Entry, error]
}

// Note decodes a note into a value, which it leaves alone if there is no such note.
func Note(store Reader, name string, into any) error {
	note, err := store.Note(name)
	if err != nil || note == nil {
		return err
	}
	return Decode("note "+name, note, into)
}

// Decode decodes a record, which an error calls what.
func Decode(what string, value []byte, into any) error {
	if err := json.Unmarshal(value, into); err != nil {
		return fmt.Errorf("the store's %s is damaged: %w; restore a backup", what, err)
	}
	return nil
}

// All returns a whole log, oldest first.
func All(store Reader, log snapshot.Log) iter.Seq2[snapshot.Entry, error] {
	return store.Entries(log, math.MinInt64, math.MaxInt64)
}

// Bounds gives a span's ends in Unix nanoseconds.
func Bounds(span querysock.Span) (from, until int64) {
	nanos := func(t time.Time, open int64) int64 {
		if t.IsZero() {
			return open
		}
		return int64(t.Sub(time.Unix(0, 0))) // unlike UnixNano, this saturates
	}
	return nanos(span.From, math.MinInt64), nanos(span.Until, math.MaxInt64)
}

// An AnswerSize counts the bytes that one answer is made from.
type AnswerSize int

// Add fails once the answer is too large.
func (s *AnswerSize) Add(bytes int) error {
	*s += AnswerSize(bytes)
	if *s > maxAnswerBytes {
		return querysock.Errorf(querysock.CodeTooLarge, "the answer would exceed %d MiB: ask for a smaller count or span", maxAnswerBytes>>20)
	}
	return nil
}

// Cut keeps a set's size and its first IDs.
func Cut(set querysock.Set, limit int) querysock.Set {
	set.IDs = set.IDs[:min(limit, len(set.IDs))]
	return set
}

// Without returns the IDs that are not among others. Both lists are sorted.
func Without(ids, others []string) []string {
	rest := []string{}
	for _, id := range ids {
		for len(others) > 0 && others[0] < id {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != id {
			rest = append(rest, id)
		}
	}
	return rest
}
