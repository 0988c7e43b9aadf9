package kafkalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	// A broker holds a fetch for up to longWait, and answers the moment there is a record. While some
	// partition sits out, the wait starts from shortWait, since that one may have room at any moment.
	shortWait, longWait = 2 * time.Millisecond, 500 * time.Millisecond

	// The size of a whole fetch shrinks when a quota refuses one, since a broker never sends more than some seconds' worth.
	minFetchSize, maxFetchSize = 16 << 10, 8 << 20

	// endsEvery is how often the end of a partition is asked for, if no fetch tells it.
	endsEvery = time.Second
)

var (
	errWithheld = errors.New("the broker sends none of the records that it says it has")
	errBehind   = errors.New("its leader is behind the one that was read before")
)

// A fetcher reads the partitions that one broker leads.
type fetcher struct {
	reader *Reader
	link   link
	wake   Signal

	size      int
	wait      time.Duration
	lastBatch int // the size of the last one that came, as a guess at other partitions'
	buffer    []byte
	scanner   scanner
}

func newFetcher(r *Reader, address string) *fetcher {
	return &fetcher{reader: r, link: link{client: r.client, address: address}, wake: NewSignal(), size: maxFetchSize, wait: shortWait}
}

// A claim is a partition as it stood when a request was made.
type claim struct {
	want
	p           *Partition
	turn        int
	trust       trust
	at          Position // unless it is trusted
	unconfirmed bool     // its last fetch failed, or it has had none, so the next must not wait
}

func (c *claim) holds() bool { return c.turn == c.p.turn }

func routesOf(claims []claim) []route {
	routes := make([]route, len(claims))
	for i := range claims {
		routes[i] = claims[i].route
	}
	return routes
}

// A plan sorts a broker's partitions by what to ask about them now.
type plan struct {
	check, fetch, measure []claim
	led                   int
	wakeAt                time.Time // when there is more to do, at the latest
}

func (f *fetcher) run(ctx context.Context) {
	defer f.link.close()
	for sleep(ctx, time.Until(f.link.quietUntil)) {
		plan := f.plan()
		if plan.led == 0 {
			return
		}
		if err := f.carryOut(ctx, plan); err != nil && ctx.Err() == nil {
			f.failAll(atBroker(f.link.address, err))
		}
	}
}

func (f *fetcher) carryOut(ctx context.Context, plan plan) error {
	if len(plan.check)+len(plan.fetch)+len(plan.measure) == 0 {
		select {
		case <-f.wake:
		case <-time.After(time.Until(plan.wakeAt)):
		case <-ctx.Done():
		}
		return nil
	}
	if err := f.measure(ctx, plan.measure); err != nil {
		return err
	}
	if err := f.check(ctx, plan.check); err != nil {
		return err
	}
	return f.fetch(ctx, plan)
}

// plan retires a fetcher whose broker leads nothing.
func (f *fetcher) plan() plan {
	r := f.reader
	r.mu.Lock()
	defer r.mu.Unlock()
	now := time.Now()
	plan := plan{wakeAt: now.Add(endsEvery)}
	for _, p := range r.partitions {
		if p.route.leader != f.link.address {
			continue
		}
		plan.led++
		c := claim{want{p.route, p.next, p.fetchSize()}, p, p.turn, p.trust, p.scanned, p.failures > 0 || p.fault != nil}
		switch {
		case now.Before(p.retryAt):
			if p.retryAt.Before(plan.wakeAt) {
				plan.wakeAt = p.retryAt
			}
		case !p.hasRoom():
			if now.Sub(p.heardAt) >= endsEvery || p.failures > 0 {
				plan.measure = append(plan.measure, c)
			}
		case p.trust == doubted:
			plan.check = append(plan.check, c)
		case p.trust == plausible:
			c.offset--
			fallthrough
		default:
			plan.fetch = append(plan.fetch, c)
			if now.Sub(p.heardAt) >= endsEvery && !c.unconfirmed { // a fetch that a quota refuses tells nothing
				plan.measure = append(plan.measure, c)
			}
		}
	}
	if plan.led == 0 {
		delete(r.fetchers, f.link.address)
	}
	// The broker serves them in order, so those that have run dry go first, and of equals the one that has waited longest.
	slices.SortFunc(plan.fetch, func(a, b claim) int {
		return cmp.Or(cmp.Compare(min(a.p.held, 1), min(b.p.held, 1)), a.p.servedAt.Compare(b.p.servedAt))
	})
	return plan
}

func (f *fetcher) failAll(err error) {
	f.reader.update(func() {
		for _, p := range f.reader.partitions {
			if p.route.leader == f.link.address {
				p.fail(err)
			}
		}
	})
}

// settle acts, under the lock, on each claim that still holds. An error is that partition's failure.
func (f *fetcher) settle(claims []claim, act func(i int, c *claim) error) {
	f.reader.update(func() {
		for i := range claims {
			c := &claims[i]
			if !c.holds() {
				continue
			}
			if err := act(i, c); err != nil {
				c.p.fail(err)
			}
		}
	})
}

