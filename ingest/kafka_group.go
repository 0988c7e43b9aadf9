package ingest

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkalog"
)

const (
	// recommitEvery keeps the offsets of a quiet topic from expiring.
	recommitEvery = time.Minute

	// A group's coordinator may first have to be elected, which is no reason to warn.
	commitFailuresBeforeWarning = 10

	// lastCommitWait is how long a silent broker may delay a stop.
	lastCommitWait = time.Second
)

// groupCommits is the progress to show under the group's name.
type groupCommits struct {
	changed signal

	mu      sync.Mutex
	offsets map[int]int64
}

// Commit shows stored positions under the configured group, for tools that watch lag.
// It returns at once: Run sends them, as best it can.
func (c *Consumer) Commit(positions []Position) {
	c.commits.mu.Lock()
	defer c.commits.mu.Unlock()
	for _, p := range positions {
		if offset, ok := c.commits.offsets[p.Partition]; !ok || offset != p.Offset {
			c.commits.offsets[p.Partition] = p.Offset
			c.commits.changed.raise()
		}
	}
}

func (c *Consumer) keepCommitting(ctx context.Context, client *kafkalog.Client) {
	// The last commit is made after ctx ends, so that the group shows where the consumer stopped.
	lingering, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	context.AfterFunc(ctx, func() { time.AfterFunc(lastCommitWait, giveUp) })

	for failures, last := 0, false; !last; {
		select {
		case <-c.commits.changed:
		case <-time.After(recommitEvery):
		case <-ctx.Done():
		}
		last = ctx.Err() != nil
		c.commits.mu.Lock()
		offsets := maps.Clone(c.commits.offsets)
		c.commits.mu.Unlock()
		if len(offsets) == 0 {
			continue
		}

		err := client.Commit(lingering, c.cfg.Group, offsets)
		if err == nil {
			failures = 0
			continue
		}
		failures++
		if failures == commitFailuresBeforeWarning {
			c.cfg.Warn(fmt.Errorf("cannot show progress in group %q, which no other consumer may use; reading goes on: %w", c.cfg.Group, err))
		}
		kafkalog.Pause(ctx, failures)
		c.commits.changed.raise()
	}
}
