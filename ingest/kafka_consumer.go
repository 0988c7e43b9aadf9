package ingest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/maintain"
)

// Position is how far a partition has been read.
type Position struct {
	Partition   int
	Offset      int64  // of the next record
	Fingerprint uint64 // of the record before, by which a recreated topic is known
}

// Batch is the next stretch of the topic, in whole records.
// To consume exactly once, store its Positions atomically with the effect of its Updates, even if it has none.
type Batch struct {
	Updates   []maintain.Update // with one Skip for each rejected record
	Positions []Position        // of the partitions that moved
	Rejected  []Rejection
	LeftOut   int // how many good records do not count; they have no update
}

// Rejection is a record that was skipped.
type Rejection struct {
	Topic     string
	Partition int
	Offset    int64
	Time      time.Time // the record's Kafka timestamp
	Reason    string    // the text of Err
	Err       error     // wraps the error of [ConsumerConfig.Check], if that refused it
	Value     []byte    // its first KiB
}

// ConsumerStatus is a consumer's progress, up to the last batch that it has queued.
type ConsumerStatus struct {
	Partitions []PartitionStatus
	CaughtUp   bool  // every committed record has been queued
	Err        error // why some or all of the topic cannot be read just now
}

// PartitionStatus is the progress in one partition.
type PartitionStatus struct {
	Partition int
	Offset    int64 // of the next record
	End       int64 // of the committed records, when the broker last said
	Lag       int64
}

const (
	queuedBatches = 4

	// discoverEvery paces the look at metadata, which the client caches.
	discoverEvery = 100 * time.Millisecond

	// warnEvery keeps an outage from flooding the log.
	warnEvery = 10 * time.Second
)

var errConnecting = errors.New("connecting to Kafka")

// Consumer reads a topic's committed records as updates. Where several partitions
// have a backlog, it merges them by event time. It is safe for concurrent use.
type Consumer struct {
	cfg     ConsumerConfig
	saved   []Position
	records *recordReader
	batches chan Batch
	changed signal // a partition was added, or has news
	commits groupCommits

	// patience is how long the merge waits for a partition that should have records.
	patience time.Duration

	mu         sync.Mutex
	partitions []*partition // in order; replaced, never changed
	fault      error        // of the topic as a whole
	warned     time.Time
}

// NewConsumer returns a consumer that goes on from the last saved position of each partition.
func NewConsumer(cfg ConsumerConfig, saved []Position) (*Consumer, error) {
	switch {
	case len(cfg.Brokers) == 0 || cfg.Topic == "":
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
		records:  records,
		cfg:      cfg,
		batches:  make(chan Batch, queuedBatches),
		changed:  newSignal(),
		commits:  groupCommits{offsets: map[int]int64{}, changed: newSignal()},
		patience: 10 * time.Second,
		fault:    errConnecting,
	}
	c.saved = slices.DeleteFunc(slices.Clone(saved), func(p Position) bool { return !c.wants(p.Partition) })
	c.Commit(c.saved)
	return c, nil
}

// Batches returns the queue that Run fills, and closes when it returns. Reading pauses while it is full.
func (c *Consumer) Batches() <-chan Batch {
	return c.batches
}

// Run reads until ctx ends, and then returns nil. It outlasts any fault of the brokers, which shows in
// [Consumer.Status], and fails only where going on would lose or confuse records. Call it once.
func (c *Consumer) Run(ctx context.Context) error {
	defer close(c.batches)
	client := c.cfg.client(c.cfg.Topic)
	defer client.Close()

	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error {
		return c.discover(ctx, client, func(p *partition) {
			tasks.Go(func() error { return c.read(ctx, client.NewReader(p.id), p) })
		})
	})
	if c.cfg.Group != "" {
		tasks.Go(func() error { c.keepCommitting(ctx, client); return nil })
	}
	c.merge(ctx)
	return tasks.Wait()
}

// Status says how far the consumer has come, and whether it is well.
func (c *Consumer) Status() ConsumerStatus {
	c.mu.Lock()
	defer c.mu.Unlock()
	status := ConsumerStatus{CaughtUp: true, Err: c.fault}
	for _, p := range c.partitions {
		end := max(p.end, p.queued)
		status.Partitions = append(status.Partitions, PartitionStatus{p.id, p.queued, end, end - p.queued})
		status.CaughtUp = status.CaughtUp && p.current && end == p.queued
		if status.Err == nil || p.fault != nil && errors.Is(status.Err, errConnecting) {
			status.Err = p.fault
		}
	}
	if status.Err == nil {
		status.Err = c.records.problem()
	}
	status.CaughtUp = status.CaughtUp && status.Err == nil
	return status
}

// setFault sets or clears a fault, and warns of it unless there was a warning a moment ago.
func (c *Consumer) setFault(fault *error, err error) {
	c.mu.Lock()
	*fault = err
	warn := err != nil && time.Since(c.warned) > warnEvery
	if warn {
		c.warned = time.Now()
	}
	c.mu.Unlock()
	if warn {
		c.cfg.Warn(err)
	}
}

// gap returns the error that stops the consumer at a gap, or warns of it if gaps are skipped.
func (c *Consumer) gap(err error) error {
	if !c.cfg.SkipGaps {
		return fmt.Errorf("%w; restart with --on-gap continue to keep the graph and read on from the earliest record, or with a new --data folder to start afresh", err)
	}
	c.cfg.Warn(fmt.Errorf("%w; reading on from the earliest record", err))
	return nil
}

func (c *Consumer) partitionError(partition int, err error) error {
	return fmt.Errorf("topic %q, partition %d: %w", c.cfg.Topic, partition, err)
}

// signal wakes one goroutine, and never blocks the sender.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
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
