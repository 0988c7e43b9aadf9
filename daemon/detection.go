package daemon

import (
	"context"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	// searchPatience is how long a query waits for a search of the updates posted before it.
	searchPatience = 2 * time.Second
	// quickSearchEdges is the size up to which a whole search is as quick as a glance.
	quickSearchEdges = 4000
	// patientRiskEdges is the size up to which the risk of given accounts is worth waiting for.
	patientRiskEdges = 50_000
	// glanceShare is the glances' part of detection's share of a core.
	glanceShare = 0.4
	// glancePeriod is longer than a usual glance's budget needs, which saves time for the rare long one.
	glancePeriod = 200 * time.Millisecond
)

// detectionEnv is all that detection may touch.
type detectionEnv struct {
	engine     *maintain.Engine
	background *background
	tracking   *tracking
	settings   AlertSettings
	share      float64 // of one core
	reload     <-chan os.Signal
	log        *zap.Logger
}

// detection follows the graph at two paces. Glances at the newest edges raise
// alerts at once. Searches of the whole graph find what is slow, close what is
// over, and assess the risks.
type detection struct {
	detectionEnv
	labels labels
	last   atomic.Pointer[searchProgress]

	searching  sync.Mutex
	lastGlance time.Time
}

// searchProgress is how far the searches have come. Each lists its findings first, and then assesses the risks.
type searchProgress struct {
	listed   bool
	risks    *detect.Risks    // nil before the first
	taught   *map[string]bool // the labels that they were assessed with
	replaced chan struct{}
}

func newDetection(env detectionEnv) (*detection, error) {
	d := &detection{detectionEnv: env, labels: labels{changed: make(chan struct{}, 1)}}
	d.last.Store(&searchProgress{replaced: make(chan struct{})})
	if err := d.readIgnored(context.Background()); err != nil {
		return nil, err
	}
	return d, d.readLabels(context.Background())
}

func (d *detection) start(run func(func(context.Context) error), follow func(string, budget, job) *follower) {
	glancer := follow("glance", budget{share: glanceShare * d.share}, d.glance)
	searcher := follow("rings", budget{share: (1 - glanceShare) * d.share, settles: true}, d.search)
	run(d.reloadFiles)
	run(func(ctx context.Context) error {
		for {
			select {
			case <-d.tracking.again:
				glancer.wake()
				searcher.wake()
			case <-d.labels.changed:
				// Someone is waiting to see what came of it, so the budget does not hold it up.
				if err := d.search(ctx, func() {}); err != nil {
					return err
				}
			case <-ctx.Done():
				return nil
			}
		}
	})
}

func (d *detection) glance(ctx context.Context, begin func()) error {
	select {
	case <-time.After(glancePeriod - time.Since(d.lastGlance)):
	case <-ctx.Done():
		return ctx.Err()
	}
	d.lastGlance = time.Now()
	era, frozen := d.tracking.currentEra(), d.engine.Freeze()
	begin()
	if frozen.State.Edges <= quickSearchEdges {
		return nil
	}
	found, err := d.tracking.monitor.Glance(ctx, frozen)
	if err != nil {
		return err
	}
	return d.tracking.trackFindings(era, found, frozen)
}

func (d *detection) search(ctx context.Context, begin func()) error {
	d.searching.Lock()
	defer d.searching.Unlock()
	return d.background.run(ctx, func() error { return d.searchAndAssess(ctx, begin) })
}

func (d *detection) searchAndAssess(ctx context.Context, begin func()) error {
	era, labels, frozen := d.tracking.currentEra(), d.labels.merged.Load(), d.engine.Freeze()
	begin()
	found, err := d.tracking.monitor.Search(ctx, frozen)
	if err != nil {
		return err
	}
	if err := d.tracking.trackFindings(era, found, frozen); err != nil {
		return err
	}
	if era != d.tracking.currentEra() { // it was discarded, and another follows
		return nil
	}
	before := d.last.Load()
	d.publish(before.risks, before.taught)
	risks, err := detect.Assess(ctx, frozen, d.engine.Config().Window, *labels)
	if err == nil {
		d.publish(risks, labels)
	}
	return err
}

func (d *detection) publish(risks *detect.Risks, taught *map[string]bool) {
	close(d.last.Swap(&searchProgress{true, risks, taught, make(chan struct{})}).replaced)
}

// await waits for the first search in any case, so that a restart never seems to have cleared the rings.
func (d *detection) await(ctx context.Context, enough func(*searchProgress) bool) (*searchProgress, error) {
	for {
		last := d.last.Load()
		if last.listed && enough(last) {
			return last, nil
		}
		select {
		case <-last.replaced:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// catchUp has a query wait a moment for a search, so that who posts updates and then asks sees what came of them.
func (d *detection) catchUp(r *http.Request) {
	state := d.engine.State()
	var enough func(*searchProgress) bool
	switch r.URL.Path {
	case "/v1/rings", "/v1/surges":
		enough = func(*searchProgress) bool { return d.tracking.monitor.Findings().State.Seq >= state.Seq }
	case "/v1/risk":
		if state.Edges > patientRiskEdges && r.URL.Query().Has("vertex") {
			return
		}
		enough = func(s *searchProgress) bool { return s.risks != nil && s.risks.State.Seq >= state.Seq }
	default:
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), searchPatience)
	defer cancel()
	_, _ = d.await(ctx, enough) // failing that, the answer's seq tells its age
}

func (d *detection) findings(ctx context.Context) (*detect.Findings, error) {
	_, err := d.await(ctx, func(*searchProgress) bool { return true })
	return d.tracking.monitor.Findings(), err
}

// risks waits a moment for new labels to be taught, unless the graph is too large for that.
func (d *detection) risks(ctx context.Context) (*detect.Risks, error) {
	labels := d.labels.merged.Load()
	if d.last.Load().taught != labels && d.engine.State().Edges <= 10*patientRiskEdges {
		soon, cancel := context.WithTimeout(ctx, searchPatience)
		defer cancel()
		_, _ = d.await(soon, func(s *searchProgress) bool { return s.taught == d.labels.merged.Load() })
	}
	last, err := d.await(ctx, func(s *searchProgress) bool { return s.risks != nil })
	if err != nil {
		return nil, err
	}
	return last.risks.Relabelled(*d.labels.merged.Load()), nil
}

// addDetectionHooks gives the routes a detection that is made only once the store has loaded.
func addDetectionHooks(hooks *querysock.Options, loaded func() *detection) {
	*hooks = hooks.WithDetection(
		func() *maintain.Engine { return loaded().engine },
		func(ctx context.Context) (*detect.Findings, error) { return loaded().findings(ctx) },
		func(ctx context.Context) (*detect.Risks, error) { return loaded().risks(ctx) },
	)
}