// measure keeps lags up to date.
func (f *fetcher) measure(ctx context.Context, claims []claim) error {
	if len(claims) == 0 {
		return nil
	}
	ends, err := listOffsets(ctx, &f.link, routesOf(claims), Latest)
	if err != nil {
		return err
	}
	f.settle(claims, func(_ int, c *claim) error {
		end := ends[c.name]
		if end.err != nil {
			return end.err
		}
		if end.offset < c.offset {
			c.p.doubt()
		}
		c.p.hear(end.offset)
		c.p.succeed()
		return nil
	})
	return nil
}

// A haul is what a fetch brought for one partition.
type haul struct {
	run
	err error

	// Of a partition that was not yet trusted:
	at   Position
	same bool
}

func (f *fetcher) fetch(ctx context.Context, plan plan) error {
	claims := plan.fetch
	if len(claims) == 0 {
		return nil
	}
	request := fetch{wants: make([]want, len(claims)), size: f.size, wait: longWait, buffer: &f.buffer}
	switch {
	case len(plan.check) > 0:
		request.wait = 0
	case len(claims) < plan.led:
		request.wait = f.wait
	}
	for i, c := range claims {
		request.wants[i] = c.want
		if c.unconfirmed {
			request.wait = 0
		}
	}
	answers, throttle, err := request.send(ctx, &f.link)
	if err != nil {
		return err
	}

	hauls, received := make([]haul, len(claims)), 0
	for i, answer := range answers {
		if answer != nil {
			hauls[i] = f.open(&claims[i], answer)
			received += len(answer.RecordBatches)
		}
	}
	f.adapt(received, throttle)

	f.settle(claims, func(i int, c *claim) error {
		if throttle > 0 {
			f.reader.throttle, f.reader.throttledAt = throttle, time.Now()
		}
		h, answer := &hauls[i], answers[i]
		switch {
		case answer == nil && received == 0 && throttle == 0:
			return errOffTopic
		case answer == nil: // the quota or the size of the fetch ran out first
		case h.err != nil:
			return h.err
		case h.batches != nil:
			c.p.hear(committedEnd(answer))
			c.p.take(c, h, max(answer.LogStartOffset, 0))
		case c.offset >= committedEnd(answer) && c.trust != trusted:
			return errBehind
		case c.offset >= committedEnd(answer):
			c.p.hear(committedEnd(answer))
		case received == 0 && throttle == 0:
			return fmt.Errorf("offset %d: %w", c.offset, errWithheld)
		default:
			c.p.hear(committedEnd(answer))
			if received+c.size <= request.size { // there was room, so its next batch is larger than was asked for
				c.p.batchSize = cmp.Or(h.nextSize, f.largerThan(c.size))
			}
		}
		if c.holds() {
			c.p.succeed()
		}
		return nil
	})
	return nil
}

// open does the part of the work on an answer that needs no lock.
func (f *fetcher) open(c *claim, answer *fetched) (h haul) {
	if answer.ErrorCode != 0 {
		return haul{err: brokerError(answer.ErrorCode)}
	}
	var err error
	h.run, err = openRun(answer)
	if err != nil && h.batches == nil { // a later bad batch is the first of the next answer
		return haul{err: fmt.Errorf("offset %d: %w", c.offset, err)}
	}
	if h.batches != nil {
		f.lastBatch = h.lastSize
		if c.trust != trusted {
			h.at, h.same = compare(&f.scanner, &h.run, c.at, c.id)
		}
	}
	return h
}

// take queues the batches that came, if they are of the log that has been read so far.
func (p *Partition) take(c *claim, h *haul, earliest int64) {
	if c.trust != trusted {
		if !h.same {
			p.meetGap(replaced(c.at, earliest), c.id)
			return
		}
		p.moveTo(h.at)
		p.trust = trusted
	}
	p.batchSize, p.servedAt = cmp.Or(h.nextSize, roundUp(h.lastSize)), time.Now()
	if h.end() > p.next {
		p.deliver(delivery{Position{Topic: p.topic, Partition: p.partition, Offset: p.next, TopicID: c.id.String()}, h.run})
		p.next = h.end()
	}
}

// roundUp guesses at the size of a batch from that of another.
func roundUp(size int) int { return size + size/16 }

func (f *fetcher) largerThan(size int) int {
	if roundUp(f.lastBatch) > size {
		return roundUp(f.lastBatch)
	}
	return 2 * size
}

// adapt sets the next fetch's size and wait by how this one went.
func (f *fetcher) adapt(received int, throttle time.Duration) {
	switch {
	case throttle > 0:
		f.size = max(f.size/2, minFetchSize)
	case received > 0:
		f.size, f.wait = min(f.size+f.size/4, maxFetchSize), shortWait
	default:
		f.wait = min(2*f.wait, longWait)
	}
	if cap(f.buffer) > maxShare && received < minFetchSize {
		f.buffer = nil // the backlog is over
	}
}
