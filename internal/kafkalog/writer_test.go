package kafkalog

import (
	"fmt"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

func TestAWriterKeepsToOnePartitionWithHeadersAndTombstones(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		topic, client := broker.NewTopic(t, 3), NewClient(Cluster{Brokers: []string{broker.Address}})
		defer client.Close()
		err := client.NewWriter(topic.Name).To(2).Write(t.Context(), []Message{
			{Key: []byte("a"), Value: []byte{}, Headers: []Header{{"h", []byte("old")}, {"h", []byte("new")}}},
			{Key: []byte("b"), Value: []byte("v")},
			{Key: []byte("c")},
		})
		if err != nil {
			t.Fatal(err)
		}
		records, err := client.Tail(t.Context(), topic.Name, 9)
		var got []string
		for _, r := range records {
			header, _ := r.Header("h")
			got = append(got, fmt.Sprintf("%d %s=%s %s", r.Partition, r.Key, r.Value, header))
		}
		if want := []string{"2 a= new", "2 b=v ", "2 c= "}; err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q, %v", got, err)
		}
	})
}
