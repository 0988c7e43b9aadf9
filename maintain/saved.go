package maintain

import (
	"math"
	"time"
)

// Never stands for a time that is not set.
const Never = math.MinInt64

// Changes is a part of an engine's lasting state. Its records apply in order, each
// replacing the one with the same IDs. The indexes and PageRank follow from the
// rest, and are no part of it.
type Changes struct {
	Seq      uint64
	Clock    time.Time
	X, Y     int // the best pair, or zeros if it is not kept
	Pairs    []PairState
	Vertices []VertexState
}

// PairState is the latest word on an ordered pair: a live edge, or a remembered remove.
type PairState struct {
	Src, Dst  string
	Time      int64 // Unix nanoseconds
	Weight    float64
	Negative  float64 // what was given below zero, which Weight leaves out: 0 or less
	Removed   bool
	Forgotten bool // the pair no longer needs a record
}

// VertexState is what is known of a vertex beyond its edges.
type VertexState struct {
	ID        string
	Appeared  int64 // when it last gained its first edge; Never while it has none
	RemovedAt int64 // its latest remembered RemoveVertex, or Never
	Given     float64
	Forgotten bool // the vertex no longer needs a record
}
