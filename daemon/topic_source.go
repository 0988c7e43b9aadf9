package daemon

import (
	"fmt"
	"slices"

	"github.com/thicket-graph/thicket/ingest"
)

// source is the part of the stored settings that says where updates came from.
type source struct {
	Topic      string `json:"topic,omitempty"`
	Partitions []int  `json:"partitions,omitempty"`
}

func sourceOf(kafka *ingest.ConsumerConfig) source {
	if kafka == nil {
		return source{}
	}
	return source{Topic: kafka.Topic, Partitions: slices.Compact(slices.Sorted(slices.Values(kafka.Partitions)))}
}

// usable returns those of the positions, which were stored under was, that s has a use for.
func (s source) usable(positions []position, was source) []position {
	return slices.DeleteFunc(positions, func(p position) bool {
		return was.Topic != s.Topic || len(s.Partitions) > 0 && !slices.Contains(s.Partitions, p.Partition)
	})
}

func (s source) describe() string {
	switch {
	case s.Topic == "":
		return "the socket"
	case len(s.Partitions) == 0:
		return fmt.Sprintf("topic %q", s.Topic)
	}
	return fmt.Sprintf("partitions %v of topic %q", s.Partitions, s.Topic)
}
