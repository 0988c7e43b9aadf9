package densest

import "github.com/thicket-graph/thicket/maintain/internal/layer"

// When many accounts follow the same few, y* moves with nearly every follower while the
// core barely changes. Peeling the core and its proof again each time would be quadratic.
// Instead both corners keep their order, and slide their need on the long side. This
// only saves work: settle still checks that the staircase covers every better pair.

// longSide returns the side that needs far more edges than the other, if there is one.
func (p pair) longSide() (side int, found bool) {
	if p.x > p.y {
		return layer.Sources, p.x >= 2*p.y
	}
	return layer.Targets, p.y >= 2*p.x
}

// slidingSide returns the long side of a core, if a pass over its members costs less than a scan of one.
func (c *corner) slidingSide() (side int, found bool) {
	if len(c.Core) == 0 {
		return 0, false
	}
	side, found = c.pair().longSide()
	return side, found && c.Members(side) <= c.Need(side)
}

// slideUp repairs a core after inserts, and raises its need as far as it reaches. A proof
// that this has overtaken is bound to fail, so it moves on ahead before its own repair.
func (x *Index) slideUp(core *corner, side int) {
	core.Expand()
	_, most := core.Slack(side)
	if most == core.Need(side) {
		return
	}
	core.Assume(side, most)
	x.slid = true
	for _, c := range x.corners {
		if len(c.Core) == 0 && core.pair().within(c.pair()) {
			c.Assume(side, most+1)
		}
	}
}

// slideDown repairs a core after deletes. If its long side has fallen short, it lowers
// the need and keeps the core. The proofs just beyond it follow, if their order allows.
func (x *Index) slideDown(core *corner, side int) {
	need := core.Need(side)
	core.Assume(side, core.Bar(side))
	core.Shrink()
	_, most := core.Slack(side)
	core.Require(side, min(need, most))
	if most >= need {
		return
	}
	x.slid = true
	for _, c := range x.corners {
		if len(c.Core) == 0 && c.Need(1-side) <= core.Need(1-side) && c.Need(side) <= need+1 {
			least, _ := c.Slack(side)
			c.Assume(side, min(c.Need(side), max(least, most+1)))
		}
	}
}
