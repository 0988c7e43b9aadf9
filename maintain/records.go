package maintain

import (
	"iter"
	"math"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/cow"
	"github.com/thicket-graph/thicket/maintain/internal/names"
	"github.com/thicket-graph/thicket/maintain/internal/ordered"
)

// records is the part of the ledger that readers see, live or frozen. Each field of a record is in
// the column of those that change with it, since a write after a freeze copies a page of its column.
type records struct {
	seq                     uint64
	clock                   int64
	vertices, edges         int    // live ones
	pairSlots, accountSlots int    // bounds on the numbers in use
	shape                   uint64 // counts the times that an edge came or went
	numbering               uint64 // counts the times that everything was numbered anew

	pairs    cow.Array[pair]
	next     cow.Array[[2]int32] // for a live pair, by side: the next in its end's chain
	positive cow.Array[uint64]   // the bits in which its weight differs from 1
	negative cow.Array[float64]
	byTime   ordered.List // the live pairs

	ids      names.Table
	chains   cow.Array[[2]chain] // by side
	arrivals cow.Array[arrival]
	bans     cow.Array[int64] // the bits in which the time of its last RemoveVertex differs from Never
	given    cow.Array[float64]
}

// The two sides of a vertex, and of an edge: it is in the out chain of its source and the in chain of its target.
const (
	outSide = iota
	inSide
)

// pair is the latest word on an ordered pair: live, removed at some time, or absent, at Never.
type pair struct {
	src, dst int32 // src has its bits flipped unless the pair is live
	time     int64
}

func (p pair) live() bool       { return p.src >= 0 }
func (p pair) absent() bool     { return p.time == Never }
func (p pair) edge() graph.Edge { return graph.Edge{Src: p.src ^ p.src>>31, Dst: p.dst} }
func (p pair) ends() [2]int32   { return [2]int32{p.edge().Src, p.dst} }

func newPair(e graph.Edge, live bool, time int64) pair {
	if live {
		return pair{e.Src, e.Dst, time}
	}
	return pair{^e.Src, e.Dst, time}
}

// weight keeps apart what was given above and below zero.
type weight struct{ positive, negative float64 }

// chain lists the live pairs on one side of a vertex. The pair at either end of it links to itself.
type chain struct{ first, length int32 }

// arrival says when a vertex with edges gained the first of them.
type arrival struct {
	time  int64
	shape uint64
}

func (r *records) freeze() *records {
	f := *r
	f.pairs, f.next, f.byTime = r.pairs.Freeze(), r.next.Freeze(), r.byTime.Freeze()
	f.positive, f.negative = r.positive.Freeze(), r.negative.Freeze()
	f.ids, f.chains, f.arrivals = r.ids.Freeze(), r.chains.Freeze(), r.arrivals.Freeze()
	f.bans, f.given = r.bans.Freeze(), r.given.Freeze()
	return &f
}

func (r *records) state() State {
	s := State{Seq: r.seq, InfluenceSeq: r.seq, Vertices: r.vertices, Edges: r.edges}
	if r.clock != Never {
		s.Clock = time.Unix(0, r.clock).UTC()
	}
	return s
}

func (r *records) weight(i int32) weight {
	return weight{math.Float64frombits(r.positive.Get(i) ^ math.Float64bits(1)), r.negative.Get(i)}
}

func (r *records) setWeight(i int32, w weight) {
	cow.Set(&r.positive, i, math.Float64bits(w.positive)^math.Float64bits(1))
	cow.Set(&r.negative, i, w.negative)
}

func (r *records) degree(v int32) int {
	c := r.chains.At(v)
	return int(c[outSide].length) + int(c[inSide].length)
}

func (r *records) appeared(v int32) int64 {
	if r.degree(v) == 0 {
		return Never
	}
	return r.arrivals.At(v).time
}

func (r *records) removedAt(v int32) int64 { return r.bans.Get(v) ^ Never }

// blank reports whether an account has nothing to save.
func (r *records) blank(v int32) bool {
	return r.degree(v) == 0 && r.removedAt(v) == Never && r.given.Get(v) == 0
}

// find returns the number of a vertex that has edges.
func (r *records) find(id string) (int32, bool) {
	v, known := r.ids.Find(id)
	return v, known && r.degree(v) > 0
}

// chain yields the slots of v's live pairs on one side. The pair yielded may be taken out meanwhile.
func (r *records) chain(v int32, side int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for c := r.chains.At(v)[side]; c.length > 0; c.length-- {
			i := c.first
			c.first = r.next.At(i)[side]
			if !yield(i) {
				return
			}
		}
	}
}

// edge returns a live pair.
func (r *records) edge(i int32) algo.Edge {
	p := r.pairs.At(i)
	return algo.Edge{Src: p.src, Dst: p.dst, Time: p.time, Weight: r.weight(i).positive}
}

// graph builds the adjacency lists.
func (r *records) graph() *graph.Graph {
	degrees := func(v int32) (out, in int32) {
		c := r.chains.At(v)
		return c[outSide].length, c[inSide].length
	}
	return graph.BuildCounted(r.accountSlots, degrees, func(yield func(graph.Edge) bool) {
		for i := range int32(r.pairSlots) {
			if p := r.pairs.At(i); p.live() && !yield(graph.Edge{Src: p.src, Dst: p.dst}) {
				return
			}
		}
	})
}

// forRanking returns what ranking and since need of frozen records. Later updates copy the pages of whatever is kept.
func (r *records) forRanking() *records {
	return &records{
		seq: r.seq, edges: r.edges, pairSlots: r.pairSlots, accountSlots: r.accountSlots, shape: r.shape, numbering: r.numbering,
		pairs: r.pairs, ids: r.ids, arrivals: r.arrivals,
	}
}

// since returns the way from an older state of the same numbering to this one, at a cost that follows
// the difference. A number that has passed to another ID counts as a vertex that was reranked.
func (r *records) since(old *records) delta {
	var d delta
	for i := range r.pairs.Since(&old.pairs, r.pairSlots) {
		was, is := newPair(graph.Edge{}, false, Never), *r.pairs.At(i)
		if int(i) < old.pairSlots {
			was = *old.pairs.At(i)
		}
		if was.src == is.src && was.dst == is.dst {
			continue
		}
		if was.live() {
			d.removed = append(d.removed, was.edge())
		}
		if is.live() {
			d.added = append(d.added, is.edge())
		}
	}
	for v := range r.arrivals.Since(&old.arrivals, r.accountSlots) {
		if r.arrivals.Get(v).shape > old.shape && r.degree(v) > 0 {
			d.reranked = append(d.reranked, v)
		}
	}
	return d
}
