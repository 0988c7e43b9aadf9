// Package kafkalog reads and writes the partitions of one Kafka topic, without losing or doubling a record.
//
// kafka-go's Transport connects, authenticates and routes. Its Reader, Writer and record decoder are not used:
// they skip what retention has taken, hand over aborted records, expand a batch without bound, and repeat a
// write whose answer was lost. Record batches are therefore framed here, with kmsg's wire types.
package kafkalog

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/listoffsets"
	"github.com/segmentio/kafka-go/protocol/metadata"
	"github.com/segmentio/kafka-go/protocol/offsetcommit"
	"github.com/segmentio/kafka-go/sasl"
)

const (
	clientID = "thicket"

	// requestTimeout is how long a silent broker takes to be noticed.
	requestTimeout = 10 * time.Second

	// metadataAge is how long a new partition or leader takes to be noticed.
	metadataAge = 2 * time.Second

	// notAReplica is the replica ID of a consumer, and anyEpoch turns off the broker's check of leader epochs.
	notAReplica = -1
	anyEpoch    = -1
)

// Timestamps that [Client.OffsetAt] takes besides Unix milliseconds.
const (
	Latest   = -1
	Earliest = -2
)

// Client talks to a cluster about one topic. It is safe for concurrent use.
type Client struct {
	topic     string
	brokers   net.Addr
	transport *kafka.Transport
	hangUp    context.CancelFunc
}

// NewClient returns a client that connects when it is first used.
func NewClient(brokers []string, secure *tls.Config, login sasl.Mechanism, topic string) *Client {
	open, hangUp := context.WithCancel(context.Background())
	return &Client{
		topic:   topic,
		brokers: kafka.TCP(brokers...),
		hangUp:  hangUp,
		transport: &kafka.Transport{
			Context:        open,
			ClientID:       clientID,
			TLS:            secure,
			SASL:           login,
			MetadataTopics: []string{topic},
			MetadataTTL:    metadataAge,
			Dial: func(ctx context.Context, network, address string) (net.Conn, error) {
				conn, err := new(net.Dialer).DialContext(ctx, network, address)
				if err != nil {
					return nil, err
				}
				return &connection{conn, context.AfterFunc(open, func() { conn.Close() })}, nil
			},
		},
	}
}

// Close ends every connection at once, also those that await an answer.
func (c *Client) Close() {
	c.hangUp()
	c.transport.CloseIdleConnections()
}

// connection closes with its client, and always has a deadline.
type connection struct {
	net.Conn
	detach func() bool
}

// SetDeadline refuses to wait for ever, which the transport would during a SASL exchange.
func (c *connection) SetDeadline(t time.Time) error {
	if t.IsZero() {
		t = time.Now().Add(requestTimeout)
	}
	return c.Conn.SetDeadline(t)
}

func (c *connection) Close() error {
	c.detach()
	return c.Conn.Close()
}

// ask sends a request to the broker that it concerns.
func ask[Response protocol.Message](ctx context.Context, c *Client, request protocol.Message) (response Response, err error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	message, err := c.transport.RoundTrip(ctx, c.brokers, request)
	if err != nil {
		return response, explain(err)
	}
	return message.(Response), nil
}

// Partitions returns how many partitions the topic had a moment ago. They are numbered from 0.
func (c *Client) Partitions(ctx context.Context) (int, error) {
	return c.partitions(ctx, false)
}

func (c *Client) partitions(ctx context.Context, create bool) (int, error) {
	response, err := ask[*metadata.Response](ctx, c, &metadata.Request{TopicNames: []string{c.topic}, AllowAutoTopicCreation: create})
	if err != nil {
		return 0, fmt.Errorf("cannot reach Kafka at %s: %w", c.brokers, err)
	}
	for _, topic := range response.Topics {
		if err := brokerError(topic.ErrorCode); err != nil && !errors.Is(err, kafka.UnknownTopicOrPartition) {
			return 0, err
		}
		if len(topic.Partitions) > 0 {
			return len(topic.Partitions), nil
		}
	}
	return 0, ErrNoTopic
}

// OffsetAt returns the offset of a partition's first record with at least that timestamp,
// or else the end of its committed records.
func (c *Client) OffsetAt(ctx context.Context, partition int, timestamp int64) (int64, error) {
	if timestamp < 0 {
		return c.listOffset(ctx, partition, timestamp, kafka.ReadCommitted)
	}
	// The end is asked for first, so that a record written in between is not passed over.
	end, err := c.listOffset(ctx, partition, Latest, kafka.ReadCommitted)
	if err != nil {
		return 0, err
	}
	offset, err := c.listOffset(ctx, partition, timestamp, kafka.ReadCommitted)
	if offset < 0 {
		return end, err
	}
	return offset, err
}

func (c *Client) listOffset(ctx context.Context, partition int, timestamp int64, isolation kafka.IsolationLevel) (int64, error) {
	response, err := ask[*listoffsets.Response](ctx, c, &listoffsets.Request{
		ReplicaID:      notAReplica,
		IsolationLevel: int8(isolation),
		Topics: []listoffsets.RequestTopic{{Topic: c.topic, Partitions: []listoffsets.RequestPartition{
			{Partition: int32(partition), CurrentLeaderEpoch: anyEpoch, Timestamp: timestamp},
		}}},
	})
	if err != nil {
		return 0, err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return 0, errOffTopic
	}
	answer := response.Topics[0].Partitions[0]
	return answer.Offset, brokerError(answer.ErrorCode)
}

// Commit records the next offset of each partition under a group's name, without joining the group.
func (c *Client) Commit(ctx context.Context, group string, offsets map[int]int64) error {
	topic := offsetcommit.RequestTopic{Name: c.topic}
	for partition, offset := range offsets {
		topic.Partitions = append(topic.Partitions, offsetcommit.RequestPartition{
			PartitionIndex: int32(partition), CommittedOffset: offset, CommittedLeaderEpoch: anyEpoch,
		})
	}
	response, err := ask[*offsetcommit.Response](ctx, c, &offsetcommit.Request{
		GroupID: group, GenerationID: -1, RetentionTimeMs: -1, Topics: []offsetcommit.RequestTopic{topic},
	})
	if err != nil {
		return err
	}
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			if err := brokerError(partition.ErrorCode); err != nil {
				return err
			}
		}
	}
	return nil
}
