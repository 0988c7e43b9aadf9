package daemon

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	dto "github.com/prometheus/client_model/go"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// A sharedGraph is a graph that a fleet has given to this daemon.
type sharedGraph struct {
	*graph
	goal    []querysock.Partition // where the topic ended when this holder first saw it
	reached bool                  // for good, even if the topic is made anew
}

func (s *sharedGraph) Gather() ([]*dto.MetricFamily, error) { return s.metrics.registry.Gather() }

// maxReadyLag is how many records a holder may be behind, and still answer for its graph.
const maxReadyLag = 100_000

var errCatchingUp = errors.New("catching up")

// Problem goes by a goal, because on a busy topic a holder is hardly ever at the very end.
func (s *sharedGraph) Problem() error {
	if !s.loaded.Load() {
		return errors.New("loading its store")
	}
	if err := s.problem(); err != nil {
		return err
	}
	var behind int64
	ends := s.topic.places()
	for i, p := range ends {
		if p.LagUnknown {
			return errCatchingUp
		}
		ends[i].Offset, behind = p.Offset+p.Lag, behind+p.Lag
	}
	if s.goal == nil && len(ends) > 0 {
		s.goal = ends
	}
	s.reached = s.reached || s.goal != nil && s.hasApplied(s.goal)
	if !s.reached || behind > maxReadyLag {
		return errCatchingUp
	}
	return nil
}

// hasApplied reports whether readers see all the records before some places.
func (s *sharedGraph) hasApplied(places []querysock.Partition) bool {
	own := s.topic.places()
	for _, wanted := range places {
		if !slices.ContainsFunc(own, func(p querysock.Partition) bool {
			return p.Topic == wanted.Topic && p.Partition == wanted.Partition && p.Offset >= wanted.Offset
		}) {
			return false
		}
	}
	return s.writer.status().catchUp == nil
}

func (s *sharedGraph) Lead(ctx context.Context, out *outbox.Outbox, began func()) error {
	if err := s.awaitLastLeader(ctx); err != nil {
		return unlessCancelled(ctx, err)
	}
	state, err := s.findings.Note(trackerNote)
	if err != nil {
		return err
	}
	term, err := s.newTerm(out)
	if err != nil {
		return err
	}
	term.places = s.topic.places
	defer s.reporter.setTerm(nil)
	if err := s.tracking.resume(state, func() { s.reporter.setTerm(term) }); err != nil {
		return err
	}
	began()
	err = term.courier.Run(ctx)
	if err == nil {
		<-ctx.Done() // there may be no receiver
	}
	return err
}

// awaitLastLeader waits until the graph has all that the last leader had seen. Otherwise a ring that was open
// would seem to be gone, and then to open again. If the topic has been made anew, its end must do.
func (s *sharedGraph) awaitLastLeader(ctx context.Context) error {
	var seen []querysock.Partition
	if err := stored.Note(s.findings, placesNote, &seen); err != nil {
		return err
	}
	const sureAfter = 5 * time.Second
	for behindAt := time.Now(); !s.hasApplied(seen) && time.Since(behindAt) < sureAfter; {
		if !s.topic.caughtUp() || !s.hasApplied(nil) {
			behindAt = time.Now()
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// addFindings puts a fleet's findings into a backup of a graph, which then opens as any store does.
func addFindings(backup string, findings *snapshot.Checkpoint) (err error) {
	store, err := snapshot.Open(backup)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, store.Close()) }()
	for page, err := range store.Graph() {
		if err != nil {
			return err
		}
		findings.Graph = maintain.Changes{Seq: page.Seq, Clock: page.Clock, X: page.X, Y: page.Y}
		break
	}
	if err := store.AllowWrites(); err != nil {
		return err
	}
	return store.Commit(findings)
}
