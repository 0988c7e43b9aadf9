package daemon

import (
	"math"
	"time"
)

const (
	// sliceTime is how long the indexes should take over one slice of a batch. Readers get in between slices.
	sliceTime = 5 * time.Millisecond
	// leastSlice is the fewest updates that the engine shares between cores on any graph.
	leastSlice = 32
	// leastBacklog is the shortest wait that a build is worth trying to avoid.
	leastBacklog = 250 * time.Millisecond

	// These guesses serve until something has been measured.
	usualUpdate = 40 * time.Microsecond
	usualBuild  = 2 * time.Microsecond // for each edge
)

// pace knows what it costs, on this machine and graph, to follow updates in place and to build afresh.
// The zero value has only guesses.
type pace struct {
	updates, updateSeconds float64 // sums in which older slices count for less
	built                  int     // edges, at the last build
	buildTime              time.Duration
}

// noteSlice remembers about as much work as a build takes, so that one slow slice cannot bring on a long build.
func (p *pace) noteSlice(updates int, took time.Duration) {
	kept := math.Exp(-took.Seconds() / max(p.buildTime, leastBacklog).Seconds())
	p.updates, p.updateSeconds = kept*p.updates+float64(updates), kept*p.updateSeconds+took.Seconds()
}

// noteBuild also forgets the cost of updates, which was measured on another graph.
func (p *pace) noteBuild(edges int, took time.Duration) { *p = pace{built: edges, buildTime: took} }

// inPlace returns how long the indexes would take to follow so many updates.
func (p *pace) inPlace(updates int) time.Duration {
	const guessed = 8 // updates: what the guess counts for
	each := (p.updateSeconds + guessed*usualUpdate.Seconds()) / (p.updates + guessed)
	return time.Duration(min(each*float64(updates), 1e9) * float64(time.Second))
}

// build returns how long a build would take.
func (p *pace) build(edges int) time.Duration {
	const guessed = 50_000 // edges
	each := (p.buildTime + guessed*usualBuild).Seconds() / float64(p.built+guessed)
	return time.Duration(each * float64(edges) * float64(time.Second))
}

// slice returns how many updates to apply at once.
func (p *pace) slice() int {
	return max(leastSlice, int(maxBatch*sliceTime/max(p.inPlace(maxBatch), sliceTime)))
}

// worthBuilding reports whether waiting updates would be indexed much sooner by one build. Each may add an edge.
func (p *pace) worthBuilding(waiting, edges int) bool {
	return p.inPlace(waiting) > max(leastBacklog, 2*p.build(edges+waiting))
}
