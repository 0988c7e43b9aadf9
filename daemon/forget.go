package daemon

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
)

// forget erases an account. It goes from the graph outward, so that nothing can copy the ID back into
// a part that has already lost it. It is safe to repeat, which is the cure for one that was cut short.
func (g *graph) forget(ctx context.Context, id string) (counts querysock.Forgotten, err error) {
	g.forgetting.Lock()
	defer g.forgetting.Unlock()
	err = g.writer.between(ctx, func() {
		counts.InGraph = g.engine.Erase(id)
		g.writer.guard.Forget(id)
		if g.topic != nil {
			counts.Rejected = g.topic.dropRejected(func(r querysock.RejectedRecord) bool { return mentions(r.Value, id) || mentions(r.Reason, id) })
		}
	})
	if err != nil {
		return counts, err
	}
	if g.densest != nil {
		g.densest.forget(id)
	}
	if err := g.tracking.forget(id); err != nil {
		return counts, err
	}
	if err := g.reporter.forget(ctx, id, &counts); err != nil {
		return counts, err
	}

	if err := g.outbox.Sync(ctx); err != nil {
		return counts, err
	}
	last := outbox.NewCheckpoint()
	if counts.Snapshots, err = g.history.Forget(last, id); err != nil {
		return counts, err
	}
	g.scrubber.request(last)
	g.outbox.Merge(last)
	err = g.outbox.Sync(ctx)
	g.feed.Clear()
	return counts, err
}

// mentions looks in a record that could not be decoded, and so for each way that it might spell an ID.
func mentions(text, id string) bool {
	var ascii strings.Builder
	for _, unit := range utf16.Encode([]rune(stored.Escaped(id))) {
		if unit < utf8.RuneSelf {
			ascii.WriteByte(byte(unit))
		} else {
			fmt.Fprintf(&ascii, `\u%04x`, unit)
		}
	}
	quoted := strconv.Quote(id)
	return slices.ContainsFunc([]string{id, stored.Escaped(id), ascii.String(), quoted[1 : len(quoted)-1]}, func(spelling string) bool {
		return stored.Redact(text, spelling) != text
	})
}
