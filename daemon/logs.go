package daemon

import (
	"iter"
	"math"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// maxAnswerBytes bounds the stored records that one answer is made from.
	maxAnswerBytes = 64 << 20
	// trimEvery is how many entries a long log may outgrow its limit by. Each trim slows reads for a while.
	trimEvery = 64
)

var errAnswerTooLarge = querysock.Errorf(querysock.CodeTooLarge, "the answer would exceed %d MiB: ask for a smaller count or span", maxAnswerBytes>>20)

// bounds gives a span's ends in Unix nanoseconds.
func bounds(span querysock.Span) (from, until int64) {
	nanos := func(t time.Time, open int64) int64 {
		if t.IsZero() {
			return open
		}
		return int64(t.Sub(time.Unix(0, 0))) // unlike UnixNano, this saturates
	}
	return nanos(span.From, math.MinInt64), nanos(span.Until, math.MaxInt64)
}

// lastEntries decodes up to count of a log's entries, which come newest first, and returns them oldest
// first. It passes over an entry for which jsonOf gives nil.
func lastEntries[T any](entries iter.Seq2[snapshot.Entry, error], count int, jsonOf func(snapshot.Entry) []byte) ([]T, error) {
	var records []T
	size := 0
	for entry, err := range entries {
		if err != nil {
			return nil, err
		}
		value := jsonOf(entry)
		if value == nil {
			continue
		}
		size += len(value)
		if size > maxAnswerBytes {
			return nil, errAnswerTooLarge
		}
		var record T
		if err := decodeStored("log", value, &record); err != nil {
			return nil, err
		}
		records = append(records, record)
		if len(records) >= count {
			break
		}
	}
	slices.Reverse(records)
	return records, nil
}
