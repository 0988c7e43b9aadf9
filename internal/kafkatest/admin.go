package kafkatest

import (
	"fmt"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// CreateOn creates the topic with a partition for each list of brokers, the first of which leads it.
func (p *Topic) CreateOn(replicas [][]int32, settings ...string) {
	topic := kmsg.CreateTopicsRequestTopic{NumPartitions: -1, ReplicationFactor: -1}
	for i, brokers := range replicas {
		topic.ReplicaAssignment = append(topic.ReplicaAssignment, kmsg.CreateTopicsRequestTopicReplicaAssignment{Partition: int32(i), Replicas: brokers})
	}
	p.create(topic, len(replicas), settings)
	for i, brokers := range replicas {
		p.lead(i, brokers[0])
	}
}

// AwaitReplicas waits until a partition has a leader, and that many replicas in sync. It returns the leader.
func (p *Topic) AwaitReplicas(partition, inSync int) (leader int) {
	Eventually(p.t, func() error {
		for _, state := range p.metadata().Partitions {
			if int(state.Partition) == partition && state.Leader >= 0 && len(state.ISR) == inSync {
				leader = int(state.Leader)
				return nil
			}
		}
		return fmt.Errorf("partition %d lacks a leader, or %d replicas in sync", partition, inSync)
	})
	return leader
}

// Commit commits an offset as another application would.
func (p *Topic) Commit(group string, partition int, offset int64) {
	request := kmsg.NewPtrOffsetCommitRequest()
	request.Group = group
	request.Topics = []kmsg.OffsetCommitRequestTopic{{Topic: p.Name, TopicID: p.metadata().TopicID, Partitions: []kmsg.OffsetCommitRequestTopicPartition{
		{Partition: int32(partition), Offset: offset, LeaderEpoch: -1},
	}}}
	ask(p, request, func(r *kmsg.OffsetCommitResponse) int16 { return r.Topics[0].Partitions[0].ErrorCode })
}

// AllowReading gives a user the topic's one ACL.
func (p *Topic) AllowReading(user string) {
	ask(p, &kmsg.CreateACLsRequest{Creations: []kmsg.CreateACLsRequestCreation{{
		ResourceType: kmsg.ACLResourceTypeTopic, ResourceName: p.Name, ResourcePatternType: kmsg.ACLResourcePatternTypeLiteral,
		Principal: "User:" + user, Host: "*", Operation: kmsg.ACLOperationRead, PermissionType: kmsg.ACLPermissionTypeAllow,
	}}}, func(r *kmsg.CreateACLsResponse) int16 { return r.Results[0].ErrorCode })
}

// LimitReading sets a user's consumer quota, for every topic.
func (p *Topic) LimitReading(user string, bytesPerSecond float64) {
	ask(p, &kmsg.AlterClientQuotasRequest{Entries: []kmsg.AlterClientQuotasRequestEntry{{
		Entity: []kmsg.AlterClientQuotasRequestEntryEntity{{Type: "user", Name: &user}},
		Ops:    []kmsg.AlterClientQuotasRequestEntryOp{{Key: "consumer_byte_rate", Value: bytesPerSecond}},
	}}}, func(r *kmsg.AlterClientQuotasResponse) int16 { return r.Entries[0].ErrorCode })
}

// GrowOn adds a partition on those brokers, the first of which leads it. Unlike Grow, it works while one is down.
func (p *Topic) GrowOn(brokers ...int32) {
	count := p.Partitions() + 1
	p.grow(kmsg.CreatePartitionsRequestTopic{Count: int32(count), Assignment: []kmsg.CreatePartitionsRequestTopicAssignment{{Replicas: brokers}}})
	p.lead(count-1, brokers[0])
}

// lead does what the in-process broker leaves out when it is given replicas.
func (p *Topic) lead(partition int, broker int32) {
	if p.Fake == nil {
		return
	}
	if err := p.Fake.MoveTopicPartition(p.Name, int32(partition), broker); err != nil {
		p.t.Fatal(err)
	}
}
