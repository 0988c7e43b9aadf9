package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

var influenceKinds = []maintain.Influence{maintain.Newest, maintain.PageRank, maintain.Given}

func (b *bench) shapes(ctx context.Context) error {
	t := report.NewTable("shapes", "shape", "edges", "steps", "mean step", "worst step", "one rebuild", "worst step ÷ rebuild: newest, pagerank, given")
	for _, s := range shapes {
		var row, ratios []string
		for _, influence := range influenceKinds {
			name := fmt.Sprintf("%s, %v", s.name, influence)
			if !b.begin(name) {
				continue
			}
			scale := b.scale
			// This keeps the run short. A star's whole order depends on influence, so it keeps its size.
			if influence != maintain.Newest && !strings.HasPrefix(s.name, "star") {
				scale /= 10
			}
			p := s.plan(scale)
			o, err := p.run(ctx, influence, b.limit)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			steps := report.Count(p.steps)
			if o.steps < p.steps {
				steps = fmt.Sprintf("**stopped at %s** of %s", report.Count(o.steps), steps)
			}
			if row == nil {
				row = []string{s.name, report.Count(len(p.edges)), steps, report.Time(o.total / time.Duration(o.steps)), report.Time(o.worst), report.Time(o.rebuild)}
			}
			ratios = append(ratios, report.Ratio(o.worst, o.rebuild))
			b.say("    steps: %s, in %s, the worst %s; one rebuild: %s", steps, report.Time(o.total), report.Time(o.worst), report.Time(o.rebuild))
		}
		if row != nil {
			t.Add(append(row, strings.Join(ratios, ", "))...)
		}
	}
	return b.publish(t)
}

type outcome struct {
	steps                 int
	total, worst, rebuild time.Duration
}

// run takes the plan's steps until they end or have used up limit, and then verifies the indexes.
func (p *plan) run(ctx context.Context, influence maintain.Influence, limit time.Duration) (o outcome, err error) {
	config := maintain.Config{Indexes: maintain.AllIndexes, Influence: influence, Window: p.window}
	var given []maintain.Update
	if influence == maintain.Given {
		rng, values := rand.New(rand.NewPCG(3, 3)), make([]float64, stream.Order(p.edges))
		for v := range values {
			values[v] = rng.Float64()
		}
		given = influences(values)
	}
	runtime.GC()
	e, rebuild, err := load(config, given, stream.Inserts(p.edges, 0))
	o.rebuild = rebuild
	if err == nil && p.arrives {
		e, _, err = load(config, given, nil)
	}
	if err != nil {
		return o, err
	}
	if err := e.RefreshInfluence(ctx); err != nil {
		return o, err
	}

	runtime.GC()
	for batch := make([]maintain.Update, 1); o.steps < p.steps && o.total <= limit && ctx.Err() == nil; o.steps++ {
		batch[0] = p.step(o.steps)
		took := timed(func() { err = e.Apply(batch) })
		o.total, o.worst = o.total+took, max(o.worst, took)
		if err == nil && p.check != nil {
			err = e.Read(func(v *maintain.View) error { return p.check(o.steps, v) })
		}
		if err != nil {
			return o, fmt.Errorf("step %d: %w", o.steps+1, err)
		}
	}
	if left := e.State().Edges; o.steps == p.steps && left != p.left {
		return o, fmt.Errorf("%d edges are left, not %d", left, p.left)
	}
	return o, e.Verify(ctx)
}
