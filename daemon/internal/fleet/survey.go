package fleet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkalog"
)

const (
	// surveyEvery is how soon an added partition becomes a graph.
	surveyEvery = 5 * time.Second
	// findingsPartitions spares each holder most of the other graphs' findings.
	findingsPartitions = 16
)

// findingsSettings give a leader ample time to mend a key before compaction, and bound how long
// an erased account lingers.
var findingsSettings = map[string]string{
	"cleanup.policy":        "compact",
	"min.compaction.lag.ms": "600000",
	"max.compaction.lag.ms": "86400000",
	"segment.bytes":         "67108864",
}

// A layout is what the member knows of the topics.
type layout struct {
	graphs             []string
	findingsPartitions int
}

func (m *Member) findingsTopic() string { return m.config.Name + "-findings" }

// findingsPartition is the one that has a graph's findings. So the topic must never gain partitions.
func (l *layout) findingsPartition(graph string) int {
	number, _ := strconv.Atoi(graph) // 0 for the whole topic
	return number % l.findingsPartitions
}

// survey keeps the layout current until ctx ends.
func (m *Member) survey(ctx context.Context) error {
	for failures := 0; ctx.Err() == nil; {
		err := m.readLayout(ctx)
		switch {
		case errors.As(err, new(refusal)):
			return err
		case err != nil && ctx.Err() == nil:
			m.trouble(err)
			failures++
			kafkalog.Pause(ctx, failures)
		default:
			select {
			case <-time.After(surveyEvery):
			case <-ctx.Done():
			}
		}
	}
	return nil
}

func (m *Member) readLayout(ctx context.Context) error {
	c := &m.config
	partitions, err := m.client.Partitions(ctx, c.Topics[0])
	if err != nil {
		return fmt.Errorf("topic %q: %w", c.Topics[0], err)
	}
	next := &layout{graphs: []string{wholeTopic}}
	if c.PerPartition {
		next.graphs = nil
		for p := range partitions {
			if len(c.Partitions) == 0 || slices.Contains(c.Partitions, p) {
				next.graphs = append(next.graphs, strconv.Itoa(p))
			}
		}
	}

	if known := m.layout.Load(); known != nil {
		if len(next.graphs) <= len(known.graphs) { // a broker's metadata may be old
			return nil
		}
		next.findingsPartitions = known.findingsPartitions
	} else if next.findingsPartitions, err = m.prepareFindings(ctx); err != nil {
		return fmt.Errorf("topic %q, which keeps the fleet's cases: %w", m.findingsTopic(), err)
	}
	m.layout.Store(next)
	return nil
}

func (m *Member) prepareFindings(ctx context.Context) (partitions int, err error) {
	topic := m.findingsTopic()
	partitions, err = m.client.Partitions(ctx, topic)
	if errors.Is(err, kafkalog.ErrNoTopic) {
		count := 1
		if m.config.PerPartition {
			count = findingsPartitions
		}
		if err := m.client.Create(ctx, topic, count, findingsSettings); err != nil {
			return 0, fmt.Errorf("cannot create it: %w", err)
		}
		for failures := 0; errors.Is(err, kafkalog.ErrNoTopic) && failures < 10 && kafkalog.Pause(ctx, failures); failures++ {
			partitions, err = m.client.Partitions(ctx, topic)
		}
	}
	if err != nil {
		return 0, err
	}
	// A login that may not read the setting must take it on trust.
	if policy, err := m.client.Setting(ctx, topic, "cleanup.policy"); err == nil && policy != "compact" {
		return 0, refusal{fmt.Errorf("its cleanup.policy is %q, which would lose them: set it to compact", policy)}
	}
	return partitions, nil
}
