// Package clockguard keeps a stray time from expiring the window.
//
// The clock is the latest time in the stream, so one update from the far future would expire every edge, and
// make all that follow it too old. The guard holds back the time of such an update: it takes effect at once,
// but at the clock's time. When enough updates in a row agree that the stream has moved on, or the clock gets
// there by itself, the held ones are applied again with their own times. So nothing is lost, and a stream that
// really had a gap ends as it would have with no guard.
package clockguard

import (
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

const (
	// leastAtStake is the smallest graph worth guarding from a time in the past. Tiny streams are all gaps.
	leastAtStake = 32
	// A jump needs a run of so many adds, and one more for each edgesPerWitness edges.
	witnesses       = 3
	edgesPerWitness = 10_000
	// An update with no time gets the wall clock's, so such updates agree without being right.
	presentWitnesses = 100
	// present is how far behind the wall clock a time may be that was taken from it.
	present = int64(time.Minute)
	// maxHeld bounds the run, and the updates remembered. Past it, the oldest keep the clock's time.
	maxHeld = 1000
)

// State is what a guard must remember. Its JSON is part of the store's format.
type State struct {
	Held  []Held `json:"held,omitempty"`
	Run   int    `json:"run,omitempty"`   // the adds held since the last update that was on time
	Moved int64  `json:"moved,omitempty"` // when the clock last moved, on the wall clock
}

// Held is an update whose time is held back.
type Held struct {
	Op     maintain.Op `json:"op"`
	Src    string      `json:"src,omitempty"`
	Dst    string      `json:"dst,omitempty"`
	Vertex string      `json:"vertex,omitempty"`
	Weight float64     `json:"weight,omitempty"`
	Time   int64       `json:"time"`
	Early  int64       `json:"early"` // the time that it took effect with

	place int // 1 + its index in the batch under review, or 0
}

// A Guard is not safe for concurrent use.
type Guard struct {
	State
	window  int64
	sum     bool
	atStake int // about the number of live edges
}

// New returns a guard for an engine with a configuration.
func New(config maintain.Config, saved State) *Guard {
	return &Guard{State: saved, window: int64(config.Window), sum: config.SumRepeats}
}

// A Review says what a guard made of a batch.
type Review struct {
	// Due were held from earlier batches. Apply them before this one, and do not count them again.
	Due []maintain.Update
	// Held has the indexes of the updates that were given the clock's time.
	Held []int
	// Jumps counts the leaps of over a window that the clock will make.
	Jumps int
}

// Review changes the times in a batch that is about to be applied to a graph in some state.
func (g *Guard) Review(batch []maintain.Update, graph maintain.State, wall time.Time) (r Review) {
	if g.window == 0 {
		return r
	}
	clock, now := int64(maintain.Never), wall.UnixNano()
	if !graph.Clock.IsZero() {
		clock = graph.Clock.UnixNano()
	}
	before := clock
	g.atStake = graph.Edges
	for i := range batch {
		u := &batch[i]
		if u.Op == maintain.SetInfluence || u.Op == maintain.Skip {
			continue
		}
		if g.doubts(u, clock, now) {
			g.hold(u, i, clock)
			if g.Run < g.runNeeded(u.Time, now) {
				u.Time = clock
				continue
			}
		}
		if u.Op == maintain.Add {
			g.atStake++
		}
		if clock != maintain.Never && ahead(u.Time, clock) > uint64(g.window) {
			r.Jumps++
			g.atStake = 0
		}
		if g.Run > 0 && ahead(u.Time, clock) > uint64(g.window/2) {
			clock = g.endOfRun(u.Time)
		}
		g.Run, clock = 0, max(clock, u.Time)
		if len(g.Held) > 0 {
			r.Due = g.release(r.Due, batch, clock)
		}
	}

	if clock != before {
		g.Moved = now
	}
	for i := range g.Held {
		if h := &g.Held[i]; h.place > 0 {
			r.Held, h.place = append(r.Held, h.place-1), 0
		}
	}
	return r
}

// ahead returns how far a time is past the clock, which can be more than an int64 holds.
func ahead(time, clock int64) uint64 {
	if time <= clock {
		return 0
	}
	return uint64(time - clock)
}

// doubts reports whether an update would expire over half the window on its word alone.
func (g *Guard) doubts(u *maintain.Update, clock, now int64) bool {
	jump, half := ahead(u.Time, clock), uint64(g.window/2)
	switch {
	case clock == maintain.Never || jump <= half:
		return false
	case g.Moved != 0 && jump <= ahead(now, g.Moved)+half:
		return false // the stream has been quiet for that long
	case u.Time >= now-present:
		return g.atStake > 0
	}
	return u.Op != maintain.Tick && g.atStake >= leastAtStake // a tick with a time of its own is meant
}

func (g *Guard) hold(u *maintain.Update, index int, clock int64) {
	if u.Op == maintain.Add || u.Op == maintain.Tick { // bans come in runs, and a live stream has adds
		g.Run++
	}
	if len(g.Held) == maxHeld {
		g.Held = slices.Delete(g.Held, 0, 1)
	}
	g.Held = append(g.Held, Held{Op: u.Op, Src: u.Src, Dst: u.Dst, Vertex: u.Vertex, Weight: u.Weight, Time: u.Time, Early: clock, place: index + 1}.owned())
}

func (g *Guard) runNeeded(time, now int64) int {
	needed := witnesses
	if time >= now-present {
		needed = min(presentWitnesses, g.atStake)
	}
	return min(needed+g.atStake/edgesPerWitness, maxHeld)
}

// endOfRun returns the latest held time that agrees with an accepted one: a run need not be in order.
func (g *Guard) endOfRun(accepted int64) int64 {
	end := accepted
	for _, h := range g.Held {
		if ahead(h.Time, accepted) <= uint64(g.window/2) {
			end = max(end, h.Time)
		}
	}
	return end
}

// release gives back their times to the held updates that the clock has reached.
func (g *Guard) release(due, batch []maintain.Update, clock int64) []maintain.Update {
	g.Held = slices.DeleteFunc(g.Held, func(h Held) bool {
		switch {
		case h.Time > clock:
			return false
		case h.place > 0:
			batch[h.place-1].Time = h.Time
		default:
			if g.sum && ahead(h.Time, h.Early) < uint64(g.window) {
				h.Weight = 0 // the edge has it already
			}
			due = append(due, maintain.Update{Op: h.Op, Src: h.Src, Dst: h.Dst, Vertex: h.Vertex, Weight: h.Weight, Time: h.Time})
		}
		return true
	})
	return due
}

// owned copies the IDs, which may be slices of a whole request.
func (h Held) owned() Held {
	h.Src, h.Dst, h.Vertex = strings.Clone(h.Src), strings.Clone(h.Dst), strings.Clone(h.Vertex)
	return h
}

// Forget drops the held updates that name an account.
func (g *Guard) Forget(id string) {
	g.Held = slices.DeleteFunc(g.Held, func(h Held) bool { return h.Src == id || h.Dst == id || h.Vertex == id })
}
