package kafkalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/segmentio/kafka-go"
)

// Tail returns the n newest of a topic's committed records, oldest first. It changes nothing on the cluster.
// It waits a few seconds for a partition that is changing leaders.
func (c *Client) Tail(ctx context.Context, topic string, n int) ([]Record, error) {
	const attempts = 15
	for failures := 0; ; failures++ {
		records, err := c.tail(ctx, topic, n)
		refusal, refused := errors.AsType[kafka.Error](err)
		passing := refused && refusal.Temporary() || errors.Is(err, errNoLeader)
		if !passing || failures == attempts || !Pause(ctx, failures) {
			return records, err
		}
	}
}

func (c *Client) tail(ctx context.Context, topic string, n int) ([]Record, error) {
	routes, err := c.routes(ctx, topic, false)
	if err != nil {
		return nil, fmt.Errorf("topic %q: %w", topic, err)
	}
	earliest, err := c.offsetsAt(ctx, routes, Earliest)
	if err != nil {
		return nil, err
	}
	ends, err := c.offsetsAt(ctx, routes, Latest)
	if err != nil {
		return nil, err
	}

	var newest []Record
	for _, r := range routes {
		// Markers, aborted records and compaction take up offsets, so look further back until there are enough.
		var records []Record
		for end, span := ends[r.name], int64(n); len(records) < n && end > earliest[r.name]; span *= 4 {
			from := max(end-span, earliest[r.name])
			older, err := c.lastBetween(ctx, r, from, end, n-len(records))
			if err != nil {
				return nil, r.wrap(err)
			}
			records, end = append(older, records...), from
		}
		newest = append(newest, records...)
		slices.SortStableFunc(newest, func(a, b Record) int { return cmp.Compare(a.Time, b.Time) })
		newest = newest[max(0, len(newest)-n):]
	}
	return newest, nil
}

// lastBetween returns a partition's last n records from one offset up to another.
func (c *Client) lastBetween(ctx context.Context, r route, from, end int64, n int) (records []Record, err error) {
	const size = 256 << 10
	var s scanner
	for from < end {
		answers, throttle, err := (&fetch{wants: []want{{r, from, size}}, size: size}).send(ctx, c.at(r.leader))
		switch {
		case err != nil:
			return nil, err
		case answers[0] == nil && throttle > 0:
			continue
		case answers[0] == nil:
			return nil, errOffTopic
		case answers[0].ErrorCode != 0:
			return nil, brokerError(answers[0].ErrorCode)
		}
		run, err := openRun(answers[0])
		if err != nil {
			return nil, err
		}
		if run.batches == nil || run.end() <= from {
			return nil, errWithheld
		}
		s.scan(&run, Position{Topic: r.topic, Partition: r.partition, Offset: from}, func(record *Record) bool {
			if record.Offset < end && !record.Filler {
				records = append(records[max(0, len(records)-n+1):], record.Clone())
			}
			return record.Offset < end
		})
		from = run.end()
	}
	return records, nil
}
