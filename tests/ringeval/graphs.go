package main

import (
	"fmt"
	"slices"
)

// found is the F1 at which a ring counts as found.
const found = 0.9

// try returns the best F1 among the first few blocks of a method.
func (e *evaluation) try(m method, g graph, ring block, few int, name ...any) float64 {
	blocks := m.find(g, few)
	best, place := bestOf(few, ring, blocks)
	fmt.Fprintf(e.cases, "%.3f %s %v", best, m.name, name)
	if best > 0 {
		b := blocks[place]
		fmt.Fprintf(e.cases, ": block %d has %d right of %d sources, %d of %d targets", place+1,
			countShared(ring.sources, b.sources), len(b.sources), countShared(ring.targets, b.targets), len(b.targets))
	}
	fmt.Fprintln(e.cases)
	return best
}

var degrees = []int{5, 10, 20}

func (e *evaluation) wholeGraphs() {
	sizes := [][2]int{{60, 40}, {100, 100}, {200, 100}, {300, 300}}
	e.header("graph", "edges", "no cover", "random", "popular", "hijacked", "mean F1", "F1 ≥ 0.9", "worst")
	summarise := func(name, edges any, byCover *[4]sample) {
		all := slices.Concat(byCover[:]...)
		e.row(name, edges, byCover[0].mean(), byCover[1].mean(), byCover[2].mean(), byCover[3].mean(),
			fmt.Sprintf("%.3f", all.mean()), all.countFound(), slices.Min(all))
	}
	var overall, heldOut [4]sample
	for _, d := range e.datasets {
		real := d.whole()
		var scores [4]sample
		for _, c := range covers {
			for _, size := range sizes {
				for _, degree := range degrees {
					s := shape{size[0], size[1], degree}
					g, ring := real.plant(e.random(d.name, s, c), real, s, c)
					scores[c] = append(scores[c], e.try(ringsMethod, g, ring, 5, d.name, s, c))
				}
			}
			overall[c] = append(overall[c], scores[c]...)
			if !d.tuning {
				heldOut[c] = append(heldOut[c], scores[c]...)
			}
		}
		summarise(d, len(real.edges), &scores)
	}
	if heldOut[0] != nil {
		summarise("**held out**", "", &heldOut)
	}
	summarise("**all**", "", &overall)
}

// compareMethods takes one case for each kind of cover, since exact searches are slow.
func (e *evaluation) compareMethods() {
	e.header(withMethods("graph")...)
	overall := make([]sample, len(methods))
	for _, d := range e.datasets {
		real := d.whole()
		scores := make([]sample, len(methods))
		for _, c := range covers {
			s := shape{200, 200, degrees[(slices.Index(datasets, d)+int(c))%len(degrees)]}
			g, ring := real.plant(e.random(d.name, s, c), real, s, c)
			for j, m := range methods {
				score := e.try(m, g, ring, 5, d.name, s, c)
				scores[j], overall[j] = append(scores[j], score), append(overall[j], score)
			}
		}
		e.row(withMeans(scores, d)...)
	}
	e.row(withMeans(overall, "**all**")...)
}

func withMethods(cells ...any) []any {
	for _, m := range methods {
		cells = append(cells, m.name)
	}
	return cells
}

func withMeans(samples []sample, cells ...any) []any {
	for _, s := range samples {
		cells = append(cells, s.mean())
	}
	return cells
}

func (e *evaluation) threeAtOnce() {
	shapes := []shape{{60, 40, 10}, {100, 100, 10}, {200, 100, 8}}
	e.header("graph", "trials with three blocks of F1 ≥ 0.9", "mean F1")
	for _, d := range e.datasets {
		real := d.whole()
		var all, worst sample
		for trial := range covers {
			g, planted := real, make([]block, len(shapes))
			for i, s := range shapes {
				g, planted[i] = g.plant(e.random(d.name, trial, s), real, s, covers[(trial+i)%len(covers)])
			}
			blocks := findRings(g, 10)
			var scores sample
			for _, ring := range planted {
				best, _ := bestOf(len(blocks), ring, blocks)
				scores = append(scores, best)
			}
			fmt.Fprintf(e.cases, "%.3f %s three, trial %d\n", scores, d.name, trial)
			all, worst = append(all, scores...), append(worst, slices.Min(scores))
		}
		e.row(d, worst.countFound(), all.mean())
	}
}
