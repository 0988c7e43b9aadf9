package kafkalog

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
)

// trustFor is how soon after one answer the next is taken to come from the same log.
// Deleting a topic, making it again and filling it takes longer, and a waiting fetch does not.
const trustFor = 2 * fetchWait

// GapError says that a partition's log does not go on from where its reader stands.
type GapError struct {
	Offset   int64 // where the reader stands
	Earliest int64 // where the log now starts
}

func (e *GapError) Error() string {
	if e.Earliest > e.Offset {
		return fmt.Sprintf("offsets %d to %d were deleted before they were read, probably by retention", e.Offset, e.Earliest-1)
	}
	return fmt.Sprintf("the records before offset %d are not the ones that were read: the topic was recreated or truncated, or this is another cluster", e.Offset)
}

// Reader follows one partition's committed records.
type Reader struct {
	client    *Client
	topic     string
	partition int

	offset      int64  // of the next record
	fingerprint uint64 // of the one before it, or 0
	answered    time.Time
	answer      *fetched
	scanner     scanner
}

// NewReader returns a reader that stands at offset 0.
func (c *Client) NewReader(partition int) *Reader {
	return &Reader{client: c, topic: c.topic, partition: partition}
}

// MoveTo puts the reader at an offset, which must follow a record with that fingerprint, unless it is 0.
func (r *Reader) MoveTo(offset int64, fingerprint uint64) {
	r.offset, r.fingerprint, r.answered = offset, fingerprint, time.Time{}
}

// Fetch waits briefly for records, and returns where the partition's committed records end.
// Any error but a [*GapError] is worth another try.
func (r *Reader) Fetch(ctx context.Context) (end int64, err error) {
	previous, wait := r.answered, fetchWait
	r.answered = (time.Time{})
	if previous.IsZero() {
		wait = 0 // the caller needs the end at once, even of an idle partition
	}
	r.answer, err = r.client.fetch(ctx, r.partition, r.offset, fetchSize, wait)
	if errors.Is(err, kafka.OffsetOutOfRange) {
		return 0, r.findGap(ctx)
	}
	// Checking after the fetch leaves no moment in which another log could slip in.
	if err == nil && time.Since(previous) > trustFor {
		err = r.checkFingerprint(ctx)
	}
	if err != nil {
		return 0, err
	}
	r.answered = time.Now()
	if r.answer.LastStableOffset < 0 {
		return r.answer.HighWatermark, nil
	}
	return r.answer.LastStableOffset, nil
}

// Scan yields the records that Fetch found, and moves past them. Each is valid until the next.
func (r *Reader) Scan(yield func(*Record) bool) error {
	answer := r.answer
	r.answer = nil
	err := r.scanner.scan(answer, func(record *Record) bool {
		if record.Offset < r.offset { // an answer starts at the start of a batch
			return true
		}
		r.offset, r.fingerprint = record.Offset+1, record.Fingerprint
		record.Topic, record.Partition = r.topic, r.partition
		return yield(record)
	})
	if err != nil {
		return fmt.Errorf("offset %d: %w", r.offset, err)
	}
	return nil
}

// findGap explains an offset that the broker says is out of range.
func (r *Reader) findGap(ctx context.Context) error {
	earliest, err := r.client.listOffset(ctx, r.partition, Earliest, kafka.ReadUncommitted)
	if err != nil {
		return err
	}
	end, err := r.client.listOffset(ctx, r.partition, Latest, kafka.ReadUncommitted)
	if err != nil {
		return err
	}
	if r.offset < earliest || r.offset > end {
		return &GapError{r.offset, earliest}
	}
	return kafka.OffsetOutOfRange // no longer true; the next fetch checks the fingerprint
}

// checkFingerprint reads the last record again. One that retention or compaction has taken proves nothing.
func (r *Reader) checkFingerprint(ctx context.Context) error {
	if r.fingerprint == 0 {
		return nil
	}
	answer, err := r.client.fetch(ctx, r.partition, r.offset-1, 1, 0)
	if errors.Is(err, kafka.OffsetOutOfRange) {
		return nil
	}
	if err != nil {
		return err
	}
	differs := false
	err = r.scanner.scan(answer, func(record *Record) bool {
		differs = record.Offset == r.offset-1 && record.Fingerprint != 0 && record.Fingerprint != r.fingerprint
		return record.Offset < r.offset-1
	})
	if differs {
		return &GapError{r.offset, max(answer.LogStartOffset, 0)}
	}
	return err
}
