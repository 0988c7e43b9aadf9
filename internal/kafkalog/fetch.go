package kafkalog

import (
	"context"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// fetched is a partition's answer to a fetch.
type fetched = kmsg.FetchResponseTopicPartition

// committedEnd returns the offset after the partition's last committed record.
func committedEnd(answer *fetched) int64 {
	if answer.LastStableOffset < 0 {
		return answer.HighWatermark
	}
	return answer.LastStableOffset
}

// A want is a partition's part in a fetch: about size bytes of batches, from the one that holds offset.
type want struct {
	route
	offset int64
	size   int
}

// A fetch asks one broker for committed records. The broker serves the wants in their order until size is
// used up. It sends the very first batch whole, however large, and waits only while it has nothing to send.
type fetch struct {
	wants  []want
	size   int
	wait   time.Duration
	buffer *[]byte // if set, the answers are valid until its next use
}

// send returns the answers in the order of the wants, with nil where there is none, and for how long a quota now holds the client back.
func (f *fetch) send(ctx context.Context, leader asker) (answers []*fetched, throttle time.Duration, err error) {
	const withTransactions, byName, byID = 4, 12, 13
	request := kmsg.NewPtrFetchRequest() // as a consumer, with no session
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = int32(f.wait.Milliseconds()), 1, int32(f.size)
	request.IsolationLevel = int8(kafka.ReadCommitted)
	raw := &rawRequest{request: request, oldest: withTransactions, newest: byID, buffer: f.buffer}

	places, topics := make(map[name]int, len(f.wants)), map[topicID]string{}
	for i, w := range f.wants {
		if i == 0 || w.topic != f.wants[i-1].topic {
			request.Topics = append(request.Topics, kmsg.FetchRequestTopic{Topic: w.topic, TopicID: w.id})
			topics[w.id] = w.topic
		}
		if w.id == (topicID{}) {
			raw.newest = byName
		}
		asked := kmsg.NewFetchRequestTopicPartition()
		asked.Partition, asked.CurrentLeaderEpoch, asked.FetchOffset, asked.PartitionMaxBytes = int32(w.partition), w.epoch, w.offset, int32(w.size)
		topic := &request.Topics[len(request.Topics)-1]
		topic.Partitions, places[w.name] = append(topic.Partitions, asked), i
	}

	response, err := askRaw[*kmsg.FetchResponse](ctx, leader, raw)
	if err != nil {
		return nil, 0, err
	}
	answers = make([]*fetched, len(f.wants))
	for _, topic := range response.Topics {
		if response.Version >= byID {
			topic.Topic = topics[topic.TopicID]
		}
		for i := range topic.Partitions {
			if place, ok := places[name{topic.Topic, int(topic.Partitions[i].Partition)}]; ok {
				answers[place] = &topic.Partitions[i]
			}
		}
	}
	return answers, time.Duration(response.ThrottleMillis) * time.Millisecond, brokerError(response.ErrorCode)
}
