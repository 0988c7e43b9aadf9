package demo

import (
	"context"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	// step is the stretch of the story that is sent at once.
	step = 5 * time.Minute
	poll = 10 * time.Millisecond
)

// story feeds a script to the topic, and narrates what the daemon makes of it.
type story struct {
	Config
	script   *script
	screen   *screen
	client   *querysock.Client
	producer *ingest.Producer
	url      string // of the dashboard, if there is one

	sent   uint64 // follows
	alerts int    // those told so far
}

// scene is the daemon's view once it has caught up with the story.
type scene struct {
	now    time.Time
	status querysock.Status
	core   querysock.Core
	rings  []querysock.Ring
	surges []querysock.Surge
	alerts []querysock.Alert
}

// play goes through the script. Each step waits for the daemon, so a slow machine tells the same story.
func (s *story) play(ctx context.Context) error {
	for now := s.script.start; ; now = now.Add(step) {
		pause := time.After(s.Hour / (time.Hour / step))
		follows := s.script.take(now)
		if err := s.producer.Send(ctx, follows); err != nil {
			return err
		}
		s.sent += uint64(len(follows))
		seen, err := s.look(ctx, now)
		if err != nil {
			return err
		}
		s.narrate(seen)
		if !now.Before(s.script.end) {
			if err := s.conclude(ctx, seen); err != nil {
				return err
			}
		}
		if s.screen.err != nil || !now.Before(s.script.end) {
			return s.screen.err
		}
		if err := wait(ctx, pause); err != nil {
			return err
		}
	}
}

func (s *story) look(ctx context.Context, now time.Time) (seen scene, err error) {
	seen.now = now
	for {
		found, err := s.client.Rings(ctx, querysock.RingsQuery{})
		if err != nil {
			return seen, err
		}
		if seen.status, err = s.client.Status(ctx); err != nil {
			return seen, err
		}
		seen.rings = found.Rings
		if found.Seq >= s.sent && seen.status.CheckpointSeq >= s.sent {
			break
		}
		if err := wait(ctx, time.After(poll)); err != nil {
			return seen, err
		}
	}
	if seen.core, err = s.client.Densest(ctx, querysock.DensestQuery{}); err != nil {
		return seen, err
	}
	surges, err := s.client.Surges(ctx, querysock.SurgesQuery{})
	if err != nil {
		return seen, err
	}
	seen.surges = surges.Surges
	alerts, err := s.client.Alerts(ctx, querysock.AlertsQuery{})
	seen.alerts = alerts.Alerts
	return seen, err
}

func wait(ctx context.Context, until <-chan time.Time) error {
	select {
	case <-until:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
