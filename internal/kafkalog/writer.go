package kafkalog

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/initproducerid"
	"github.com/segmentio/kafka-go/protocol/produce"
	"github.com/segmentio/kafka-go/protocol/rawproduce"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// A batch is well below the 1 MB that brokers take by default, and shrinks if the topic takes less.
	maxBatchSize   = 256 << 10
	maxProduceSize = 1 << 20

	// writePatience is how long a write may make no progress. It outlasts a frozen broker's loss of its partitions.
	writePatience = time.Minute

	// routesLast is how long a writer takes to notice added partitions.
	routesLast = 10 * time.Second
)

// Message is a record to be written. A nil Value makes it a tombstone.
type Message struct {
	Key, Value []byte
	Headers    []Header
}

// Header is a named value beside a record's own.
type Header struct {
	Name  string
	Value []byte
}

// Writer is an idempotent producer: it numbers its records, so that a broker drops a repeated write.
// It is not safe for concurrent use.
type Writer struct {
	client   *Client
	topic    string
	balancer kafka.Balancer

	routes    []route
	routedAt  time.Time
	producer  *initproducerid.Response // nil until the first write, and after a failed one
	topicID   topicID                  // when it got the producer ID
	sequences map[int]int32            // the next record's number, by partition
	batchSize int
}

// NewWriter returns a writer, which lets the broker create the topic.
func (c *Client) NewWriter(topic string) *Writer {
	return &Writer{client: c, topic: topic, balancer: kafka.Murmur2Balancer{Consistent: true}, batchSize: maxBatchSize}
}

// To makes the writer put every message in one partition, in order, whatever its key. It returns the writer.
func (w *Writer) To(partition int) *Writer {
	w.balancer = kafka.BalancerFunc(func(kafka.Message, ...int) int { return partition })
	return w
}

// A share is what is left to write to one partition.
type share struct {
	partition int
	messages  []Message

	// batch holds the first count messages. Once sent it may have been written, so it is repeated as it is.
	batch []byte
	count int
	err   error // of the last attempt
}

// Write returns once all in-sync replicas have the messages. Those of one key keep their order,
// in the partition that the Java client would choose. After an error, some may have been written.
func (w *Writer) Write(ctx context.Context, messages []Message) error {
	err := w.write(ctx, messages)
	if err != nil {
		w.producer = nil // the broker's count of its records is no longer known
	}
	return err
}

