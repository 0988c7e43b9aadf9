package detect

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/detect/internal/risk"
	"github.com/thicket-graph/thicket/detect/internal/scene"
	"github.com/thicket-graph/thicket/detect/internal/surges"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// findingWeight is what a ring's or a surge's signal counts for, beside the other signals' rarities.
	findingWeight = 3
	// A reason adds at least leastEffect to the log-odds of the risk.
	leastEffect = 0.2
	mostReasons = 3
)

// Risks are what [Assess] measured of every account. They do not hold on to the graph, and are safe for concurrent use.
type Risks struct {
	State maintain.State
	// FraudLabels and LegitLabels count the labelled accounts that had edges.
	FraudLabels, LegitLabels int
	// AUC is cross-validated over them. It is NaN with fewer than five of either.
	AUC float64

	table  *risk.Table
	labels map[string]bool
}

// Account is one account's risk, and what lies behind it. docs/detection.md defines the signals.
type Account struct {
	ID      string
	Risk    float64  // from 0 to 1
	Reasons []string // the strongest first; they name no account
	Label   string   // "fraud" or "legit", which makes Risk 1 or 0; or ""
	// Provisional says that it is newer than the assessment, so its signals are estimates.
	Provisional bool

	Life                                       time.Duration
	Burst, Fresh, Group, Ring, Surge, Nearness float64
}

// Assess measures the signals of every account of a graph with that window.
// Labels, which are true for fraud, teach it their weights. It keeps the map.
func Assess(ctx context.Context, g *maintain.Frozen, window time.Duration, labels map[string]bool) (*Risks, error) {
	s := scene.Whole(g, window, nil)
	table, err := risk.Measure(ctx, s)
	if err != nil {
		return nil, err
	}
	lesson, err := table.Teach(ctx, s, labels)
	if err != nil {
		return nil, err
	}
	return &Risks{g.State, lesson.Fraud, lesson.Legit, lesson.AUC, table, labels}, nil
}

// Relabelled returns r with other labels. They decide the labelled accounts'
// own risks at once, and teach nothing until the next [Assess].
func (r *Risks) Relabelled(labels map[string]bool) *Risks {
	relabelled := *r
	relabelled.labels = labels
	return &relabelled
}

// Of returns the risk of an account of g, or false if it has no edge there.
// The graph and the findings may be later than the assessment, and the findings nil.
func (r *Risks) Of(g *maintain.Frozen, found *Findings, id string) (Account, bool) {
	v, live := g.Find(id)
	if !live {
		return Account{}, false
	}
	a, evidence := r.account(g, found, v)
	a.Reasons = r.reasons(&a, &evidence, found.partOf(id))
	return a, true
}

// Riskiest returns the IDs of up to count accounts of g, by falling risk. It takes linear time.
func (r *Risks) Riskiest(g *maintain.Frozen, found *Findings, count int) []string {
	type ranked struct {
		id   string
		risk float64
	}
	var top []ranked
	order := func(a, b ranked) int { return cmp.Or(cmp.Compare(b.risk, a.risk), strings.Compare(a.id, b.id)) }
	trim := func() {
		slices.SortFunc(top, order)
		top = top[:min(count, len(top))]
	}
	trimmed := false
	for v := range int32(g.Len()) {
		if out, in := g.Degrees(v); out+in == 0 || count <= 0 {
			continue
		}
		a, _ := r.account(g, found, v)
		if next := (ranked{a.ID, a.Risk}); !trimmed || order(next, top[count-1]) < 0 {
			top = append(top, next)
		}
		if len(top)/2 >= count {
			trim()
			trimmed = true
		}
	}
	trim()
	ids := make([]string, len(top))
	for i, a := range top {
		ids[i] = a.id
	}
	return ids
}

func (r *Risks) account(g *maintain.Frozen, found *Findings, v int32) (Account, risk.Evidence) {
	id := g.ID(v)
	s, measured := r.table.Signals(g, v)
	out, in := g.Degrees(v)
	evidence, part := r.table.Weigh(s, out, in), found.partOf(id)
	a := Account{
		ID: id, Provisional: !measured, Life: time.Duration(min(s.Life, 9e9)) * time.Second,
		Burst: widen(s.Burst), Fresh: widen(s.Fresh), Group: float64(s.Group), Nearness: widen(s.Nearness),
		Ring: part.inRing, Surge: part.inSurge,
		Risk: r.table.Risk(&evidence, findingWeight*(part.inRing+part.inSurge), float64(s.Nearness)),
	}
	if fraud, labelled := r.labels[id]; labelled && fraud {
		a.Label, a.Risk = "fraud", 1
	} else if labelled {
		a.Label, a.Risk = "legit", 0
	}
	return a, evidence
}

