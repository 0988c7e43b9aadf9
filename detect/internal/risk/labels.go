package risk

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/detect/internal/scene"
)

const (
	// Labels spread so many steps, and keep so much of their weight at each.
	steps   = 4
	damping = 0.7
	// faint is the weight of labels that says as much as their overall share does.
	faint = 0.002
	// one is 1 in the sums of spread labels.
	one = 1 << 40

	folds = 5
	// mostFitted bounds the labels of a regression, which has only a dozen weights to learn.
	mostFitted = 10_000
)

type example struct {
	id       string
	vertex   int32
	fraud    bool
	evidence *Evidence // nil past mostFitted
}

func (x example) outcome() float64 {
	if x.fraud {
		return 1
	}
	return 0
}

func countFraud(examples []example) (count int) {
	for _, x := range examples {
		count += int(x.outcome())
	}
	return count
}

// Lesson says what labels taught a table.
type Lesson struct {
	Fraud, Legit int     // the labelled accounts that have edges
	AUC          float64 // cross-validated; NaN if either kind has fewer labels than there are folds
}

// Teach fits the table to labels, which are true for fraud. The scene is the one that was measured.
func (t *Table) Teach(ctx context.Context, s *scene.Scene, labels map[string]bool) (Lesson, error) {
	var all []example
	for id, fraud := range labels {
		if v, found := s.Graph().Find(id); found {
			all = append(all, example{id: id, vertex: v, fraud: fraud})
		}
	}
	lesson := Lesson{countFraud(all), len(all) - countFraud(all), math.NaN()}
	if len(all) == 0 {
		return lesson, nil
	}
	slices.SortFunc(all, func(a, b example) int {
		return cmp.Or(cmp.Compare(scene.Hash(a.id), scene.Hash(b.id)), strings.Compare(a.id, b.id))
	})
	for i := range fitted(all) {
		out, in := s.Degrees(all[i].vertex)
		all[i].evidence = new(t.Weigh(t.rows[all[i].vertex].Signals, out, in))
	}

	spreader := newSpreader(s)
	if min(lesson.Fraud, lesson.Legit) >= folds {
		lesson.AUC = crossValidate(ctx, spreader, all)
	}
	t.model = fit(fitted(all))
	nearness := spreader.spread(ctx, all)
	for v := range t.rows {
		t.rows[v].Nearness = float32(nearness(int32(v)))
	}
	return lesson, ctx.Err()
}

func fitted(examples []example) []example { return examples[:min(len(examples), mostFitted)] }

// crossValidate hides each fold's labels from both the regression and the spreading.
func crossValidate(ctx context.Context, spreader *spreader, all []example) float64 {
	var sum, count float64
	for fold := range folds {
		var taught, beyond, hidden []example
		dealt := map[bool]int{}
		for _, x := range all {
			dealt[x.fraud]++
			switch {
			case x.evidence == nil:
				beyond = append(beyond, x)
			case dealt[x.fraud]%folds == fold:
				hidden = append(hidden, x)
			default:
				taught = append(taught, x)
			}
		}
		m, nearness := fit(taught), spreader.spread(ctx, append(taught, beyond...))
		scores := map[bool][]float64{}
		for _, x := range hidden {
			scores[x.fraud] = append(scores[x.fraud], m.logOdds(x.evidence, 0)+nearness(x.vertex))
		}
		sum += wins(scores[true], scores[false])
		count += float64(len(scores[true]) * len(scores[false]))
	}
	return sum / count
}

// wins counts the pairs in which the fraud scores higher. A tie counts half.
func wins(fraud, legit []float64) (count float64) {
	slices.Sort(legit)
	for _, score := range fraud {
		under, _ := slices.BinarySearch(legit, score)
		notOver, _ := slices.BinarySearch(legit, math.Nextafter(score, math.Inf(1)))
		count += float64(under+notOver) / 2
	}
	return count
}

// spreader multiplies the two kinds of labels by damping·D^-½·A·D^-½, again and again.
type spreader struct {
	scene *scene.Scene
	cells []cell
	total [][2]float32
}

type cell struct {
	sent     [2]float32 // fraud and legit, already divided by the root of the degree
	received [2]int64
}

func newSpreader(s *scene.Scene) *spreader {
	return &spreader{s, make([]cell, s.Len()), make([][2]float32, s.Len())}
}

// spread returns each vertex's nearness, which holds until the next call.
func (p *spreader) spread(ctx context.Context, examples []example) (nearness func(int32) float64) {
	root := func(v int32) float64 {
		out, in := p.scene.Degrees(v)
		return math.Sqrt(float64(max(1, out+in)))
	}
	clear(p.cells)
	clear(p.total)
	for _, x := range examples {
		p.cells[x.vertex].sent[1-int(x.outcome())] = float32(one / root(x.vertex))
	}
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		for e := range p.scene.Newest(p.scene.Edges) {
			src, dst := &p.cells[e.Src], &p.cells[e.Dst]
			for kind := range src.sent {
				src.received[kind] += int64(dst.sent[kind])
				dst.received[kind] += int64(src.sent[kind])
			}
		}
		for v := range p.cells {
			c, root := &p.cells[v], root(int32(v))
			for kind, received := range c.received {
				weight := damping * float64(received) / root
				p.total[v][kind] += float32(weight / one)
				c.sent[kind], c.received[kind] = float32(weight/root), 0
			}
		}
	}
	q := float64(countFraud(examples)+1) / float64(len(examples)+2)
	return func(v int32) float64 {
		return math.Log1p(float64(p.total[v][0])/(faint*q)) - math.Log1p(float64(p.total[v][1])/(faint*(1-q)))
	}
}
