package kafkalog

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"strconv"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// topicID tells a topic from an earlier one of its name. It is zero before Kafka 2.8.
type topicID [16]byte

// String spells the ID as Kafka's tools do, and zero as "".
func (id topicID) String() string {
	if id == (topicID{}) {
		return ""
	}
	return base64.RawURLEncoding.EncodeToString(id[:])
}

// A name is that of a partition.
type name struct {
	topic     string
	partition int
}

func (n name) wrap(err error) error {
	return fmt.Errorf("topic %q, partition %d: %w", n.topic, n.partition, err)
}

// A route says where a partition is.
type route struct {
	name
	id     topicID
	leader string // its address, or "" if there is none
	epoch  int32  // which the leader checks, so that one that was deposed cannot answer
}

// A layout is what metadata says of one topic.
type layout struct {
	id     topicID
	routes []route // by partition
	err    error
}

// layouts asks any broker about the topics, and learns of the other brokers.
func (c *Client) layouts(ctx context.Context, topics []string, create bool) (map[string]layout, error) {
	response, err := askAny(ctx, c, func(ctx context.Context, broker asker) (*kmsg.MetadataResponse, error) {
		request := &kmsg.MetadataRequest{AllowAutoTopicCreation: create}
		for _, topic := range topics {
			request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &topic})
		}
		return askRaw[*kmsg.MetadataResponse](ctx, broker, &rawRequest{request: request, oldest: 4, newest: 12})
	})
	if err != nil {
		return nil, err
	}

	addresses := map[int32]string{}
	var named []string
	for _, broker := range response.Brokers {
		addresses[broker.NodeID] = joinAddress(broker.Host, broker.Port)
		named = append(named, addresses[broker.NodeID])
	}
	if len(named) > 0 {
		c.learn(named)
	}

	layouts := map[string]layout{}
	for _, topic := range topics {
		layouts[topic] = layout{err: ErrNoTopic}
	}
	for i := range response.Topics {
		if topic := &response.Topics[i]; topic.Topic != nil {
			layouts[*topic.Topic] = layoutOf(topic, addresses)
		}
	}
	return layouts, nil
}

func joinAddress(host string, port int32) string {
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

func layoutOf(topic *kmsg.MetadataResponseTopic, addresses map[int32]string) layout {
	err := brokerError(topic.ErrorCode)
	if errors.Is(err, kafka.UnknownTopicOrPartition) || err == nil && len(topic.Partitions) == 0 {
		err = ErrNoTopic
	}
	if err != nil {
		return layout{err: err}
	}
	l := layout{id: topic.TopicID, routes: make([]route, len(topic.Partitions))}
	for i := range l.routes {
		l.routes[i] = route{name: name{*topic.Topic, i}, id: l.id, epoch: noEpoch}
	}
	for _, p := range topic.Partitions {
		if 0 <= p.Partition && int(p.Partition) < len(l.routes) {
			l.routes[p.Partition].leader, l.routes[p.Partition].epoch = addresses[p.Leader], p.LeaderEpoch
		}
	}
	return l
}

func (c *Client) routes(ctx context.Context, topic string, create bool) ([]route, error) {
	layouts, err := c.layouts(ctx, []string{topic}, create)
	if err != nil {
		return nil, err
	}
	return layouts[topic].routes, layouts[topic].err
}

// Partitions returns how many partitions a topic has. They are numbered from 0.
func (c *Client) Partitions(ctx context.Context, topic string) (int, error) {
	routes, err := c.routes(ctx, topic, false)
	return len(routes), err
}

// groupBy sorts items into lists, in each of which they keep their order.
func groupBy[T any](items []T, key func(T) string) map[string][]T {
	groups := map[string][]T{}
	for _, item := range items {
		groups[key(item)] = append(groups[key(item)], item)
	}
	return groups
}
