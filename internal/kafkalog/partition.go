package kafkalog

import (
	"context"
	"errors"
	"time"
)

// routineFor is how long failures stay unreported. A leader that moves, or a connection that closes, costs less.
const routineFor = time.Second

// trust says how sure the reader is that a partition's log goes on from where it stands.
type trust int

const (
	doubted   trust = iota // at the start, and after any failure or change of leader
	plausible              // the log's offsets and epochs fit, and the next fetch starts at the record before, to compare it
	trusted
)

// Partition is one of a [Reader]'s partitions.
type Partition struct {
	Start Position // where reading began
	name

	reader  *Reader
	arrived Signal
	scanner scanner // Scan's own

	// The rest is guarded by the reader's lock.
	route route
	turn  int // goes up whenever an answer on its way becomes worthless
	trust trust
	gone  bool

	next      int64 // the offset to fetch
	end       int64
	heardAt   time.Time // of end
	batchSize int       // of the next batch, as far as it can be told
	servedAt  time.Time

	queue   []delivery // its first stays until it has been scanned
	held    int        // the queue's bytes
	scanned Position

	failures              int
	failingSince, retryAt time.Time
	fault                 error
}

// A delivery moves a partition's reader to a position, and on through a run of batches if it has any.
type delivery struct {
	from Position
	run
}

func newPartition(r *Reader, start Position) *Partition {
	return &Partition{
		Start: start, name: name{start.Topic, start.Partition}, reader: r, arrived: NewSignal(),
		next: start.Offset, scanned: start, fault: ErrConnecting,
	}
}

// Progress is what a reader knows of a partition.
type Progress struct {
	End   int64 // of its committed records, when the broker last said
	Sure  bool  // the broker answers, and its log is known to be the one that has been read
	Gone  bool  // the topic was recreated without it
	Fault error // why End cannot be relied on

	FailingSince time.Time // zero unless the last attempt to read it failed
}

// Progress may be called from any goroutine.
func (p *Partition) Progress() Progress {
	p.reader.mu.Lock()
	defer p.reader.mu.Unlock()
	return Progress{End: p.end, Sure: p.gone || p.trust == trusted && p.failures == 0 && p.fault == nil, Gone: p.gone, Fault: p.fault, FailingSince: p.failingSince}
}

// Scan waits for the next stretch of records, and yields them. Each is valid until the next. A Filler may move the
// position anywhere. Scan reports false if ctx ends or yield returns false, and must not be called again then.
func (p *Partition) Scan(ctx context.Context, yield func(*Record) bool) bool {
	d, ok := p.await(ctx)
	if !ok {
		return false
	}
	at := d.from
	if d.batches == nil {
		ok = yield(&Record{
			Topic: at.Topic, Partition: at.Partition, Offset: at.Offset - 1, Filler: true,
			Fingerprint: at.Fingerprint, topicID: at.TopicID, epoch: at.Epoch - 1,
		})
	}
	p.scanner.scan(&d.run, d.from, func(record *Record) bool {
		if record.Offset >= at.Offset { // a batch that a producer garbled may repeat an offset
			at, ok = record.Next(), yield(record)
		}
		return ok
	})

	p.reader.mu.Lock()
	defer p.reader.mu.Unlock()
	satOut := !p.hasRoom()
	p.queue[0] = delivery{}
	p.queue, p.held, p.scanned = p.queue[1:], p.held-d.size, at
	if f := p.reader.fetchers[p.route.leader]; f != nil && satOut && p.hasRoom() {
		f.wake.Raise()
	}
	return ok
}

func (p *Partition) await(ctx context.Context) (d delivery, ok bool) {
	for ctx.Err() == nil {
		p.reader.mu.Lock()
		if len(p.queue) > 0 {
			d, ok = p.queue[0], true
		}
		p.reader.mu.Unlock()
		if ok {
			break
		}
		select {
		case <-p.arrived:
		case <-ctx.Done():
		}
	}
	return d, ok
}

// hasRoom reports whether more may be fetched. A log is checked against the last record fetched, so that must have been scanned.
func (p *Partition) hasRoom() bool {
	return len(p.queue) == 0 || p.trust == trusted && p.held < p.reader.share
}

// fetchSize is how many bytes to ask for. The broker cuts the last batch short at that size, and what it sent of it is
// wasted. So large batches are fetched one at a time, with just enough of the next to learn its size.
func (p *Partition) fetchSize() int {
	if p.batchSize > p.reader.share/8 {
		return min(p.batchSize+lengthEnd, maxFetchSize)
	}
	return p.reader.share
}

func (p *Partition) deliver(d delivery) {
	p.queue, p.held = append(p.queue, d), p.held+d.size
	p.arrived.Raise()
}

// moveTo changes the position of a partition whose queue is empty.
func (p *Partition) moveTo(at Position) {
	p.next = at.Offset
	if at != p.scanned {
		p.deliver(delivery{from: at})
	}
}

func (p *Partition) doubt() {
	p.trust = doubted
	p.turn++
}

// isStuck reports whether a partition has failed for so long that an older leader epoch
// must be believed: it is no broker that is out of date, but a cluster that was restored.
func (p *Partition) isStuck() bool {
	return p.failures > 0 && time.Since(p.failingSince) > time.Minute
}

func (p *Partition) hear(end int64) {
	p.end, p.heardAt = end, time.Now()
}

func (p *Partition) succeed() {
	p.failures, p.failingSince, p.fault = 0, time.Time{}, nil
}

func (p *Partition) fail(err error) {
	now := time.Now()
	if p.failures == 0 {
		p.failingSince = now
		if errors.Is(err, errSilent) {
			p.failingSince = now.Add(-silenceLimit)
		}
	}
	p.retryAt = now.Add(backoff(p.failures))
	p.failures++
	p.doubt()
	p.reader.stale.Raise()
	if now.Sub(p.failingSince) > routineFor {
		p.reader.setFault(&p.fault, p.wrap(err))
	}
}

// lackLeader fails no more often than a fetch would, since each failure has the metadata read again.
func (p *Partition) lackLeader() {
	if time.Now().After(p.retryAt) {
		p.fail(errNoLeader)
	}
}
