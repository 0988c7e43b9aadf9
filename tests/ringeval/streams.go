package main

import (
	"fmt"
	"slices"
	"time"
)

var smallRing = shape{40, 20, 8}

func (e *evaluation) windows() {
	e.header("stream", "window", "edges in it", "no cover", "random", "popular", "hijacked", "mean F1", "F1 ≥ 0.9")
	for _, d := range e.streams() {
		var scores [4]sample
		var sizes []int
		for _, clock := range d.busyMoments(10) {
			real := d.at(clock)
			sizes = append(sizes, len(real.edges))
			for _, c := range covers {
				g, ring := real.plant(e.random(d.name, clock, c), real, smallRing, c)
				scores[c] = append(scores[c], e.try(ringsMethod, g, ring, 3, d.name, len(real.edges), c))
			}
		}
		all := slices.Concat(scores[:]...)
		cells := withMeans(scores[:], d, days(d.window), fmt.Sprint(slices.Min(sizes), " to ", slices.Max(sizes)))
		e.row(append(cells, all.mean(), all.countFound())...)
	}
}

func days(d time.Duration) string { return fmt.Sprintf("%dd", d/day) }

func (e *evaluation) earliness() {
	shapes := []shape{smallRing, {200, 100, 10}}
	e.header("stream", shapes[0], "under half", shapes[1], "under half")
	overall := make([]sample, len(shapes))
	summarise := func(name any, shares []sample) {
		cells := []any{name}
		for _, s := range shares {
			early := len(slices.DeleteFunc(slices.Clone(s), func(share float64) bool { return share >= 0.5 }))
			cells = append(cells, s.median(), fmt.Sprint(early, " of ", len(s)))
		}
		e.row(cells...)
	}
	for _, d := range e.streams() {
		shares := make([]sample, len(shapes))
		for i, s := range shapes {
			for _, clock := range d.busyMoments(4) {
				for _, c := range covers {
					share := e.shareAtAlert(d, clock, s, c)
					fmt.Fprintf(e.cases, "%.3f early %v\n", share, []any{d.name, len(d.at(clock).edges), s, c})
					shares[i], overall[i] = append(shares[i], share), append(overall[i], share)
				}
			}
		}
		summarise(d, shares)
	}
	summarise("**all**", overall)
}

// shareAtAlert plants a ring whose edges come in random order, the hardest one, in the quarter of a
// window before end. It returns the share of the ring's own edges that had come when an alert
// first named mostly its members, or 1 if none did.
func (e *evaluation) shareAtAlert(d *dataset, end int64, s shape, c cover) float64 {
	const looks = 40
	rng, real := e.random(d.name, end, s, c), d.at(end)
	full, ring := real.plant(rng, real, s, c)
	planted := full.edges[len(real.edges):]
	rng.Shuffle(len(planted), func(i, j int) { planted[i], planted[j] = planted[j], planted[i] })
	members := map[string]bool{}
	for _, v := range slices.Concat(ring.sources, ring.targets) {
		members[id(v)] = true
	}

	span := int64(d.window) / 4
	for i := range planted {
		planted[i].Time = end - span + span*int64(i+1)/int64(len(planted))
	}
	w := d.watch(end-span, planted)
	for look := int64(1); look <= looks; look++ {
		come := planted[:len(planted)*int(look)/looks]
		for _, a := range w.lookAt(end - span + span*look/looks) {
			if a.Kind != "ring_opened" {
				continue
			}
			named := slices.Concat(a.Ring.Sources, a.Ring.Targets)
			wrong := len(slices.DeleteFunc(slices.Clone(named), func(id string) bool { return members[id] }))
			if 2*wrong < len(named) {
				own := 0
				for _, edge := range come {
					if slices.Contains(ring.targets, edge.Dst) {
						own++
					}
				}
				return float64(own) / float64(s.sources*s.degree)
			}
		}
	}
	return 1
}

func (e *evaluation) untouched() {
	const snapshots = 200
	e.header("stream", "window", "snapshots with a ring", "rings opened", "surges opened")
	for _, d := range e.streams() {
		for _, window := range d.windows {
			d := *d
			d.window = window
			w, withRing, raised := d.watch(d.rows[0].Time, nil), 0, map[string]int{}
			for _, clock := range d.moments(snapshots) {
				for _, a := range w.lookAt(clock) {
					raised[a.Kind]++
					fmt.Fprintln(e.cases, d.name, days(window), a.Time, a.Kind)
				}
				withRing += min(len(w.monitor.Findings().Rings), 1)
			}
			e.row(&d, days(window), fmt.Sprintf("%.1f%%", 100*float64(withRing)/snapshots), raised["ring_opened"], raised["surge_opened"])
		}
	}
}
