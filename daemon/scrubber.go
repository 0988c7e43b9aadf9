package daemon

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
)

// A scrubber rewrites the store's files after an erasure, since deleted records linger in them. The wish is
// stored, so a crash only puts it off.
type scrubber struct {
	scrub  func(context.Context) error
	outbox *outbox.Outbox
	wanted chan struct{}

	requests, durable atomic.Int64 // count erasures
}

func newScrubber(scrub func(context.Context) error, out *outbox.Outbox, wanted bool) *scrubber {
	s := &scrubber{scrub: scrub, outbox: out, wanted: make(chan struct{}, 1)}
	if wanted {
		signal(s.wanted)
	}
	return s
}

func (s *scrubber) request(c *outbox.Checkpoint) {
	s.requests.Add(1)
	c.Note(scrubNote, true)
	c.OnceDurable(func() {
		s.durable.Add(1)
		signal(s.wanted)
	})
}

func (s *scrubber) run(ctx context.Context) error {
	for {
		select {
		case <-s.wanted:
		case <-ctx.Done():
			return nil
		}
		began, covered := time.Now(), s.durable.Load()
		if err := s.scrub(ctx); err != nil {
			return err
		}
		s.outbox.Add(func(c *outbox.Checkpoint) { c.Note(scrubNote, s.requests.Load() > covered) })
		select { // a run of erasures shares the next one
		case <-time.After(4 * time.Since(began)):
		case <-ctx.Done():
		}
	}
}
