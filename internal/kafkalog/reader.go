package kafkalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

// A Reader has three kinds of goroutine.
//
// Run watches metadata. It finds partitions, and gives each to the fetcher of the broker that leads it.
//
// A fetcher asks its broker for all of those partitions in one request, and queues what comes for each. A partition
// whose queue holds its share of the memory sits out until it has room. A fetcher never waits for the caller.
//
// The caller's own goroutines, one for each partition, expand the queued batches with [Partition.Scan].
//
// One lock guards all that they share. It is never held during I/O, or while a callback runs. A fetcher therefore
// notes each partition's turn when it asks, and drops an answer about one that has since moved or failed.

const (
	// watchEvery is how long a new partition takes to be noticed. A fetcher that fails has metadata read sooner.
	watchEvery      = time.Second
	watchAtMostEach = 50 * time.Millisecond

	// A broker that is cut off from its cluster answers as if nothing had changed, so none is the only one asked for long.
	watchesOfOneBroker = 10

	// memoryBudget is shared equally among the partitions' queues.
	memoryBudget       = 32 << 20
	minShare, maxShare = 16 << 10, 2 << 20

	// warnEvery keeps an outage from flooding the log.
	warnEvery = 10 * time.Second

	// throttleShownFor outlasts the gaps between the times at which a quota acts.
	throttleShownFor = time.Minute
)

// ReaderConfig says what a [Reader] reads.
type ReaderConfig struct {
	Topics     []string
	Partitions []int      // of each topic; none: all of them, also those added later
	Saved      []Position // to go on from
	From       int64      // where to start a topic with no saved position: Earliest, Latest, or Unix milliseconds
	SkipGaps   bool       // warn of a gap and read on, instead of stopping

	Warn    func(error) // is told of faults and skipped gaps
	Changed Signal      // is raised when any partition's progress changes; it may be nil
}

// Reader follows the committed records of some topics.
type Reader struct {
	client  *Client
	cfg     ReaderConfig
	stale   Signal // the metadata seems out of date
	stop    context.CancelCauseFunc
	running sync.WaitGroup
	missed  map[string]bool // the topics that did not exist when Run began

	mu          sync.Mutex
	partitions  map[name]*Partition // only Run changes it
	fetchers    map[string]*fetcher // by address
	share       int
	fault       error // of the topics as a whole
	throttle    time.Duration
	throttledAt time.Time
	warnings    []error // to be given once the lock is released
	warnedAt    time.Time
}

// NewReader returns a reader, which does nothing until it is run.
func (c *Client) NewReader(cfg ReaderConfig) *Reader {
	return &Reader{
		client: c, cfg: cfg, stale: NewSignal(), missed: map[string]bool{},
		partitions: map[name]*Partition{}, fetchers: map[string]*fetcher{}, fault: ErrConnecting,
	}
}

// Run reads until ctx ends, and then returns nil. It outlasts every fault but a [*GapError] that it may not skip.
// It calls found with new partitions: first with those of all the topics at once, and later with any that are added.
func (r *Reader) Run(ctx context.Context, found func([]*Partition)) error {
	ctx, r.stop = context.WithCancelCause(ctx)
	defer r.running.Wait()

	for failures, watches := 0, 1; ctx.Err() == nil; watches++ {
		err := r.refresh(ctx, found)
		if ctx.Err() != nil {
			break
		}
		r.update(func() { r.setFault(&r.fault, err) })
		if err != nil {
			failures++
			r.client.preferAnother()
			Pause(ctx, failures)
			continue
		}
		failures = 0
		sleep(ctx, watchAtMostEach)
		select {
		case <-r.stale:
			r.client.preferAnother()
		case <-time.After(watchEvery - watchAtMostEach):
			if watches%watchesOfOneBroker == 0 {
				r.client.preferAnother()
			}
		case <-ctx.Done():
		}
	}
	if _, ok := errors.AsType[*GapError](context.Cause(ctx)); ok {
		return context.Cause(ctx)
	}
	return nil
}

// Fault says why the reader cannot tell which partitions there are, or returns nil. Each partition has its own fault too.
func (r *Reader) Fault() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.fault
}

// Throttle returns for how long a quota last held the reader back, or 0 if none has in the last minute.
func (r *Reader) Throttle() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	if time.Since(r.throttledAt) > throttleShownFor {
		return 0
	}
	return r.throttle
}

