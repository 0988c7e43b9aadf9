package kafkalog

import (
	"context"
	"errors"
	"fmt"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/findcoordinator"
	"github.com/segmentio/kafka-go/protocol/offsetcommit"
	"github.com/segmentio/kafka-go/protocol/offsetfetch"
)

// ownMark is committed with each offset, to tell it from another application's.
const ownMark = "thicket"

// ForeignOffsetError says that a group holds an offset that another application committed.
type ForeignOffsetError struct{ Position }

func (e *ForeignOffsetError) Error() string {
	return fmt.Sprintf("another application has committed offset %d of topic %q, partition %d, there", e.Offset, e.Topic, e.Partition)
}

// Commit records positions under a group's name, without joining the group. It writes nothing if that
// would replace an offset that Commit did not write, unless isOwn claims that one.
func (c *Client) Commit(ctx context.Context, group string, positions []Position, isOwn func(Position) bool) error {
	coordinator, err := c.coordinator(ctx, group)
	if err != nil {
		return err
	}

	read := &offsetfetch.Request{GroupID: group}
	write := &offsetcommit.Request{GroupID: group, GenerationID: -1, RetentionTimeMs: -1}
	for topic, positions := range groupBy(positions, func(p Position) string { return p.Topic }) {
		asked, committed := offsetfetch.RequestTopic{Name: topic}, offsetcommit.RequestTopic{Name: topic}
		for _, p := range positions {
			asked.PartitionIndexes = append(asked.PartitionIndexes, int32(p.Partition))
			committed.Partitions = append(committed.Partitions, offsetcommit.RequestPartition{
				PartitionIndex: int32(p.Partition), CommittedOffset: p.Offset, CommittedLeaderEpoch: noEpoch, CommittedMetadata: ownMark,
			})
		}
		read.Topics, write.Topics = append(read.Topics, asked), append(write.Topics, committed)
	}
	if err := checkOwner(ctx, coordinator, read, isOwn); err != nil {
		return err
	}

	response, err := ask[*offsetcommit.Response](ctx, coordinator, write)
	if err != nil {
		return err
	}
	for _, topic := range response.Topics {
		for _, p := range topic.Partitions {
			if p.ErrorCode != 0 {
				return brokerError(p.ErrorCode)
			}
		}
	}
	return nil
}

func (c *Client) coordinator(ctx context.Context, group string) (asker, error) {
	found, err := askAny(ctx, c, func(ctx context.Context, broker asker) (*findcoordinator.Response, error) {
		return ask[*findcoordinator.Response](ctx, broker, &findcoordinator.Request{Key: group})
	})
	if err != nil {
		return nil, err
	}
	if found.ErrorCode != 0 {
		return nil, brokerError(found.ErrorCode)
	}
	return c.at(joinAddress(found.Host, found.Port)), nil
}

func checkOwner(ctx context.Context, coordinator asker, request *offsetfetch.Request, isOwn func(Position) bool) error {
	response, err := ask[*offsetfetch.Response](ctx, coordinator, request)
	if err != nil {
		return err
	}
	if errors.Is(brokerError(response.ErrorCode), kafka.GroupIdNotFound) {
		return nil
	}
	for _, topic := range response.Topics {
		for _, p := range topic.Partitions {
			if p.ErrorCode != 0 {
				return brokerError(p.ErrorCode)
			}
			at := Position{Topic: topic.Name, Partition: int(p.PartitionIndex), Offset: p.CommittedOffset}
			if at.Offset >= 0 && p.Metadata != ownMark && !isOwn(at) {
				return &ForeignOffsetError{at}
			}
		}
	}
	return brokerError(response.ErrorCode)
}