func (w *Writer) write(ctx context.Context, messages []Message) error {
	if err := persist(ctx, w.client, func() error { return w.prepare(ctx) }); err != nil {
		return err
	}
	for shares := w.divide(messages); len(shares) > 0; {
		err := persist(ctx, w.client, func() error {
			if err := w.route(ctx); err != nil {
				return err
			}
			err := w.writeRound(ctx, shares)
			shares = slices.DeleteFunc(shares, func(s *share) bool { return len(s.messages) == 0 })
			if err != nil {
				w.routedAt = time.Time{}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// route learns the partitions' leaders, unless it knows them.
func (w *Writer) route(ctx context.Context) error {
	if time.Since(w.routedAt) < routesLast {
		return nil
	}
	routes, err := w.client.routes(ctx, w.topic, true)
	if err == nil {
		w.routes, w.routedAt = routes, time.Now()
	}
	return err
}

// prepare also gets a producer ID, and a new one for a topic that was recreated and has forgotten the records' numbers.
func (w *Writer) prepare(ctx context.Context) error {
	if err := w.route(ctx); err != nil || w.producer != nil && w.topicID == w.routes[0].id {
		return err
	}
	producer, err := askAny(ctx, w.client, func(ctx context.Context, broker asker) (*initproducerid.Response, error) {
		return ask[*initproducerid.Response](ctx, broker, &initproducerid.Request{ProducerID: -1, ProducerEpoch: -1})
	})
	if err != nil {
		return err
	}
	if producer.ErrorCode != 0 {
		return brokerError(producer.ErrorCode)
	}
	w.producer, w.topicID, w.sequences = producer, w.routes[0].id, map[int]int32{}
	return nil
}

func (w *Writer) divide(messages []Message) []*share {
	partitions := make([]int, len(w.routes))
	for i := range partitions {
		partitions[i] = i
	}
	shares := map[int]*share{}
	for _, m := range messages {
		partition := w.balancer.Balance(kafka.Message{Key: m.Key}, partitions...)
		if shares[partition] == nil {
			shares[partition] = &share{partition: partition}
		}
		shares[partition].messages = append(shares[partition].messages, m)
	}
	return slices.Collect(maps.Values(shares))
}

// writeRound sends each leader one request, with the next batch of as many of its partitions as fit.
func (w *Writer) writeRound(ctx context.Context, shares []*share) error {
	var sent []*share
	var requests sync.WaitGroup
	for leader, led := range groupBy(shares, w.leaderOf) {
		for i, size := 0, 0; i < len(led); i++ {
			if led[i].batch == nil {
				led[i].batch, led[i].count = w.encode(led[i].messages, w.sequences[led[i].partition])
			}
			size += len(led[i].batch)
			if size > maxProduceSize && i > 0 {
				led = led[:i]
			}
		}
		sent = append(sent, led...)
		requests.Go(func() { w.produce(ctx, leader, led) })
	}
	requests.Wait()

	var failure error
	for _, s := range sent {
		switch {
		case s.err == nil, errors.Is(s.err, kafka.DuplicateSequenceNumber):
			w.sequences[s.partition] = (w.sequences[s.partition] + int32(s.count)) & math.MaxInt32
			s.messages, s.batch = s.messages[s.count:], nil
		case isTooLarge(s.err) && s.count > 1:
			w.batchSize, s.batch = min(w.batchSize, len(s.batch)/2), nil
		case isTooLarge(s.err):
			failure = fmt.Errorf("a record of %d bytes is more than the topic's max.message.bytes: %w", len(s.batch), s.err)
		case failure == nil || isFinal(s.err):
			failure = fmt.Errorf("partition %d: %w", s.partition, s.err)
		}
	}
	return failure
}

func (w *Writer) leaderOf(s *share) string {
	if s.partition >= len(w.routes) {
		return ""
	}
	return w.routes[s.partition].leader
}

// produce sends the shares' batches, and sets their errors.
func (w *Writer) produce(ctx context.Context, leader string, shares []*share) {
	topic := rawproduce.RequestTopic{Topic: w.topic}
	for _, s := range shares {
		sized := append(binary.BigEndian.AppendUint32(nil, uint32(len(s.batch))), s.batch...)
		topic.Partitions = append(topic.Partitions, rawproduce.RequestPartition{
			Partition: int32(s.partition), RecordSet: protocol.RawRecordSet{Reader: bytes.NewReader(sized)},
		})
		s.err = errNoLeader
	}
	if leader == "" {
		return
	}
	response, err := ask[*produce.Response](ctx, w.client.at(leader), &rawproduce.Request{
		Acks: int16(kafka.RequireAll), Timeout: int32(silenceLimit.Milliseconds() / 2), Topics: []rawproduce.RequestTopic{topic},
	})
	for _, s := range shares {
		s.err = errOffTopic
		if err != nil {
			s.err = atBroker(leader, err)
			continue
		}
		for _, topic := range response.Topics {
			for _, answer := range topic.Partitions {
				if int(answer.Partition) == s.partition {
					s.err = brokerError(answer.ErrorCode)
				}
			}
		}
	}
}

// encode makes one batch of as many messages as fit, and at least one.
func (w *Writer) encode(messages []Message, sequence int32) (data []byte, count int) {
	var records, body []byte
	for ; count < len(messages); count++ {
		m := messages[count]
		body = binary.AppendVarint(append(body[:0], 0, 0), int64(count)) // no attributes, the batch's time, the offset
		body = append(binary.AppendVarint(body, int64(len(m.Key))), m.Key...)
		body = binary.AppendVarint(appendField(body, m.Value), int64(len(m.Headers)))
		for _, h := range m.Headers {
			body = appendField(append(binary.AppendVarint(body, int64(len(h.Name))), h.Name...), h.Value)
		}
		if count > 0 && len(records)+len(body) > w.batchSize {
			break
		}
		records = append(binary.AppendVarint(records, int64(len(body))), body...)
	}
	now := time.Now().UnixMilli()
	return seal(&kmsg.RecordBatch{
		PartitionLeaderEpoch: noEpoch,
		LastOffsetDelta:      int32(count - 1),
		FirstTimestamp:       now,
		MaxTimestamp:         now,
		ProducerID:           w.producer.ProducerID,
		ProducerEpoch:        w.producer.ProducerEpoch,
		FirstSequence:        sequence,
		NumRecords:           int32(count),
		Records:              records,
	}), count
}

// seal returns a batch's bytes, with its length and checksum.
func seal(batch *kmsg.RecordBatch) []byte {
	batch.Magic = magic
	data := batch.AppendTo(nil)
	binary.BigEndian.PutUint32(data[lengthEnd-4:], uint32(len(data)-lengthEnd))
	binary.BigEndian.PutUint32(data[checksumEnd-4:], crc32.Checksum(data[checksumEnd:], castagnoli))
	return data
}

func isTooLarge(err error) bool {
	return errors.Is(err, kafka.MessageSizeTooLarge) || errors.Is(err, kafka.RecordListTooLarge)
}

// isFinal reports whether a broker has refused for good.
func isFinal(err error) bool {
	refusal, refused := errors.AsType[kafka.Error](err)
	return refused && !refusal.Temporary()
}

// persist tries until it succeeds, a broker refuses for good, or patience runs out.
// It has none for a cluster that has never answered, which is more likely a mistake than an outage.
func persist(ctx context.Context, c *Client, try func() error) error {
	start := time.Now()
	for failures := 0; ; failures++ {
		err := try()
		if err == nil || isFinal(err) || !c.accepted.Load() || time.Since(start) > writePatience {
			return err
		}
		c.preferAnother()
		if !Pause(ctx, failures) {
			return ctx.Err()
		}
	}
}
