package daemon

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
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
	Topic       string `json:"topic,omitempty"`
	TopicID     string `json:"topic_id,omitempty"`
	Epoch       int32  `json:"epoch,omitempty"`
}

type partitionName struct {
	topic     string
	partition int
}

// A topic keeps account of the Kafka records that the writer has taken.
type topic struct {
	names      []string
	consumer   *ingest.Consumer
	log        *zap.Logger
	rejections atomic.Uint64 // in this run
	leftOut    atomic.Uint64 // in this run
	placed     atomic.Bool   // the store has positions

	mu              sync.Mutex
	positions       map[partitionName]ingest.Position
	rejected        []querysock.RejectedRecord
	rejectedUnsaved bool
}

func newTopic(config ingest.ConsumerConfig, check func(*maintain.Update) error, log *zap.Logger, saved *notes) (*topic, error) {
	t := &topic{names: config.AllTopics(), log: log, positions: map[partitionName]ingest.Position{}, rejected: saved.rejected}
	for _, p := range saved.progress.Positions {
		t.positions[partitionName{p.Topic, p.Partition}] = ingest.Position(p)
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
		t.log.Warn("rejected a record", zap.String("topic", r.Topic), zap.Int("partition", r.Partition), zap.Int64("offset", r.Offset), zap.String("reason", termtext.Line(r.Reason)))
		anyTooNew = anyTooNew || errors.Is(r.Err, errTooNew)
	}
	t.leftOut.Add(uint64(b.LeftOut))
	t.rejections.Add(countSkips(b.Updates)) // of a long run, only the last are listed

	t.mu.Lock()
	defer t.mu.Unlock()
	for _, p := range b.Positions {
		t.positions[partitionName{p.Topic, p.Partition}] = p
	}
	for _, r := range last(b.Rejected, maxRejected) {
		t.rejected = append(last(t.rejected, maxRejected-1), querysock.RejectedRecord{
			Topic: t.label(r.Topic), Partition: r.Partition, Offset: r.Offset, Time: r.Time.UTC(), Reason: r.Reason, Value: string(r.Value),
		})
		t.rejectedUnsaved = true
	}
	return anyTooNew
}

func countSkips(updates []maintain.Update) (count uint64) {
	for i := range updates {
		if updates[i].Op == maintain.Skip {
			count++
		}
	}
	return count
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
	return slices.SortedFunc(maps.Values(t.positions), func(a, b ingest.Position) int {
		return cmp.Or(cmp.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition))
	})
}

// caughtUp reports whether the broker is known to have nothing that the writer has not taken.
func (t *topic) caughtUp() bool {
	status := t.consumer.Status()
	return status.Err == nil && status.CaughtUp && len(t.consumer.Batches()) == 0
}

// partitions gives the writer's progress, which is behind the consumer's by what is queued.
func (t *topic) partitions(fetched []ingest.PartitionStatus) []querysock.Partition {
	t.mu.Lock()
	defer t.mu.Unlock()
	partitions := make([]querysock.Partition, len(fetched))
	for i, p := range fetched {
		offset := t.positions[partitionName{p.Topic, p.Partition}].Offset
		partitions[i] = querysock.Partition{Topic: t.label(p.Topic), Partition: p.Partition, Offset: offset, Lag: max(0, p.End-offset)}
		if p.Lag < 0 {
			partitions[i].Lag, partitions[i].LagUnknown = -1, true
		}
	}
	return partitions
}

func (t *topic) places() []querysock.Partition { return t.partitions(t.consumer.Status().Partitions) }

// label names a topic only where there are several to tell apart.
func (t *topic) label(name string) string {
	if len(t.names) == 1 {
		return ""
	}
	return name
}

// problem says why the topic is not being read, or returns nil.
func (t *topic) problem() error {
	if err := t.consumer.Status().Err; err != nil || t.placed.Load() {
		return err
	}
	return errors.New("storing where the topic starts")
}

func (t *topic) addStatus(s *querysock.Status) {
	status := t.consumer.Status()
	s.Topic, s.Partitions, s.Throttled = strings.Join(t.names, ","), t.partitions(status.Partitions), status.Throttle.Seconds()
}

func (t *topic) collect(s scrape) {
	status := t.consumer.Status()
	s.gauge("kafka_throttled_seconds", "How long a broker's quota last held the daemon back, or 0 if none has for a minute.", status.Throttle.Seconds())
	for _, p := range t.partitions(status.Partitions) {
		lag, labels := float64(p.Lag), []string{"partition", strconv.Itoa(p.Partition)}
		if p.LagUnknown {
			lag = math.NaN() // so that no sum passes for the whole lag
		}
		if p.Topic != "" {
			labels = []string{"partition", "topic", strconv.Itoa(p.Partition), p.Topic}
		}
		s.gauge("kafka_lag", "Records in a partition that are not yet applied.", lag, labels...)
	}
}

func (t *topic) lastRejected(count int) []querysock.RejectedRecord {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(last(t.rejected, count))
}

// dropRejected returns how many it dropped.
func (t *topic) dropRejected(drop func(querysock.RejectedRecord) bool) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	before := len(t.rejected)
	t.rejected, t.rejectedUnsaved = slices.DeleteFunc(t.rejected, drop), true
	return before - len(t.rejected)
}

func last[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }
