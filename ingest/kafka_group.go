package ingest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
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

type partitionName struct {
	topic     string
	partition int
}

func nameOf(p kafkalog.Position) partitionName { return partitionName{p.Topic, p.Partition} }

// groupCommits is the progress to show under the group's name.
type groupCommits struct {
	changed kafkalog.Signal

	// unmarked holds the saved offsets that have no topic ID. The first release stored those,
	// and did not mark what it committed, so a group's offset that is no greater counts as its own.
	unmarked map[partitionName]int64

	mu        sync.Mutex
	positions map[partitionName]kafkalog.Position
}

func (g *groupCommits) start(saved []kafkalog.Position) {
	g.changed, g.unmarked, g.positions = kafkalog.NewSignal(), map[partitionName]int64{}, map[partitionName]kafkalog.Position{}
	for _, p := range saved {
		if p.TopicID == "" && p.Epoch == 0 {
			g.unmarked[nameOf(p)] = p.Offset
		}
	}
	g.set(saved)
}

func (g *groupCommits) set(positions []kafkalog.Position) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, p := range positions {
		if old, ok := g.positions[nameOf(p)]; !ok || old.Offset != p.Offset {
			g.positions[nameOf(p)] = p
			g.changed.Raise()
		}
	}
}

func (g *groupCommits) isOwn(committed kafkalog.Position) bool {
	saved, ok := g.unmarked[nameOf(committed)]
	return ok && committed.Offset <= saved
}

// Commit shows stored positions under the configured group, for tools that watch lag. It returns at once:
// Run sends them, as best it can, unless the group holds another application's offsets.
func (c *Consumer) Commit(positions []Position) {
	if c.cfg.Group != "" {
		c.commits.set(c.wanted(positions))
	}
}

// toCommit leaves out the partitions that no longer exist, which a broker would refuse.
func (c *Consumer) toCommit() []kafkalog.Position {
	c.commits.mu.Lock()
	positions := maps.Clone(c.commits.positions)
	c.commits.mu.Unlock()

	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range c.partitions {
		if p.Progress().Gone {
			delete(positions, nameOf(p.Start))
		}
	}
	return slices.Collect(maps.Values(positions))
}

func (c *Consumer) keepCommitting(ctx context.Context) {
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
		positions := c.toCommit()
		if len(positions) == 0 {
			continue
		}

		err := c.client.Commit(lingering, c.cfg.Group, positions, c.commits.isOwn)
		if err == nil {
			failures, c.commits.unmarked = 0, nil
			continue
		}
		if _, ok := errors.AsType[*kafkalog.ForeignOffsetError](err); ok {
			c.cfg.Warn(fmt.Errorf("leaving group %q alone: %w; give --group a name of its own; reading goes on", c.cfg.Group, err))
			return
		}
		failures++
		if failures == commitFailuresBeforeWarning {
			c.cfg.Warn(fmt.Errorf("cannot show progress in group %q, which no other consumer may use; reading goes on: %w", c.cfg.Group, err))
		}
		kafkalog.Pause(ctx, failures)
		c.commits.changed.Raise()
	}
}
