package ingest

import (
	"cmp"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/maintain"
)

// ConsumerConfig says what a [Consumer] reads.
type ConsumerConfig struct {
	Cluster
	Topic      string
	MoreTopics []string // to be merged with it
	Partitions []int    // of each topic; none: all of them, also those added later
	Group      string   // where [Consumer.Commit] shows progress; it is never read back
	From       Start    // for a topic that has no saved position

	// SkipGaps goes on from a partition's first record that has not been read, instead of stopping,
	// when records were deleted before they were read, or its log was recreated or truncated.
	SkipGaps bool

	// Check can reject a record for an update that is otherwise valid. Warn is told of faults and skipped gaps.
	// Either may be nil, and both are called from several goroutines.
	Check func(*maintain.Update) error
	Warn  func(error)

	Mapping Mapping // how a record becomes updates
}

// AllTopics returns Topic and MoreTopics, each once, in order of name.
func (c *ConsumerConfig) AllTopics() []string {
	return slices.Compact(slices.Sorted(slices.Values(append([]string{c.Topic}, c.MoreTopics...))))
}

// Start is where to begin a topic. The zero value is its earliest record.
type Start struct {
	Latest bool      // after its last record
	Time   time.Time // at each partition's first record whose Kafka timestamp is no earlier
}

func (s Start) timestamp() int64 {
	if s.Latest {
		return kafkalog.Latest
	}
	return cmp.Or(max(s.Time.UnixMilli(), 0), kafkalog.Earliest)
}
