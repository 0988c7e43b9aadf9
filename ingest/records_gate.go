package ingest

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/thicket-graph/thicket/maintain"
)

const (
	// How many rejections in a row show a wrong mapping rather than bad luck: before any record has been good, and after.
	suspectAtFirst, suspectLater = 10, 100

	heldPerBatch   = 8192   // records
	heldRejections = 10_000 // those before them are only counted
)

// A rejectionGate keeps a consumer that rejects everything from moving past what it could read with other flags.
//
// It holds back the batches of a long run of rejections, and with them the positions. Reading goes on,
// and the first good record lets the whole run through, so no stretch of bad records blocks a stream.
type rejectionGate struct {
	held       []heldBatch
	rejections []Rejection // the last of those held
	anyGood    bool

	mu       sync.Mutex
	run      int // rejections since the last good record
	fault    error
	good     map[string]bool // topics that have shown a good record
	rejected map[string]int  // by the other topics
	faults   map[string]error
}

// heldBatch stands for some batches that have no updates but Skips.
type heldBatch struct {
	skips, leftOut int
	positions      []Position
}

// pass is shown each merged batch in turn, and returns those to queue now.
func (g *rejectionGate) pass(batch Batch) []Batch {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.countByTopic(batch.Rejected)
	if len(batch.Updates) > len(batch.Rejected) {
		g.anyGood, g.fault, g.run = true, nil, 0
		for batch.Updates[len(batch.Updates)-1-g.run].Op == maintain.Skip {
			g.run++
		}
		return append(g.release(), batch)
	}
	g.run += len(batch.Rejected)
	if len(batch.Rejected) > 0 && (g.run >= suspectLater || g.run >= suspectAtFirst && !g.anyGood) {
		g.fault = fmt.Errorf("the last %d records were all rejected, so progress is not saved until one is good; thicket inspect shows how they are read. The last: %s",
			g.run, batch.Rejected[len(batch.Rejected)-1].Reason)
	}
	if g.fault == nil {
		return []Batch{batch}
	}
	g.hold(batch)
	return nil
}

func (g *rejectionGate) hold(batch Batch) {
	if len(g.held) == 0 || g.held[len(g.held)-1].skips >= heldPerBatch {
		g.held = append(g.held, heldBatch{})
	}
	h := &g.held[len(g.held)-1]
	h.skips += len(batch.Updates)
	h.leftOut += batch.LeftOut
	for _, p := range batch.Positions {
		h.positions = slices.DeleteFunc(h.positions, func(old Position) bool { return old.Topic == p.Topic && old.Partition == p.Partition })
		h.positions = append(h.positions, p)
	}
	g.rejections = append(g.rejections, batch.Rejected...)
	g.rejections = g.rejections[max(0, len(g.rejections)-heldRejections):]
}

// release turns what was held into batches again. They share their Skips, so a long run takes little memory.
func (g *rejectionGate) release() []Batch {
	batches := make([]Batch, len(g.held))
	var skips []maintain.Update
	for i, h := range slices.Backward(g.held) {
		for len(skips) < h.skips {
			skips = append(skips, maintain.Update{Op: maintain.Skip})
		}
		rest := max(0, len(g.rejections)-h.skips)
		batches[i] = Batch{Updates: skips[:h.skips:h.skips], Positions: h.positions, Rejected: slices.Clip(g.rejections[rest:]), LeftOut: h.leftOut}
		g.rejections = g.rejections[:rest]
	}
	g.held, g.rejections = nil, nil
	return batches
}

// countByTopic notices a topic that is rejected whole, while another's good records keep the gate open.
func (g *rejectionGate) countByTopic(rejections []Rejection) {
	for _, r := range rejections {
		if g.good[r.Topic] {
			continue
		}
		if g.rejected == nil {
			g.rejected, g.faults = map[string]int{}, map[string]error{}
		}
		g.rejected[r.Topic]++
		if g.rejected[r.Topic] == suspectAtFirst {
			g.faults[r.Topic] = fmt.Errorf("every record of topic %q is rejected: %s", r.Topic, r.Reason)
		}
	}
}

func (g *rejectionGate) noteGood(topic string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.good == nil {
		g.good = map[string]bool{}
	}
	g.good[topic] = true
	delete(g.faults, topic)
}

// problem says what is being rejected wholesale, or returns nil. Any goroutine may call it.
func (g *rejectionGate) problem() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.fault != nil || len(g.faults) == 0 {
		return g.fault
	}
	return g.faults[slices.Min(slices.Collect(maps.Keys(g.faults)))]
}
