package main

import (
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/params"
)

// maxPartition is far past any real topic. It keeps a mistyped range from filling memory.
const maxPartition = 1 << 20

// consumerFlags say how to read a topic.
type consumerFlags struct {
	*kafkaFlags
	partitions, group, from, onGap string
}

func addConsumerFlags(cmd *cobra.Command) *consumerFlags {
	c, flags := &consumerFlags{kafkaFlags: addKafkaFlags(cmd)}, cmd.Flags()
	flags.StringVar(&c.partitions, "partitions", "", "read only this `list` of partitions, such as 0,4-7 (default all)")
	flags.StringVar(&c.group, "group", "", "`name` of a consumer group under which to show progress; one for each daemon")
	flags.StringVar(&c.from, "from", "earliest", "where a new store starts: earliest, latest, or a `time` of Kafka's timestamps")
	addChoiceFlag(cmd, &c.onGap, "on-gap", "what to do if unread records were deleted, or the topic was recreated or truncated", "stop", "continue")
	return c
}

// config returns nil if the flags do not ask for Kafka.
func (c *consumerFlags) config(cmd *cobra.Command) (*ingest.ConsumerConfig, error) {
	if !c.used() {
		for _, flag := range []string{"partitions", "group", "from", "on-gap"} {
			if cmd.Flags().Changed(flag) {
				return nil, usagef("--%s needs --brokers and --topic", flag)
			}
		}
		return nil, nil
	}
	cluster, err := c.clusterOfTopics()
	if err != nil {
		return nil, err
	}
	config := &ingest.ConsumerConfig{Cluster: cluster, Topic: c.topic, Group: c.group, SkipGaps: c.onGap == "continue"}
	config.MoreTopics = append(config.MoreTopics, c.topics[1:]...)
	if config.Partitions, err = parsePartitions(c.partitions); err != nil {
		return nil, usagef("--partitions: %w", err)
	}
	if config.From, err = parseStart(c.from); err != nil {
		return nil, usagef("--from: %q is not earliest, latest or a time such as 2023-11-14T22:13:20Z", c.from)
	}
	return config, nil
}

// parsePartitions returns the partitions in a list of numbers and ranges, in order.
func parsePartitions(list string) ([]int, error) {
	if list == "" {
		return nil, nil
	}
	var partitions []int
	for item := range strings.SplitSeq(list, ",") {
		low, high, isRange := strings.Cut(strings.TrimSpace(item), "-")
		if !isRange {
			high = low
		}
		first, lowErr := strconv.Atoi(low)
		last, highErr := strconv.Atoi(high)
		if lowErr != nil || highErr != nil || first > last || last > maxPartition {
			return nil, fmt.Errorf("%q is not a partition or a range of them, such as 4-7", item)
		}
		for partition := first; partition <= last; partition++ {
			partitions = append(partitions, partition)
		}
	}
	slices.Sort(partitions)
	return slices.Compact(partitions), nil
}

// parseStart takes a time in any form that a query does.
func parseStart(text string) (ingest.Start, error) {
	if text == "earliest" || text == "latest" {
		return ingest.Start{Latest: text == "latest"}, nil
	}
	var start struct {
		Time time.Time `param:"from"`
	}
	err := params.Decode(params.Of(reflect.TypeOf(start)), url.Values{"from": {text}}, &start)
	return ingest.Start{Time: start.Time}, err
}
