package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/maintain"
)

// Position is how far a partition has been read. The fields after Offset tell a log that was
// recreated or truncated from the one that was read. Each is zero where it is not known.
type Position struct {
	Partition   int
	Offset      int64  // of the next record
	Fingerprint uint64 // of the record before
	Topic       string // "" stands for [ConsumerConfig.Topic]
	TopicID     string
	Epoch       int32 // one more than the leader epoch of the record before
}

// Batch is the next stretch of the topics, in whole records.
// To consume exactly once, store its Positions atomically with the effect of its Updates, even if it has none.
type Batch struct {
	Updates   []maintain.Update // with one Skip for each rejected record
	Positions []Position        // of the partitions that moved
	Rejected  []Rejection
	LeftOut   int // how many good records do not count; they have no update
}

// Rejection is a record that was skipped.
type Rejection struct {
	Partition int
	Offset    int64
	Time      time.Time // the record's Kafka timestamp
	Reason    string    // the text of Err
	Value     []byte    // its first KiB
	Topic     string
	Err       error // wraps the error of [ConsumerConfig.Check], if that refused it
}

// ConsumerStatus is a consumer's progress, up to the last batch that it has queued.
type ConsumerStatus struct {
	Partitions []PartitionStatus // by topic and number
	CaughtUp   bool              // every committed record has been queued
	Err        error             // why some or all of the topics cannot be read just now
	Throttle   time.Duration     // how long a broker's quota last held it back; 0 if none has for a minute
}

// PartitionStatus is the progress in one partition.
type PartitionStatus struct {
	Partition int
	Offset    int64 // of the next record
	End       int64 // of the committed records, when the broker last said
	Lag       int64 // -1 while it is not known
	Topic     string
}

const queuedBatches = 4

// Consumer reads topics' committed records as updates. Where several partitions
// have a backlog, it merges them by event time. It is safe for concurrent use.
type Consumer struct {
	cfg     ConsumerConfig
	client  *kafkalog.Client
	reader  *kafkalog.Reader
	records *recordReader
	batches chan Batch
	changed kafkalog.Signal // a partition was added, or has news
	commits groupCommits

	// patience is how long the merge waits for a partition that cannot be read.
	patience time.Duration

	mu         sync.Mutex
	partitions []*partition // by topic and number; replaced, never changed
	warnedAt   time.Time    // that a record cannot be decoded yet
}

// NewConsumer returns a consumer that goes on from the last saved position of each partition.
func NewConsumer(cfg ConsumerConfig, saved []Position) (*Consumer, error) {
	switch {
	case len(cfg.Brokers) == 0 || slices.Contains(cfg.AllTopics(), ""):
		return nil, errors.New("a consumer needs brokers and a topic")
	case len(cfg.Partitions) > 0 && slices.Min(cfg.Partitions) < 0:
		return nil, errors.New("partitions are numbered from 0")
	}
	if cfg.Warn == nil {
		cfg.Warn = func(error) {}
	}
	records, err := newRecordReader(&cfg)
	if err != nil {
		return nil, err
	}
	c := &Consumer{
		cfg:      cfg,
		client:   cfg.client(),
		records:  records,
		batches:  make(chan Batch, queuedBatches),
		changed:  kafkalog.NewSignal(),
		patience: 10 * time.Second,
	}
	reading := kafkalog.ReaderConfig{
		Topics: cfg.AllTopics(), Partitions: cfg.Partitions, From: cfg.From.timestamp(), SkipGaps: cfg.SkipGaps,
		Warn: cfg.Warn, Changed: c.changed,
	}
	reading.Saved = c.wanted(saved)
	c.reader = c.client.NewReader(reading)
	c.commits.start(reading.Saved)
	return c, nil
}

// wanted returns those of the positions that are in the configured partitions, each with its topic named.
func (c *Consumer) wanted(positions []Position) (wanted []kafkalog.Position) {
	topics := c.cfg.AllTopics()
	for _, p := range positions {
		p.Topic = cmp.Or(p.Topic, c.cfg.Topic)
		if slices.Contains(topics, p.Topic) && (len(c.cfg.Partitions) == 0 || slices.Contains(c.cfg.Partitions, p.Partition)) {
			wanted = append(wanted, kafkalog.Position(p))
		}
	}
	return wanted
}

// Batches returns the queue that Run fills, and closes when it returns. Reading pauses while it is full.
func (c *Consumer) Batches() <-chan Batch {
	return c.batches
}

// Run reads until ctx ends, and then returns nil. It outlasts any fault of the brokers, which shows in
// [Consumer.Status], and fails only where going on would lose or confuse records. Call it once.
func (c *Consumer) Run(ctx context.Context) error {
	defer close(c.batches)
	defer c.client.Close()
	var tasks sync.WaitGroup
	defer tasks.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	tasks.Go(func() { c.merge(ctx) })
	if c.cfg.Group != "" {
		tasks.Go(func() { c.keepCommitting(ctx) })
	}
	err := c.reader.Run(ctx, func(found []*kafkalog.Partition) {
		// All are listed before any is decoded, so that the merge waits for the slowest.
		for _, p := range c.add(found) {
			tasks.Go(func() { c.decode(ctx, p) })
		}
	})
	if gap, ok := errors.AsType[*kafkalog.GapError](err); ok {
		return fmt.Errorf("%w; restart with --on-gap continue to keep the graph and read on from offset %d, or with a new --data folder to start afresh", err, gap.Resume)
	}
	return err
}

func (c *Consumer) add(found []*kafkalog.Partition) (added []*partition) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, log := range found {
		added = append(added, newPartition(log, len(c.partitions)+len(found)))
	}
	c.partitions = slices.SortedFunc(slices.Values(slices.Concat(c.partitions, added)), func(a, b *partition) int {
		return cmp.Or(cmp.Compare(a.Start.Topic, b.Start.Topic), cmp.Compare(a.Start.Partition, b.Start.Partition))
	})
	c.changed.Raise()
	return added
}

// Status says how far the consumer has come, and whether it is well.
func (c *Consumer) Status() ConsumerStatus {
	status := ConsumerStatus{CaughtUp: true, Err: c.reader.Fault(), Throttle: c.reader.Throttle()}
	note := func(fault error) {
		if fault != nil && (status.Err == nil || errors.Is(status.Err, kafkalog.ErrConnecting)) {
			status.Err = fault
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range c.partitions {
		progress := p.Progress()
		if progress.Gone {
			continue
		}
		end := max(progress.End, p.queued)
		s := PartitionStatus{Topic: p.Start.Topic, Partition: p.Start.Partition, Offset: p.queued, End: end, Lag: end - p.queued}
		if progress.Fault != nil {
			s.Lag = -1
		}
		status.Partitions = append(status.Partitions, s)
		status.CaughtUp = status.CaughtUp && progress.Sure && s.Lag == 0
		note(progress.Fault)
		note(p.fault)
	}
	note(c.records.problem())
	status.CaughtUp = status.CaughtUp && status.Err == nil
	return status
}

// send reports false if ctx ends before the queue has room.
func send[T any](ctx context.Context, queue chan<- T, item T) bool {
	select {
	case queue <- item:
		return true
	case <-ctx.Done():
		return false
	}
}
