package kafkalog

import (
	"cmp"
	"context"
	"errors"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Create makes a topic unless there is one, with three replicas, or as many as there are brokers.
func (c *Client) Create(ctx context.Context, topic string, partitions int, settings map[string]string) error {
	wanted := kmsg.CreateTopicsRequestTopic{Topic: topic, NumPartitions: int32(partitions)}
	for name, value := range settings {
		wanted.Configs = append(wanted.Configs, kmsg.CreateTopicsRequestTopicConfig{Name: name, Value: &value})
	}
	_, err := askAny(ctx, c, func(ctx context.Context, broker asker) (none struct{}, err error) {
		for attempt, replicas := wanted, int16(3); replicas > 0; replicas-- {
			attempt.ReplicationFactor = replicas
			err = create(ctx, broker, attempt)
			if !errors.Is(err, kafka.InvalidReplicationFactor) {
				break
			}
		}
		return none, err
	})
	return err
}

func create(ctx context.Context, broker asker, topic kmsg.CreateTopicsRequestTopic) error {
	request := &kmsg.CreateTopicsRequest{Topics: []kmsg.CreateTopicsRequestTopic{topic}, TimeoutMillis: int32(silenceLimit.Milliseconds() / 2)}
	response, err := askRaw[*kmsg.CreateTopicsResponse](ctx, broker, &rawRequest{request: request, oldest: 2, newest: 7})
	if err != nil {
		return err
	}
	for _, created := range response.Topics {
		if err := brokerError(created.ErrorCode); !errors.Is(err, kafka.TopicAlreadyExists) {
			return err
		}
	}
	return nil
}

// Setting returns the value of one of a topic's settings.
func (c *Client) Setting(ctx context.Context, topic, name string) (string, error) {
	response, err := askAny(ctx, c, func(ctx context.Context, broker asker) (*kmsg.DescribeConfigsResponse, error) {
		resource := kmsg.DescribeConfigsRequestResource{ResourceType: kmsg.ConfigResourceTypeTopic, ResourceName: topic, ConfigNames: []string{name}}
		request := &kmsg.DescribeConfigsRequest{Resources: []kmsg.DescribeConfigsRequestResource{resource}}
		return askRaw[*kmsg.DescribeConfigsResponse](ctx, broker, &rawRequest{request: request, oldest: 1, newest: 4})
	})
	if err != nil {
		return "", err
	}
	for _, resource := range response.Resources {
		for _, setting := range resource.Configs {
			if setting.Name == name && setting.Value != nil {
				return *setting.Value, nil
			}
		}
		err = brokerError(resource.ErrorCode)
	}
	return "", cmp.Or(err, errors.New("the broker's answer leaves out the setting"))
}
