package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkalog"
)

// discover watches the topic's partitions, and starts each once.
func (c *Consumer) discover(ctx context.Context, client *kafkalog.Client, start func(*partition)) error {
	ticker := time.NewTicker(discoverEvery)
	defer ticker.Stop()

	from := c.cfg.From
	var known []*partition
	for {
		count, err := client.Partitions(ctx)
		if errors.Is(err, kafkalog.ErrNoTopic) {
			from.Latest = false // all that it holds once it exists will be newer than now
		}
		if err == nil && len(c.cfg.Partitions) > 0 && slices.Max(c.cfg.Partitions) >= count {
			err = fmt.Errorf("no partition %d: it has 0 to %d", slices.Max(c.cfg.Partitions), count-1)
		}
		if err == nil && known == nil {
			if err := c.checkNoneVanished(count); err != nil {
				return err
			}
		}

		var added []*partition
		if err == nil {
			added, err = c.newPartitions(ctx, client, count, known, from)
		}
		if ctx.Err() != nil {
			return nil //nolint:nilerr // the error is the cancellation
		}
		if len(added) > 0 {
			// All are listed before any is read, so that the merge waits for the slowest.
			known = slices.Concat(known, added)
			c.mu.Lock()
			c.partitions = known
			c.mu.Unlock()
			c.changed.raise()
			for _, p := range added {
				start(p)
			}
		}
		if err != nil {
			err = fmt.Errorf("topic %q: %w", c.cfg.Topic, err)
		}
		c.setFault(&c.fault, err)

		select {
		case <-ticker.C:
		case <-ctx.Done():
			return nil
		}
	}
}

func (c *Consumer) wants(partition int) bool {
	return len(c.cfg.Partitions) == 0 || slices.Contains(c.cfg.Partitions, partition)
}

// checkNoneVanished finds a topic that was recreated with fewer partitions: they are never removed otherwise.
func (c *Consumer) checkNoneVanished(count int) error {
	for _, saved := range c.saved {
		if saved.Partition >= count && saved.Offset > 0 {
			return c.gap(c.partitionError(saved.Partition, errors.New("it is gone: the topic was recreated, or this is another cluster")))
		}
	}
	return nil
}

// newPartitions returns the wanted partitions after the known ones, each with the position to read it from.
// Only a first run's first partitions start at from. One that is added later is read whole.
func (c *Consumer) newPartitions(ctx context.Context, client *kafkalog.Client, count int, known []*partition, from Start) ([]*partition, error) {
	first := 0
	if known != nil {
		first = known[len(known)-1].id + 1
	}
	var added []*partition
	for id := first; id < count; id++ {
		if !c.wants(id) {
			continue
		}
		at := Position{Partition: id}
		if i := slices.IndexFunc(c.saved, func(p Position) bool { return p.Partition == id }); i >= 0 {
			at = c.saved[i]
		} else if known == nil && len(c.saved) == 0 {
			var err error
			if at.Offset, err = client.OffsetAt(ctx, id, from.timestamp()); err != nil {
				return nil, fmt.Errorf("partition %d: %w", id, err)
			}
		}
		added = append(added, newPartition(at))
	}
	return added, nil
}

func (s Start) timestamp() int64 {
	if s.Latest {
		return kafkalog.Latest
	}
	return cmp.Or(max(s.Time.UnixMilli(), 0), kafkalog.Earliest)
}
