package kafkalog

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// A broker holds a fetch for up to fetchWait, and answers the moment there is a record.
	fetchWait = 500 * time.Millisecond

	// A broker sends its first batch whole, even if that is larger than fetchSize.
	fetchSize       = 1 << 20
	maxResponseSize = 128 << 20

	firstVersionWithTransactions = 4
)

// fetched is a partition's answer to a fetch.
type fetched = kmsg.FetchResponseTopicPartition

var errThrottled = errors.New("the broker's quota holds this client back")

// fetch returns about size bytes of committed batches, from the one that holds offset.
func (c *Client) fetch(ctx context.Context, partition int, offset int64, size int32, wait time.Duration) (*fetched, error) {
	response, err := ask[*rawResponse](ctx, c, &rawRequest{Request: fetch.Request{
		ReplicaID:      notAReplica,
		MaxWaitTime:    int32(wait.Milliseconds()),
		MinBytes:       1,
		MaxBytes:       size,
		IsolationLevel: int8(kafka.ReadCommitted),
		SessionEpoch:   -1, // no fetch session
		Topics: []fetch.RequestTopic{{Topic: c.topic, Partitions: []fetch.RequestPartition{{
			Partition: int32(partition), CurrentLeaderEpoch: anyEpoch, FetchOffset: offset, LogStartOffset: -1, PartitionMaxBytes: size,
		}}}},
	}})
	switch {
	case err != nil:
		return nil, err
	case response.ErrorCode != 0:
		return nil, brokerError(response.ErrorCode)
	case len(response.Topics) == 0 && response.ThrottleMillis > 0:
		return nil, errThrottled
	case len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1:
		return nil, errOffTopic
	}
	answer := &response.Topics[0].Partitions[0]
	return answer, brokerError(answer.ErrorCode)
}

// rawRequest is routed like any fetch, but leaves the answer's batches as bytes.
type rawRequest struct {
	fetch.Request
	version int16
}

type rawResponse struct{ kmsg.FetchResponse }

func (*rawResponse) ApiKey() protocol.ApiKey { return protocol.Fetch }

// Required is the transport's one call that shows the negotiated versions.
func (r *rawRequest) Required(versions map[protocol.ApiKey]int16) bool {
	r.version = versions[protocol.Fetch]
	return true
}

func (r *rawRequest) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	if r.version < firstVersionWithTransactions {
		return nil, errors.New("the broker is older than Kafka 0.11")
	}
	// A connection carries one request at a time, and is dropped after a failure, so any correlation ID will do.
	if err := protocol.WriteRequest(conn, r.version, 0, clientID, &r.Request); err != nil {
		return nil, err
	}
	var header [8]byte // size, correlation ID
	if _, err := io.ReadFull(conn, header[:]); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(header[:]) - 4
	if size > maxResponseSize {
		return nil, fmt.Errorf("the broker sent a batch of %d bytes, and the limit is %d", size, maxResponseSize)
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(conn, body); err != nil {
		return nil, err
	}
	response := &rawResponse{kmsg.FetchResponse{Version: r.version}}
	return response, response.ReadFrom(body)
}
