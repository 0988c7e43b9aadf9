package ingest

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/kafkalog"
)

const (
	// recommitEvery keeps the offsets of a quiet topic from expiring.
	recommitEvery = time.Minute

	// A group's coordinator may first have to be elected, which is no reason to warn.
	commitFailuresBeforeWarning = 10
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
	for failures := 0; ; {
		select {
		case <-c.commits.changed:
		case <-time.After(recommitEvery):
		case <-ctx.Done():
			return
		}
		c.commits.mu.Lock()
		offsets := maps.Clone(c.commits.offsets)
		c.commits.mu.Unlock()
		if len(offsets) == 0 {
			continue
		}

		err := client.Commit(ctx, c.cfg.Group, offsets)
		if err == nil {
			failures = 0
			continue
		}
		if failures++; failures == commitFailuresBeforeWarning {
			c.cfg.Warn(fmt.Errorf("cannot show progress in group %q, which no other consumer may use; reading goes on: %w", c.cfg.Group, err))
		}
		kafkalog.Pause(ctx, failures)
		c.commits.changed.raise()
	}
}
