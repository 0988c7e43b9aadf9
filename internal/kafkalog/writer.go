package kafkalog

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/initproducerid"
	"github.com/segmentio/kafka-go/protocol/produce"
	"github.com/segmentio/kafka-go/protocol/rawproduce"
	"github.com/twmb/franz-go/pkg/kmsg"
	"golang.org/x/sync/errgroup"
)

const (
	// batchSize is well below the 1 MB that brokers take by default.
	batchSize = 256 << 10

	// writePatience is how long a write is tried again.
	writePatience = 30 * time.Second
)

// Message is a record to be written.
type Message struct{ Key, Value []byte }

// Writer is an idempotent producer: it numbers its records, so that a broker drops a repeated write.
// It is not safe for concurrent use.
type Writer struct {
	client    *Client
	producer  *initproducerid.Response // nil until the first write, and after a failed one
	sequences []int32                  // the next record's number, by partition
}

// NewWriter returns a writer, which lets the broker create the topic.
func (c *Client) NewWriter() *Writer {
	return &Writer{client: c}
}

// Write returns once all in-sync replicas have the messages. Those of one key keep their order,
// in the partition that the Java client would choose. After an error, some may have been written.
func (w *Writer) Write(ctx context.Context, messages []Message) error {
	if err := w.prepare(ctx); err != nil {
		return err
	}
	partitions := make([]int, len(w.sequences))
	for i := range partitions {
		partitions[i] = i
	}
	shares := make([][]Message, len(partitions))
	for _, m := range messages {
		partition := kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: m.Key}, partitions...)
		shares[partition] = append(shares[partition], m)
	}

	writes, ctx := errgroup.WithContext(ctx)
	for partition, share := range shares {
		writes.Go(func() error { return w.writePartition(ctx, partition, share) })
	}
	err := writes.Wait()
	if err != nil {
		w.producer = nil // the broker's count of its records is no longer known
	}
	return err
}

// idRequest goes to any broker. kafka-go's own type would look for a transaction coordinator.
type idRequest initproducerid.Request

func (*idRequest) ApiKey() protocol.ApiKey { return protocol.InitProducerId }

// prepare learns the topic's partitions and gets a producer ID.
func (w *Writer) prepare(ctx context.Context) error {
	// This fails only for a cluster that has never answered, which is more likely a mistake than an outage.
	if _, err := w.client.Partitions(ctx); err != nil && !errors.Is(err, ErrNoTopic) && !errors.Is(err, kafka.LeaderNotAvailable) {
		return err
	}
	return persist(ctx, func() error {
		count, err := w.client.partitions(ctx, true)
		if err != nil {
			return err
		}
		if w.producer == nil || count != len(w.sequences) {
			producer, err := ask[*initproducerid.Response](ctx, w.client, &idRequest{ProducerID: -1, ProducerEpoch: -1})
			if err != nil {
				return err
			}
			if err := brokerError(producer.ErrorCode); err != nil {
				return err
			}
			w.producer, w.sequences = producer, make([]int32, count)
		}
		return nil
	})
}

func (w *Writer) writePartition(ctx context.Context, partition int, messages []Message) error {
	for len(messages) > 0 {
		batch, count := w.encode(messages, w.sequences[partition])
		if err := persist(ctx, func() error { return w.client.produce(ctx, partition, batch) }); err != nil {
			return fmt.Errorf("partition %d: %w", partition, err)
		}
		w.sequences[partition] = (w.sequences[partition] + int32(count)) & math.MaxInt32
		messages = messages[count:]
	}
	return nil
}

// encode makes one batch of as many messages as fit.
func (w *Writer) encode(messages []Message, sequence int32) (data []byte, count int) {
	var records, body []byte
	for ; count < len(messages) && len(records) < batchSize; count++ {
		m := messages[count]
		body = binary.AppendVarint(append(body[:0], 0, 0), int64(count)) // no attributes, the batch's time, the offset
		body = append(binary.AppendVarint(body, int64(len(m.Key))), m.Key...)
		body = append(binary.AppendVarint(body, int64(len(m.Value))), m.Value...)
		body = append(body, 0) // no headers
		records = append(binary.AppendVarint(records, int64(len(body))), body...)
	}
	now := time.Now().UnixMilli()
	return seal(&kmsg.RecordBatch{
		PartitionLeaderEpoch: anyEpoch,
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

func (c *Client) produce(ctx context.Context, partition int, batch []byte) error {
	sized := append(binary.BigEndian.AppendUint32(nil, uint32(len(batch))), batch...)
	response, err := ask[*produce.Response](ctx, c, &rawproduce.Request{
		Acks:    int16(kafka.RequireAll),
		Timeout: int32(requestTimeout.Milliseconds()),
		Topics: []rawproduce.RequestTopic{{Topic: c.topic, Partitions: []rawproduce.RequestPartition{
			{Partition: int32(partition), RecordSet: protocol.RawRecordSet{Reader: bytes.NewReader(sized)}},
		}}},
	})
	if err != nil {
		return err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return errOffTopic
	}
	if err := brokerError(response.Topics[0].Partitions[0].ErrorCode); !errors.Is(err, kafka.DuplicateSequenceNumber) {
		return err
	}
	return nil
}

// persist tries until it succeeds, the broker refuses for good, or patience runs out.
func persist(ctx context.Context, try func() error) error {
	start := time.Now()
	for failures := 0; ; failures++ {
		err := try()
		refusal, refused := errors.AsType[kafka.Error](err)
		if err == nil || refused && !refusal.Temporary() || time.Since(start) > writePatience {
			return err
		}
		if !Pause(ctx, failures) {
			return ctx.Err()
		}
	}
}
