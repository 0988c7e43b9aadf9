package daemon

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// maxRejected is how many bad records are kept for inspection.
const maxRejected = 100

// position is an [ingest.Position] as it is stored.
type position struct {
	Partition   int    `json:"partition"`
	Offset      int64  `json:"offset"`
	Fingerprint uint64 `json:"fingerprint"`
}

// A topic keeps account of the Kafka records that the writer has taken.
type topic struct {
	name       string
	consumer   *ingest.Consumer
	log        *zap.Logger
	rejections atomic.Uint64 // in this run
	placed     atomic.Bool   // the store has positions

	mu              sync.Mutex
	positions       map[int]ingest.Position
	rejected        []querysock.RejectedRecord
	rejectedUnsaved bool
}

func newTopic(config ingest.ConsumerConfig, check func(*maintain.Update) error, log *zap.Logger, saved *notes) (*topic, error) {
	t := &topic{name: config.Topic, log: log, positions: map[int]ingest.Position{}, rejected: saved.rejected}
	for _, p := range saved.progress.Positions {
		t.positions[p.Partition] = ingest.Position(p)
	}
	t.placed.Store(len(t.positions) > 0)
	config.Check = check
	config.Warn = func(err error) { log.Warn("trouble with Kafka", zap.String("error", termtext.Line(err.Error()))) }
	var err error
	t.consumer, err = ingest.NewConsumer(config, t.sortedPositions())
	return t, err
}

// advance records a batch that the writer has applied. It reports whether any of its records
// was rejected for being too new.
func (t *topic) advance(b ingest.Batch) (anyTooNew bool) {
	for _, r := range b.Rejected {
		t.log.Warn("rejected a record", zap.Int("partition", r.Partition), zap.Int64("offset", r.Offset), zap.String("reason", termtext.Line(r.Reason)))
		anyTooNew = anyTooNew || errors.Is(r.Err, errTooNew)
	}
	t.rejections.Add(uint64(len(b.Rejected)))

	t.mu.Lock()
	defer t.mu.Unlock()
	for _, p := range b.Positions {
		t.positions[p.Partition] = p
	}
	for _, r := range last(b.Rejected, maxRejected) {
		t.rejected = append(last(t.rejected, maxRejected-1), querysock.RejectedRecord{
			Partition: r.Partition, Offset: r.Offset, Time: r.Time.UTC(), Reason: r.Reason, Value: string(r.Value),
		})
		t.rejectedUnsaved = true
	}
	return anyTooNew
}

// save adds the rejected records to a checkpoint, and returns the positions that go with it.
func (t *topic) save(c *outbox.Checkpoint) (stored []position) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.rejectedUnsaved {
		c.Note(rejectedNote, t.rejected)
		t.rejectedUnsaved = false
	}
	positions := t.sortedPositions()
	c.OnceDurable(func() {
		t.placed.Store(len(positions) > 0)
		t.consumer.Commit(positions)
	})
	for _, p := range positions {
		stored = append(stored, position(p))
	}
	return stored
}

func (t *topic) sortedPositions() []ingest.Position {
	return slices.SortedFunc(maps.Values(t.positions), func(a, b ingest.Position) int { return cmp.Compare(a.Partition, b.Partition) })
}

// caughtUp reports whether the broker is known to have nothing that the writer has not taken.
func (t *topic) caughtUp() bool {
	status := t.consumer.Status()
	return status.Err == nil && status.CaughtUp && len(t.consumer.Batches()) == 0
}

// partitions gives the writer's progress, which is behind the consumer's by what is queued.
func (t *topic) partitions() []querysock.Partition {
	fetched := t.consumer.Status().Partitions
	t.mu.Lock()
	defer t.mu.Unlock()
	partitions := make([]querysock.Partition, len(fetched))
	for i, p := range fetched {
		offset := t.positions[p.Partition].Offset
		partitions[i] = querysock.Partition{Partition: p.Partition, Offset: offset, Lag: max(0, p.Lag+p.Offset-offset)}
	}
	return partitions
}

// problem says why the topic is not being read, or returns nil.
func (t *topic) problem() error {
	if err := t.consumer.Status().Err; err != nil || t.placed.Load() {
		return err
	}
	return errors.New("storing where the topic starts")
}

func (t *topic) addStatus(s *querysock.Status) { s.Topic, s.Partitions = t.name, t.partitions() }

func (t *topic) collect(s scrape) {
	for _, p := range t.partitions() {
		s.gauge("kafka_lag", "Records in a partition that are not yet applied.", float64(p.Lag), "partition", strconv.Itoa(p.Partition))
	}
}

func (t *topic) lastRejected(count int) []querysock.RejectedRecord {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(last(t.rejected, count))
}

func last[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }
