package kafkatest

import (
	"context"
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Topic is a topic of one test's own. Its methods fail that test.
type Topic struct {
	*Broker
	Name  string
	t     testing.TB
	admin *kgo.Client
}

// UnusedTopic names a topic without creating it.
func (b *Broker) UnusedTopic(t testing.TB) *Topic {
	admin := b.client(t)
	t.Cleanup(admin.Close)
	return &Topic{Broker: b, Name: "test-" + strings.ToLower(rand.Text()), t: t, admin: admin}
}

// NewTopic creates a topic. Its settings are written as "cleanup.policy=compact".
func (b *Broker) NewTopic(t testing.TB, partitions int, settings ...string) *Topic {
	topic := b.UnusedTopic(t)
	topic.Create(partitions, settings...)
	return topic
}

// ask repeats a request until the error code that it picks from the answer is 0.
func ask[Response kmsg.Response](topic *Topic, request kmsg.Request, code func(Response) int16) {
	topic.t.Helper()
	Eventually(topic.t, func() error {
		response, err := topic.admin.Request(topic.t.Context(), request)
		if err != nil {
			return err
		}
		return kerr.ErrorForCode(code(response.(Response)))
	})
}

// Create creates the topic, which must not exist.
func (p *Topic) Create(partitions int, settings ...string) {
	p.create(kmsg.CreateTopicsRequestTopic{NumPartitions: int32(partitions), ReplicationFactor: int16(max(p.replicas, 1))}, partitions, settings)
}

func (p *Topic) create(topic kmsg.CreateTopicsRequestTopic, partitions int, settings []string) {
	topic.Topic = p.Name
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		topic.Configs = append(topic.Configs, kmsg.CreateTopicsRequestTopicConfig{Name: name, Value: &value})
	}
	ask(p, &kmsg.CreateTopicsRequest{TimeoutMillis: 60_000, Topics: []kmsg.CreateTopicsRequestTopic{topic}},
		func(r *kmsg.CreateTopicsResponse) int16 { return r.Topics[0].ErrorCode })
	p.await(partitions)
}

// Delete deletes the topic.
func (p *Topic) Delete() {
	ask(p, &kmsg.DeleteTopicsRequest{TimeoutMillis: 60_000, TopicNames: []string{p.Name}, Topics: []kmsg.DeleteTopicsRequestTopic{{Topic: &p.Name}}},
		func(r *kmsg.DeleteTopicsResponse) int16 { return r.Topics[0].ErrorCode })
	p.await(0)
}

// Grow adds partitions until there are that many.
func (p *Topic) Grow(partitions int) {
	p.grow(kmsg.CreatePartitionsRequestTopic{Count: int32(partitions)})
}

func (p *Topic) grow(topic kmsg.CreatePartitionsRequestTopic) {
	topic.Topic = p.Name
	ask(p, &kmsg.CreatePartitionsRequest{TimeoutMillis: 60_000, Topics: []kmsg.CreatePartitionsRequestTopic{topic}},
		func(r *kmsg.CreatePartitionsResponse) int16 { return r.Topics[0].ErrorCode })
	p.await(int(topic.Count))
}

// Partitions returns how many partitions the topic has: 0 if it does not exist.
func (p *Topic) Partitions() int { return len(p.metadata().Partitions) }

func (p *Topic) metadata() (topic kmsg.MetadataResponseTopic) {
	ask(p, &kmsg.MetadataRequest{Topics: []kmsg.MetadataRequestTopic{{Topic: &p.Name}}},
		func(r *kmsg.MetadataResponse) int16 { topic = r.Topics[0]; return 0 })
	return topic
}

func (p *Topic) await(partitions int) {
	Eventually(p.t, func() error {
		if p.Partitions() != partitions {
			return kerr.UnknownTopicOrPartition
		}
		return nil
	})
}

// DeleteBefore deletes a partition's records before an offset, as retention does.
func (p *Topic) DeleteBefore(partition int, offset int64) {
	ask(p, &kmsg.DeleteRecordsRequest{TimeoutMillis: 60_000, Topics: []kmsg.DeleteRecordsRequestTopic{{
		Topic: p.Name, Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Partition: int32(partition), Offset: offset}},
	}}}, func(r *kmsg.DeleteRecordsResponse) int16 { return r.Topics[0].Partitions[0].ErrorCode })
}

// Committed returns a group's offset in a partition, or -1.
func (p *Topic) Committed(group string, partition int) (offset int64) {
	request := &kmsg.OffsetFetchRequest{Group: group, Topics: []kmsg.OffsetFetchRequestTopic{{Topic: p.Name, Partitions: []int32{int32(partition)}}}}
	ask(p, request, func(r *kmsg.OffsetFetchResponse) int16 {
		offset = -1
		if len(r.Topics) > 0 && len(r.Topics[0].Partitions) > 0 {
			offset = r.Topics[0].Partitions[0].Offset
		}
		return 0
	})
	return offset
}

// Records makes a record of each value, for one partition.
func Records(partition int, values ...string) []*kgo.Record {
	records := make([]*kgo.Record, len(values))
	for i, value := range values {
		records[i] = &kgo.Record{Partition: int32(partition), Value: []byte(value)}
	}
	return records
}

// Write writes a record of each value to one partition.
func (p *Topic) Write(partition int, values ...string) {
	p.t.Helper()
	p.WriteRecords(Records(partition, values...))
}

// WriteRecords writes through a new producer with those options.
func (p *Topic) WriteRecords(records []*kgo.Record, options ...kgo.Opt) {
	p.t.Helper()
	client := p.client(p.t, options...)
	defer client.Close()
	p.produce(client, records)
}

func (p *Topic) produce(client *kgo.Client, records []*kgo.Record) {
	p.t.Helper()
	for _, record := range records {
		record.Topic = p.Name
	}
	ctx, cancel := context.WithTimeout(p.t.Context(), patience)
	defer cancel()
	if err := client.ProduceSync(ctx, records...).FirstErr(); err != nil {
		p.t.Fatal(err)
	}
}

// Transactor is a producer that writes in transactions.
type Transactor struct {
	topic  *Topic
	client *kgo.Client
}

// NewTransactor returns a producer with an identity of its own.
func (p *Topic) NewTransactor() *Transactor {
	client := p.client(p.t, kgo.TransactionalID(rand.Text()), kgo.TransactionTimeout(5*time.Minute))
	p.t.Cleanup(client.Close)
	return &Transactor{p, client}
}

// Begin opens a transaction and writes to one partition in it. The result commits or aborts it.
func (x *Transactor) Begin(partition int, values ...string) (end func(commit bool)) {
	t := x.topic.t
	t.Helper()
	if err := x.client.BeginTransaction(); err != nil {
		t.Fatal(err)
	}
	x.topic.produce(x.client, Records(partition, values...))
	return func(commit bool) {
		t.Helper()
		if err := x.client.EndTransaction(t.Context(), kgo.TransactionEndTry(commit)); err != nil {
			t.Fatal(err)
		}
	}
}
