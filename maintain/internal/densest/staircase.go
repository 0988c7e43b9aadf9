package densest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain/internal/layer"
)

const (
	// maxSpares bounds the corners that are kept in case they serve again: a
	// runner-up, a proof that the best pair has outgrown, a core to cut others from.
	maxSpares = 10
	// tidyEvery is how many changes may pass before old spares are looked for.
	tidyEvery = 1024

	nearby, farOff = 8, 2 // shares for probe
)

type pair struct{ x, y int }

func (p pair) String() string { return fmt.Sprintf("[%d,%d]", p.x, p.y) }

func (p pair) beats(q pair) bool { return p.x*p.y > q.x*q.y || p.x*p.y == q.x*q.y && p.x > q.x }

// within reports whether p's core lies within q's.
func (p pair) within(q pair) bool { return p.x >= q.x && p.y >= q.y }

// leastY returns the least y from 2 on for which [x,y] beats p.
func (p pair) leastY(x int) int {
	y := max(p.x*p.y/x, 2)
	if !(pair{x, y}).beats(p) {
		y++
	}
	return y
}

// leastX returns the least x for which [x,y] beats p.
func (p pair) leastX(y int) int {
	x := p.x * p.y / y
	if !(pair{x, y}).beats(p) {
		x++
	}
	return x
}

// settle finds the best pair, and covers every pair that would beat it.
func (x *Index) settle() (searched bool) {
	if lost := x.holder; lost != nil && len(lost.Core) == 0 {
		x.elect()
		x.retreat(lost.pair())
	}
	// Each win leads to a slightly better pair. After a leap, a search gets there sooner.
	const patience = 8
	x.elect()
	for wins := 0; ; {
		gap, found := x.uncovered()
		if !found {
			break
		}
		share := nearby
		if x.holder == nil {
			share = farOff // a star usually beats every other core by far
		}
		if x.probe(gap, share) {
			wins++
			if wins == patience {
				x.search()
				searched = true
			}
		}
	}
	x.tidy()
	return searched
}

// search takes the best pair from Core-Approx.
func (x *Index) search() {
	if a, b := algo.CoreApprox(x.graph); a > 1 && b > 1 {
		x.probe(pair{a, b}, nearby)
	}
}

// elect takes the best of the stars and the known cores.
func (x *Index) elect() {
	x.best, x.holder = x.bestStar(), nil
	for _, c := range x.corners {
		if len(c.Core) > 0 && c.pair().beats(x.best) {
			x.best, x.holder = c.pair(), c
		}
	}
}

// retreat looks near a lost pair for a new best, so that covering does not start from a poor one.
func (x *Index) retreat(lost pair) {
	for step := 1; ; step *= 2 {
		tried, found := false, false
		for _, p := range [...]pair{{lost.x - step, lost.y}, {lost.x, lost.y - step}, {lost.x - step, lost.y - step}} {
			if p.x > 1 && p.y > 1 && p.beats(x.best) {
				tried, found = true, x.probe(p, nearby) || found
			}
		}
		if found || !tried {
			return
		}
	}
}

// uncovered walks down the staircase, and returns the first pair that would beat the
// best and lies beyond no empty corner. The corners that it steps on count as used.
// If there is no such pair, it leaves x.proven right.
func (x *Index) uncovered() (pair, bool) {
	x.proven = 0
	for a, above := 2, 0; ; {
		p := pair{a, x.best.leastY(a)}
		var step *corner
		var at pair
		for _, c := range x.corners {
			if q := c.pair(); len(c.Core) == 0 && p.within(q) && (step == nil || q.y < at.y) {
				step, at = c, q
			}
		}
		if step == nil {
			return p, true
		}
		x.proven, above = max(x.proven, (at.x-1)*(above-1)), at.y
		step.used = x.changes
		if at.y == 2 {
			return pair{}, false
		}
		a = x.best.leastX(at.y - 1)
	}
}

// probe reports whether p has a core, and then elects again. It leaves a corner that
// shows the answer: at p or beyond, or if there is no core as far short of p as it can,
// since a corner with room to spare covers more pairs and outlasts a fall of the best.
// It starts a 1/share of the way from p to zero.
func (x *Index) probe(p pair, share int) bool {
	var base *corner
	for _, c := range x.corners {
		switch {
		case !p.within(c.pair()):
		case len(c.Core) == 0:
			return false
		case base == nil || len(c.Core) < len(base.Core):
			base = c
		}
	}
	// A fresh peel beats cutting down a core that is larger than all it would start from.
	near := [2]int{max(p.x-p.x/share, 2), max(p.y-p.y/share, 2)}
	if base == nil || len(base.Core) > len(x.ladder.From(layer.Sources, near[0]))+len(x.ladder.From(layer.Targets, near[1])) {
		base = x.adopt(layer.NewCorner(x.graph, &x.ladder, &x.scratch, near))
	}
	base.used = x.changes
	c := base
	if len(c.Core) > 0 && c.pair() != p {
		c = x.adopt(base.Clone())
	}
	for at := c.pair(); len(c.Core) > 0 && at != p; at = c.pair() {
		c.tighten(pair{(at.x + p.x + 1) / 2, (at.y + p.y + 1) / 2})
	}
	if len(c.Core) > 0 && c != base {
		c.tighten(c.leastDegrees())
	}
	x.elect()
	return len(c.Core) > 0
}

func (x *Index) adopt(l *layer.Corner) *corner {
	c := &corner{Corner: l, used: x.changes}
	x.corners = append(x.corners, c)
	return c
}

// tighten moves c to a greater pair. The order outside the core still holds, so only the core is peeled.
func (c *corner) tighten(to pair) {
	needs := [2]int{to.x, to.y}
	bars := needs
	if side, found := to.longSide(); found {
		bars[side] -= bars[side] / nearby // room to slide down
	}
	for side, need := range needs {
		c.RaiseBar(side, bars[side])
		if need > c.Need(side) {
			c.Require(side, need)
		}
	}
}

// leastDegrees returns the greatest pair that has the same core as c.
func (c *corner) leastDegrees() (least pair) {
	_, least.x = c.Slack(layer.Sources)
	_, least.y = c.Slack(layer.Targets)
	return least
}

// tidy drops the spare corners that are too many, or have cost more in upkeep than they would to build again.
func (x *Index) tidy() {
	x.settled, x.slid = x.changes, false
	for _, c := range x.corners {
		c.hasCore, c.used = len(c.Core) > 0, min(c.used, x.changes-1)
	}
	if x.holder != nil {
		x.holder.used = x.changes
	}
	x.uncovered()
	slices.SortStableFunc(x.corners, func(a, b *corner) int { return cmp.Compare(b.used, a.used) })
	spares := 0
	x.corners = slices.DeleteFunc(x.corners, func(c *corner) bool {
		if c.used == x.changes {
			return false
		}
		spares++
		return spares > maxSpares || x.changes-c.used > tidyEvery+c.Size(0)
	})
}
