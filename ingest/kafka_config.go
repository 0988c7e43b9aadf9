package ingest

import (
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// ConsumerConfig says what a [Consumer] reads.
type ConsumerConfig struct {
	Cluster
	Topic      string
	Partitions []int  // none: all of them, also those added later
	Group      string // where [Consumer.Commit] shows progress; it is never read back
	From       Start  // used only when there are no saved positions

	// SkipGaps goes on from a partition's earliest record, instead of stopping, when
	// records were deleted before they were read or the topic was recreated.
	SkipGaps bool

	// Check can reject a record for an update that is otherwise valid. Warn is told of faults and skipped gaps.
	// Either may be nil, and both are called from several goroutines.
	Check func(*maintain.Update) error
	Warn  func(error)
}

// Start is where to begin a topic. The zero value is its earliest record.
type Start struct {
	Latest bool      // after its last record
	Time   time.Time // at each partition's first record whose Kafka timestamp is no earlier
}
