package daemon

import (
	"context"
	"fmt"
	"iter"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/alertlog"
	"github.com/thicket-graph/thicket/daemon/internal/cases"
	"github.com/thicket-graph/thicket/daemon/internal/clockguard"
	"github.com/thicket-graph/thicket/daemon/internal/delivery"
	"github.com/thicket-graph/thicket/daemon/internal/feed"
	"github.com/thicket-graph/thicket/daemon/internal/history"
	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// load reads the store, and writes to it only once all of it has proved sound and suitable.
func (g *graph) load(ctx context.Context) (err error) {
	c := &g.config
	if g.store, err = snapshot.OpenOrCreate(c.Data); err != nil {
		return err
	}
	saved, err := readNotes(g.store)
	if err != nil {
		return err
	}
	settings := settingsOf(c, saved.settings)
	if err := checkChange(c, saved, settings); err != nil {
		return err
	}

	if g.engine, err = restore(ctx, c.Engine, g.store.Graph()); err != nil {
		return err
	}
	g.background = newBackground(g.engine)
	expired := saved.progress.Edges - g.engine.Applied().Edges
	if settings.InfluenceDigest != saved.settings.InfluenceDigest {
		if err := g.engine.Preset(influenceUpdates(c.Influence)); err != nil {
			return err
		}
	}
	c.Influence = nil // the engine has the values now
	if err := g.assembleInput(saved); err != nil {
		return err
	}
	if err := g.writer.prime(ctx); err != nil {
		return err
	}
	if g.shared == nil {
		g.findings = g.store
		err = g.assembleFindings(saved, g.outbox.Subscribe)
	} else {
		g.findings = g.shared
		err = g.shared.Attach(func(subscribe subscriber) error { return g.assembleFindings(saved, subscribe) })
	}
	if err != nil {
		return err
	}

	if err := g.store.AllowWrites(); err != nil {
		return err
	}
	if err := g.backUpBeforeExpiry(expired, saved.progress.Edges); err != nil {
		return err
	}
	g.outbox.Add(func(c *outbox.Checkpoint) { c.Note(settingsNote, settings) })
	return g.writer.checkpointNow()
}

// backUpBeforeExpiry lets a mistyped window be undone. The store still has all its edges.
func (g *graph) backUpBeforeExpiry(expired, stored int) error {
	if expired <= stored/20 {
		return nil
	}
	folder, err := g.store.SetAside()
	if err != nil {
		return fmt.Errorf("--window would expire %d of %d edges, and the store cannot be backed up first: %w", expired, stored, err)
	}
	g.config.Log.Warn("the shorter window expires much of the graph, so a backup was made first: to undo this, stop, and start with --data at a copy of it",
		zap.Int("edges", stored), zap.Int("expired", expired), zap.String("backup", folder))
	return nil
}

// assembleInput makes the parts that take updates, each from what the store has of it.
func (g *graph) assembleInput(saved *notes) (err error) {
	c := &g.config
	admission := &admission{engine: g.engine, maxSkew: c.MaxSkew}
	if c.Kafka != nil {
		if g.topic, err = newTopic(*c.Kafka, admission.check, c.Log, saved); err != nil {
			return err
		}
	}
	g.writer = newWriter(writerEnv{
		engine: g.engine, store: g.store, outbox: g.outbox, topic: g.topic, log: c.Log, leftOut: g.leftOut,
		guard:           clockguard.New(c.Engine, saved.clock),
		checkpointEvery: c.CheckpointEvery, idleAfter: c.Idle, maxEdges: c.MaxEdges, maxMemory: c.MaxMemory,
		batchSize: g.metrics.batchSize, checkpointSeconds: g.metrics.checkpointSeconds,
	}, saved.progress)
	if c.Kafka == nil {
		g.intake, err = newIntake(c.Mapping, admission.check, g.writer.submit)
	}
	return err
}

func (g *graph) leftOut() uint64 {
	if g.topic != nil {
		return g.topic.leftOut.Load()
	}
	return g.intake.leftOut.Load()
}

// A subscriber has a reader shown each change of the findings, once it is durable.
type subscriber = func(read func(*snapshot.Checkpoint) error)

// assembleFindings makes the parts that watch the graph.
func (g *graph) assembleFindings(saved *notes, subscribe subscriber) (err error) {
	c := &g.config
	if g.alerts, err = alertlog.Open(g.findings); err != nil {
		return err
	}
	lastAlert, _ := g.alerts.Last()
	g.feed = feed.New(lastAlert, g.alerts.After)
	g.alerts.Announce = func(number int64, alert querysock.Alert) {
		g.feed.AddAlert(number, alert)
		c.Log.Warn(alert.String(), zap.String("alert", alert.ID))
	}

	if g.book, err = cases.Open(g.findings); err != nil {
		return err
	}
	g.book.Relabelled = func(fraud map[string]bool) {
		if g.detection != nil {
			g.detection.setVerdicts(fraud)
		}
	}
	subscribe(g.book.Notice) // first, so that an alert's case is there when anyone hears of it
	subscribe(g.alerts.Notice)
	g.reporter = &reporter{graph: g.origin.Graph, alerts: g.alerts, book: g.book}
	if g.shared == nil { // it leads for good
		if g.reporter.term, err = g.newTerm(g.outbox); err != nil {
			return err
		}
	}
	if g.tracking, err = newTracking(c.Alerts, c.Engine.Window, saved.tracker, g.reporter.file); err != nil {
		return err
	}
	g.scrubber = newScrubber(g.store.Scrub, g.outbox, saved.scrub)

	if g.history, err = history.Open(g.store, g.outbox, history.Settings{Every: c.HistoryEvery, Keep: c.HistoryKeep}); err != nil {
		return err
	}
	if c.Engine.Indexes&maintain.Densest != 0 {
		if g.densest, err = newDensestWatch(g.engine, g.feed.AddChange, g.noteCore); err != nil {
			return err
		}
	}
	if !c.DetectRings {
		return nil
	}
	g.detection, err = newDetection(detectionEnv{
		engine: g.engine, background: g.background, tracking: g.tracking, settings: c.Alerts, share: c.RingsCPU, reload: g.reloads, log: c.Log,
	})
	if err == nil {
		g.detection.setVerdicts(g.book.Fraud())
	}
	return err
}

func (g *graph) newTerm(out *outbox.Outbox) (*term, error) {
	env := delivery.Env{
		Store: g.findings, Alerts: g.alerts, Outbox: out, Log: g.config.Log,
		Failed: func(receiver string) { g.metrics.deliveryFailures.WithLabelValues(receiver).Inc() },
	}
	return g.reporter.newTerm(env, receiversOf(&g.config, g.origin, g.reporter.standing), g.config.CasesKeep)
}

func (g *graph) noteCore(core *querysock.Core) error {
	recorded := g.history.Record(*core)
	if recorded && (g.topic == nil || g.topic.caughtUp()) { // a backlog drains faster with fewer checkpoints
		g.outbox.Hurry()
	}
	return g.tracking.trackDensity(core)
}

// restore returns an engine whose indexes are still to be built.
func restore(ctx context.Context, config maintain.Config, pages iter.Seq2[maintain.Changes, error]) (*maintain.Engine, error) {
	var engine *maintain.Engine
	err := abandonOnCancel(ctx, func() (err error) {
		engine, err = maintain.RestoreDeferred(config, pages)
		return err
	})
	if err != nil {
		return nil, err
	}
	return engine, nil
}
