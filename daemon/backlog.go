package daemon

// Following an update in the indexes costs some thirty times what its edge adds to a build. So a writer that is
// far behind catches up in two stages: it feeds the engine's ledger alone, and then builds the indexes once.
// Meanwhile queries are answered from the last indexed state, and the store stays at that state too, since the
// topic still has the rest. The changes are saved in one sorted checkpoint, which is written during the build.

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/querysock"
)

const (
	// feedCheckEvery is how often a writer that gets no more of a backlog asks whether that was all.
	feedCheckEvery = 20 * time.Millisecond
	// feedPatience is how long the next part of a backlog may take to come.
	feedPatience = 2 * time.Second
	// leastFeed is how long answers may stand still before a build is made in the middle of a backlog.
	leastFeed = 30 * time.Second
	// worthLogging is the shortest catch-up that anyone would notice.
	worthLogging = time.Second
)

// catchUp is the state of a writer that is behind. It never changes once published.
type catchUp struct {
	began, fed time.Time             // when feeding started, and last had input
	building   time.Time             // when the build started; zero while feeding
	from       uint64                // the ledger's seq at the start
	shown      []querysock.Partition // the topic's progress at the start
	pace       pace
}

// behind returns about how many updates the topic has that the writer has not taken.
func (w *writer) behind() int {
	if w.topic == nil {
		return 0
	}
	var lag int64
	for _, p := range w.topic.places() {
		lag += max(p.Lag, 0) // it may not be known
	}
	return int(lag)
}

// shouldDefer reports whether to start catching up, with so many updates waiting.
func (w *writer) shouldDefer(waiting int) bool {
	state := w.engine.Applied()
	return w.pace.worthBuilding(waiting, state.Edges) && w.room.fitsBuild(state)
}

// deferIndexes starts the first stage.
func (w *writer) deferIndexes() {
	now := time.Now()
	c := &catchUp{began: now, fed: now, from: w.engine.Applied().Seq, pace: w.pace}
	if w.topic != nil {
		c.shown = w.topic.places()
	}
	if behind := w.behind(); behind > 0 && w.pace.build(w.engine.Applied().Edges+behind) > worthLogging {
		w.log.Info("far behind the topic: answers stand still until its records are read and indexed", zap.Int("records", behind))
	}
	w.engine.Defer()
	w.setCatchUp(c)
}

func (w *writer) setCatchUp(c *catchUp) {
	w.catchUp = c
	w.publish(func(s *writerStatus) { s.catchUp = c })
}

func (w *writer) feeding() bool { return w.catchUp != nil && w.catchUp.building.IsZero() }

func (w *writer) noteFed() {
	c := *w.catchUp
	c.fed = time.Now()
	w.setCatchUp(&c)
}

// fedEnough reports whether it is time to build: the backlog is over or has dried up, or answers are growing old.
func (w *writer) fedEnough() bool {
	c, build := w.catchUp, w.pace.build(w.engine.Applied().Edges)
	dry := time.Since(c.fed) > feedPatience
	return w.topic.caughtUp() || w.status().full != nil || dry || time.Since(c.began) > max(leastFeed, 4*build)
}

// startBuild starts the second stage. The engine then belongs to another goroutine until w.built yields.
func (w *writer) startBuild(ctx context.Context) {
	c, built := *w.catchUp, make(chan error, 1)
	c.building = time.Now()
	w.setCatchUp(&c)
	w.built = built
	go func() { built <- w.engine.CatchUp(ctx) }()
}

// endBuild takes what w.built has yielded.
func (w *writer) endBuild(err error) error {
	w.built = nil
	if err != nil {
		return err
	}
	c, state := w.catchUp, w.engine.State()
	took := time.Since(c.building)
	w.pace.noteBuild(state.Edges, took)
	w.setCatchUp(nil)
	if time.Since(c.began) > worthLogging {
		w.log.Info("built the indexes", zap.Uint64("seq", state.Seq), zap.Int("edges", state.Edges),
			zap.Uint64("updates", state.Seq-c.from), zap.Duration("reading", c.building.Sub(c.began)), zap.Duration("building", took))
	}
	for _, f := range w.followers {
		f.noteBuild(took)
	}
	w.due = true // the next start's build is quicker for knowing the best pair
	return nil
}

// saveAndBuild ends the first stage.
func (w *writer) saveAndBuild(ctx context.Context) error {
	if err := w.awaitCommit(); err != nil {
		return err
	}
	w.startCheckpoint()
	w.startBuild(ctx)
	return nil
}

// prime builds the indexes of an engine that has just been restored. A backlog that is at hand goes into
// the same build, as far as that does not more than double the wait.
func (w *writer) prime(ctx context.Context) error {
	w.deferIndexes()
	limit := w.pace.build(w.engine.Applied().Edges)
	if w.topic != nil && limit > leastBacklog {
		w.startReading(ctx)
		if err := w.feedFor(ctx, limit); err != nil {
			return err
		}
	}
	w.startBuild(ctx)
	select {
	case err := <-w.built:
		return w.endBuild(err)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *writer) feedFor(ctx context.Context, limit time.Duration) error {
	checks := time.Tick(feedCheckEvery / 4)
	for began := time.Now(); time.Since(began) < limit && time.Since(w.catchUp.fed) < limit/8 && !w.fedEnough(); {
		select {
		case batch, open := <-w.topic.consumer.Batches():
			if !open {
				return nil // run finds that too
			}
			if err := w.applyRecords(ctx, batch); err != nil {
				return err
			}
		case <-checks:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// progress says how far a catch-up has come, or returns nil if there is none.
func (w *writer) progress() *querysock.CatchUp {
	c := w.status().catchUp
	if c == nil {
		return nil
	}
	applied := w.engine.Applied()
	p := &querysock.CatchUp{Stage: "building", Seq: applied.Seq, Edges: applied.Edges, Behind: w.behind()}
	left := c.pace.build(applied.Edges) - time.Since(c.building)
	if c.building.IsZero() {
		perUpdate := time.Since(c.began).Seconds() / float64(max(applied.Seq-c.from, 1000))
		grown := max(applied.Edges-w.engine.State().Edges, 0) * p.Behind / int(max(applied.Seq-c.from, 1))
		p.Stage, left = "reading", time.Duration(perUpdate*float64(p.Behind)*float64(time.Second))+c.pace.build(applied.Edges+grown)
	}
	p.SecondsLeft = max(left, 0).Round(100 * time.Millisecond).Seconds()
	return p
}

// addStatus comes after the topic's. Like seq, offsets and lags tell of what queries see.
func (w *writer) addStatus(s *querysock.Status) {
	status := w.status()
	s.CatchUp, s.EdgeLimit = w.progress(), status.edgeLimit
	if status.catchUp == nil {
		return
	}
	for i := range s.Partitions {
		p := &s.Partitions[i]
		taken := p.Offset
		p.Offset = 0
		for _, was := range status.catchUp.shown {
			if was.Topic == p.Topic && was.Partition == p.Partition {
				p.Offset = was.Offset
			}
		}
		if !p.LagUnknown {
			p.Lag += taken - p.Offset
		}
	}
}

func (w *writer) collect(s scrape) {
	s.gauge("max_edges", "The number of live edges at which updates stop, by --max-edges or for lack of memory.", float64(w.status().edgeLimit))
	behind, left := 0.0, 0.0
	if p := w.progress(); p != nil {
		behind, left = 1, p.SecondsLeft
	}
	s.gauge("catching_up", "1 while answers stand still, so that a backlog can be indexed in one build.", behind)
	s.gauge("catch_up_seconds_left", "About how long that will take; 0 otherwise.", left)
}
