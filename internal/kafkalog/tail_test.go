package kafkalog

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

func TestTailWaitsForAPartitionThatIsChangingLeaders(t *testing.T) {
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	topic.Write(0, "a", "b")
	topic.Fake.ControlKey(int16(kmsg.ListOffsets), func(request kmsg.Request) (kmsg.Response, error, bool) {
		response := request.ResponseKind().(*kmsg.ListOffsetsResponse)
		response.Topics = []kmsg.ListOffsetsResponseTopic{{
			Topic: topic.Name, Partitions: []kmsg.ListOffsetsResponseTopicPartition{{ErrorCode: kerr.NotLeaderForPartition.Code}},
		}}
		return response, nil, true
	})
	client := NewClient(Cluster{Brokers: []string{topic.Address}})
	defer client.Close()
	if records, err := client.Tail(t.Context(), topic.Name, 9); err != nil || len(records) != 2 {
		t.Errorf("got %d records, %v", len(records), err)
	}
}
