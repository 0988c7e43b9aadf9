package daemon

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/thicket-graph/thicket/ingest"
)

// source is the part of the stored settings that says where updates came from.
type source struct {
	Topic      string   `json:"topic,omitempty"` // the first by name
	MoreTopics []string `json:"more_topics,omitempty"`
	Partitions []int    `json:"partitions,omitempty"`
}

func sourceOf(kafka *ingest.ConsumerConfig) source {
	if kafka == nil {
		return source{}
	}
	topics := kafka.AllTopics()
	s := source{Topic: topics[0], Partitions: slices.Compact(slices.Sorted(slices.Values(kafka.Partitions)))}
	s.MoreTopics = append(s.MoreTopics, topics[1:]...)
	return s
}

func (s source) topics() []string { return append([]string{s.Topic}, s.MoreTopics...) }

// usable returns those of the positions, which were stored under was, that s has a use for.
func (s source) usable(positions []position, was source) []position {
	for i := range positions {
		positions[i].Topic = cmp.Or(positions[i].Topic, was.Topic) // the first release read one topic, and named it only there
	}
	return slices.DeleteFunc(positions, func(p position) bool {
		return !slices.Contains(s.topics(), p.Topic) || len(s.Partitions) > 0 && !slices.Contains(s.Partitions, p.Partition)
	})
}

func (s source) describe() string {
	topics := fmt.Sprintf("topic %q", s.Topic)
	if len(s.MoreTopics) > 0 {
		topics = fmt.Sprintf("topics %q", s.topics())
	}
	switch {
	case s.Topic == "":
		return "the socket"
	case len(s.Partitions) == 0:
		return topics
	}
	return fmt.Sprintf("partitions %v of %s", s.Partitions, topics)
}