// update makes a change under the lock, and then tells the caller of it.
func (r *Reader) update(change func()) {
	r.mu.Lock()
	change()
	warnings := r.warnings
	r.warnings = nil
	r.mu.Unlock()

	r.cfg.Changed.Raise()
	for _, warning := range warnings {
		r.cfg.Warn(warning)
	}
}

// setFault sets or clears a fault, and warns of it unless there was a warning a moment ago.
func (r *Reader) setFault(fault *error, err error) {
	*fault = err
	if err != nil && time.Since(r.warnedAt) > warnEvery {
		r.warnings, r.warnedAt = append(r.warnings, err), time.Now()
	}
}

// refresh reads the metadata once, and acts on it.
func (r *Reader) refresh(ctx context.Context, found func([]*Partition)) error {
	layouts, err := r.client.layouts(ctx, r.cfg.Topics, false)
	if err != nil {
		return err
	}
	first := len(r.partitions) == 0
	var fault error
	var starts []Position
	for _, topic := range r.cfg.Topics {
		more, err := r.newPartitions(ctx, topic, layouts[topic], first)
		starts, fault = append(starts, more...), cmp.Or(fault, err)
	}
	if first && fault != nil {
		return fault // a backlog is merged in order only if all of it is there from the start
	}

	added := make([]*Partition, len(starts))
	r.update(func() {
		for i, start := range starts {
			added[i] = newPartition(r, start)
			r.partitions[added[i].name] = added[i]
		}
		r.share = min(max(memoryBudget/len(r.partitions), minShare), maxShare)
		for _, p := range r.partitions {
			r.place(ctx, p, layouts[p.topic])
		}
	})
	if len(added) > 0 {
		found(added)
	}
	return fault
}

// newPartitions returns where to start each wanted partition of a topic that is not being read yet.
func (r *Reader) newPartitions(ctx context.Context, topic string, l layout, first bool) ([]Position, error) {
	if first && errors.Is(l.err, ErrNoTopic) {
		r.missed[topic] = true
	}
	if l.err != nil {
		return nil, fmt.Errorf("topic %q: %w", topic, l.err)
	}
	if len(r.cfg.Partitions) > 0 && slices.Max(r.cfg.Partitions) >= len(l.routes) {
		return nil, fmt.Errorf("topic %q: no partition %d: it has 0 to %d", topic, slices.Max(r.cfg.Partitions), len(l.routes)-1)
	}

	var starts []Position
	saved := map[int]bool{}
	for _, at := range r.cfg.Saved {
		if first && at.Topic == topic && r.wants(at.Partition) && !saved[at.Partition] {
			starts, saved[at.Partition] = append(starts, at), true
		}
	}
	fresh := slices.DeleteFunc(slices.Clone(l.routes), func(route route) bool {
		return !r.wants(route.partition) || saved[route.partition] || r.partitions[route.name] != nil
	})

	// A partition that is added to a topic is read whole.
	var offsets map[name]int64
	if first && len(saved) == 0 {
		from := r.cfg.From
		if from == Latest && r.missed[topic] {
			from = Earliest // all that it holds is newer than the reader
		}
		var err error
		if offsets, err = r.client.offsetsAt(ctx, fresh, from); err != nil {
			return nil, err
		}
	}
	for _, route := range fresh {
		starts = append(starts, Position{Topic: topic, Partition: route.partition, Offset: offsets[route.name], TopicID: l.id.String()})
	}
	return starts, nil
}

func (r *Reader) wants(partition int) bool {
	return len(r.cfg.Partitions) == 0 || slices.Contains(r.cfg.Partitions, partition)
}

// place gives a partition to its leader's fetcher.
func (r *Reader) place(ctx context.Context, p *Partition, l layout) {
	if l.err != nil {
		return // its fetcher finds out for itself
	}
	if p.partition >= len(l.routes) {
		p.vanish(l.id)
		return
	}
	if p.gone {
		p.gone, p.fault = false, ErrConnecting
	}
	route := l.routes[p.partition]
	if route.id == p.route.id && route.id != (topicID{}) && route.epoch != noEpoch && route.epoch < p.route.epoch && !p.isStuck() {
		return // the broker that answered is out of date
	}
	if route.leader == "" {
		p.route = route
		p.doubt()
		p.lackLeader()
		return
	}
	if route == p.route {
		return
	}
	p.route, p.retryAt = route, time.Time{}
	p.doubt()
	if r.fetchers[route.leader] == nil {
		f := newFetcher(r, route.leader)
		r.fetchers[route.leader] = f
		r.running.Go(func() { f.run(ctx) })
	}
	r.fetchers[route.leader].wake.Raise()
}