// widen leaves out the digits that a float32 does not have.
func widen(signal float32) float64 { return math.Round(float64(signal)*1e6)/1e6 + 0 }

func (r *Risks) reasons(a *Account, e *risk.Evidence, p part) []string {
	if a.Label == "legit" {
		return []string{"labelled legit"}
	}
	type reason struct {
		text   string
		effect float64
	}
	var all []reason
	add := func(effect float64, text func() string) {
		if effect >= leastEffect {
			all = append(all, reason{text(), effect})
		}
	}
	if a.Label == "fraud" {
		all = append(all, reason{"labelled fraud", math.Inf(1)})
	}
	add(a.Nearness, func() string { return "near accounts that are labelled fraud" })
	add(p.inRing, func() string {
		return fmt.Sprintf("%.0f%% of its edges are in a ring of %d accounts", 100*p.share, p.ring.Accounts)
	})
	add(p.inSurge, func() string {
		if p.surge.Target == a.ID {
			return fmt.Sprintf("the target of a surge of %d %s accounts", len(p.surge.Sources), p.surge.Kind)
		}
		return fmt.Sprintf("one of %d %s accounts in a surge on one target", len(p.surge.Sources), p.surge.Kind)
	})
	for measure, effect := range r.table.Effects(e) {
		add(effect, func() string { return measureText(measure, e.Percentile(measure)) })
	}
	slices.SortStableFunc(all, func(a, b reason) int { return cmp.Compare(b.effect, a.effect) })
	texts := []string{}
	for _, reason := range all[:min(len(all), mostReasons)] {
		texts = append(texts, reason.text)
	}
	return texts
}

// comparisons has the words for a high and a low value of each measure: labels can teach that either is bad.
var comparisons = [...][2]string{
	risk.Life:      {"active for longer", "active for a shorter time"},
	risk.Burst:     {"more often part of a burst", "less often part of a burst"},
	risk.Fresh:     {"began among more new accounts", "began among fewer new accounts"},
	risk.Group:     {"in a larger web of quiet accounts", "in a smaller web of quiet accounts"},
	risk.OutDegree: {"more edges out", "fewer edges out"},
	risk.InDegree:  {"more edges in", "fewer edges in"},
	risk.Mutual:    {"more of its edges answered", "fewer of its edges answered"},
	risk.Company:   {"among busier accounts", "among quieter accounts"},
}

func measureText(measure int, percentile float64) string {
	words := comparisons[measure][0]
	if percentile < 0.5 {
		words, percentile = comparisons[measure][1], 1-percentile
	}
	return fmt.Sprintf("%s than %.0f%% of accounts", words, min(99, 100*percentile))
}

// part is an account's strongest part in a campaign, and in a surge.
type part struct {
	ring                   *Ring
	surge                  *Surge
	share, inRing, inSurge float64
}

// memberIndex is built when a risk first needs it.
type memberIndex struct {
	once  sync.Once
	parts map[string]part
}

func (f *Findings) partOf(id string) part {
	if f == nil {
		return part{}
	}
	f.index.once.Do(func() { f.index.parts = f.indexMembers() })
	return f.index.parts[id]
}

func (f *Findings) indexMembers() map[string]part {
	parts := map[string]part{}
	for i := range f.Rings {
		r := &f.Rings[i]
		for _, m := range r.Members {
			p, share := parts[m.ID], float64(m.Inside)/float64(m.Degree)
			if signal := share * math.Log1p(r.Score); signal > p.inRing && !r.Standing {
				p.ring, p.share, p.inRing = r, share, signal
				parts[m.ID] = p
			}
		}
	}
	for i := range f.Surges {
		s := &f.Surges[i]
		if s.Kind == surges.Burst || s.InRing {
			continue
		}
		note := func(id string, signal float64) {
			if p := parts[id]; signal > p.inSurge {
				p.surge, p.inSurge = s, signal
				parts[id] = p
			}
		}
		// Anyone can buy followers for somebody else.
		note(s.Target, math.Log1p(s.Score)/2)
		for _, id := range s.Sources {
			note(id, math.Log1p(s.Score))
		}
	}
	return parts
}
