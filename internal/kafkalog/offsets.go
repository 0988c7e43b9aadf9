package kafkalog

import (
	"context"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/listoffsets"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Where a reader may start, besides at a time in Unix milliseconds.
const (
	Latest   = -1
	Earliest = -2
)

// A listed offset is a broker's answer about one partition.
type listed struct {
	offset int64 // negative if there is none
	err    error
}

// unanswered returns an error for each route, for answers to replace.
func unanswered(routes []route) map[name]listed {
	answers := make(map[name]listed, len(routes))
	for _, r := range routes {
		answers[r.name] = listed{-1, errOffTopic}
	}
	return answers
}

// listOffsets asks the partitions' leader for the first committed record of each with at least that timestamp.
func listOffsets(ctx context.Context, leader asker, routes []route, timestamp int64) (map[name]listed, error) {
	request := &listoffsets.Request{ReplicaID: notAReplica, IsolationLevel: int8(kafka.ReadCommitted)}
	for topic, routes := range groupBy(routes, func(r route) string { return r.topic }) {
		asked := listoffsets.RequestTopic{Topic: topic}
		for _, r := range routes {
			asked.Partitions = append(asked.Partitions, listoffsets.RequestPartition{Partition: int32(r.partition), CurrentLeaderEpoch: r.epoch, Timestamp: timestamp})
		}
		request.Topics = append(request.Topics, asked)
	}
	response, err := ask[*listoffsets.Response](ctx, leader, request)
	if err != nil {
		return nil, err
	}
	answers := unanswered(routes)
	for _, topic := range response.Topics {
		for _, p := range topic.Partitions {
			answers[name{topic.Topic, int(p.Partition)}] = listed{p.Offset, brokerError(p.ErrorCode)}
		}
	}
	return answers, nil
}

// offsetsAt returns each partition's first offset with at least that timestamp, or else the end of its committed records.
func (c *Client) offsetsAt(ctx context.Context, routes []route, timestamp int64) (map[name]int64, error) {
	timestamps := []int64{timestamp}
	if timestamp >= 0 {
		timestamps = []int64{Latest, timestamp} // the end first, so that a record written in between is not passed over
	}
	offsets := map[name]int64{}
	for leader, routes := range groupBy(routes, func(r route) string { return r.leader }) {
		if leader == "" {
			return nil, routes[0].wrap(errNoLeader)
		}
		for _, timestamp := range timestamps {
			answers, err := listOffsets(ctx, c.at(leader), routes, timestamp)
			if err != nil {
				return nil, routes[0].wrap(atBroker(leader, err))
			}
			for name, answer := range answers {
				if answer.err != nil {
					return nil, name.wrap(answer.err)
				}
				if answer.offset >= 0 {
					offsets[name] = answer.offset
				}
			}
		}
	}
	return offsets, nil
}

// epochEnds asks where, in the leader's log, the records of each partition's given leader epoch end.
// A broker older than Kafka 2.3 tells a consumer nothing.
func epochEnds(ctx context.Context, leader *link, routes []route, epochs map[name]int32) (map[name]listed, error) {
	const forConsumers = 3
	if len(routes) == 0 || leader.versions[kmsg.OffsetForLeaderEpoch.Int16()] < forConsumers {
		return map[name]listed{}, nil
	}
	request := &kmsg.OffsetForLeaderEpochRequest{ReplicaID: notAReplica}
	for topic, routes := range groupBy(routes, func(r route) string { return r.topic }) {
		asked := kmsg.OffsetForLeaderEpochRequestTopic{Topic: topic}
		for _, r := range routes {
			asked.Partitions = append(asked.Partitions, kmsg.OffsetForLeaderEpochRequestTopicPartition{
				Partition: int32(r.partition), CurrentLeaderEpoch: r.epoch, LeaderEpoch: epochs[r.name],
			})
		}
		request.Topics = append(request.Topics, asked)
	}
	response, err := askRaw[*kmsg.OffsetForLeaderEpochResponse](ctx, leader, &rawRequest{request: request, oldest: forConsumers, newest: 4})
	if err != nil {
		return nil, err
	}
	answers := unanswered(routes)
	for _, topic := range response.Topics {
		for _, p := range topic.Partitions {
			answers[name{topic.Topic, int(p.Partition)}] = listed{p.EndOffset, brokerError(p.ErrorCode)}
		}
	}
	return answers, nil
}
