package daemon

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

func (r *running) waitForSeq(seq uint64) {
	r.t.Helper()
	eventually(r.t, "the updates are applied", func() bool { return r.status().Seq >= seq })
}

func TestTopicResumesAndKeepsTheLastRejectedRecords(t *testing.T) {
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), newConfig(t)
	config.Kafka, config.CheckpointEvery = consumerOf(topic), time.Hour
	topic.Write(0, append(slices.Repeat([]string{"{oops"}, maxRejected+20), "ann bob 100")...)
	r := start(t, config)
	r.waitForSeq(maxRejected + 21)
	checkRefused(t, r.tryPost(add(1, 2, 100)), querysock.CodeWrongMode, topic.Name)
	r.stop()

	topic.Write(0, "{again", "bob cat 101")
	r = start(t, config)
	r.waitForSeq(maxRejected + 23)
	want := []querysock.Partition{{Offset: maxRejected + 23}}
	if s := r.status(); s.Seq != maxRejected+23 || s.Edges != 2 || s.Skipped.Rejected != maxRejected+21 || !slices.Equal(s.Partitions, want) {
		t.Errorf("status = %+v", s)
	}
	rejected, err := r.Rejected(t.Context(), querysock.RejectedQuery{Count: 1000})
	must(t, err)
	if list := rejected.Records; len(list) != maxRejected || list[0].Offset != 21 || list[maxRejected-1].Value != "{again" {
		t.Errorf("rejected = %+v", list)
	}
	r.stop()

	config.Kafka.Topic = "another"
	if _, err := tryStart(t, config); err == nil || !strings.Contains(err.Error(), topic.Name) {
		t.Errorf("with another topic, error = %v", err)
	}
}

func TestVerdictOfTheWallClockIsStoredAtOnce(t *testing.T) {
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), newConfig(t)
	config.Kafka, config.CheckpointEvery = consumerOf(topic), time.Hour
	topic.Write(0, tick(time.Now().Unix()+3600))
	r := start(t, config)
	eventually(t, "the rejection is stored", func() bool { return r.status().CheckpointSeq == 1 })
	if s := r.status(); s.Time != nil || s.Skipped.Rejected != 1 {
		t.Errorf("status = %+v", s)
	}
}

func TestFullGraphLeavesTheRestInTheTopic(t *testing.T) {
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), newConfig(t)
	config.Kafka, config.MaxEdges, config.CheckpointEvery = consumerOf(topic), 4, time.Hour
	topic.Write(0, block("first", 2, 2, 100)...)
	r := start(t, config)
	eventually(t, "the full graph is stored", func() bool { return r.status().CheckpointSeq == 4 })
	topic.Write(0, block("second", 1, 3, 100)...)
	eventually(t, "the lag shows", func() bool { return r.status().Partitions[0].Lag == 3 })
	checkRefused(t, r.Ready(t.Context()), querysock.CodeUnready, "--max-edges")
	r.stop()

	config.MaxEdges = 100
	r = start(t, config)
	r.waitForSeq(7)
	if r.status().Edges != 7 {
		t.Errorf("status = %+v", r.status())
	}
}

func TestAReleasedStoreKeepsItsPositions(t *testing.T) {
	var was source
	var stored []position
	must(t, json.Unmarshal([]byte(`{"topic":"follows"}`), &was))
	must(t, json.Unmarshal([]byte(`[{"partition":1,"offset":7,"fingerprint":9}]`), &stored))
	now := sourceOf(&ingest.ConsumerConfig{Topic: "follows", MoreTopics: []string{"blocks"}})
	want := []position{{Topic: "follows", Partition: 1, Offset: 7, Fingerprint: 9}}
	if got := now.usable(stored, was); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
