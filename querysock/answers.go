// Package querysock is Thicket's HTTP and JSON interface on a Unix socket: the
// queries and their answers, a [Client] that asks them, and the [Handler] that
// answers them from an engine.
package querysock

import "time"

// Moment names the one state of the graph that an answer is of.
type Moment struct {
	Seq  uint64     `json:"seq"`  // updates consumed, skipped ones too
	Time *time.Time `json:"time"` // the clock; nil before the first update that has a time
}

// Edge is a live edge, with the time of its last add.
type Edge struct {
	Src    string    `json:"src"`
	Dst    string    `json:"dst"`
	Time   time.Time `json:"time"`
	Weight float64   `json:"weight"` // what it counts for, which is never below 0
	// GivenWeight is its weight as the updates gave it.
	GivenWeight float64 `json:"given_weight"`
}

// Block is a dense subgraph: the edges from Sources to Targets.
type Block struct {
	// Each source has an out-degree of at least X in it, and each target an
	// in-degree of at least Y. They are whole numbers unless weights count.
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Edges int     `json:"edges"`
	// Weight is the sum over its edges, if the query asked for weights.
	Weight *float64 `json:"weight,omitempty"`
	// Density is Edges, or Weight, over √(|Sources|·|Targets|).
	Density float64 `json:"density"`
	// UpperBound is proven to be at least the density of every subgraph.
	UpperBound float64 `json:"upper_bound"`
	// Optimal is set by an exact search, to false if it ran out of time.
	Optimal  *bool  `json:"optimal,omitempty"`
	Sources  Set    `json:"sources"`
	Targets  Set    `json:"targets"`
	EdgeList []Edge `json:"edge_list,omitzero"`
}

// Core answers [DensestQuery] and [XYCoreQuery].
type Core struct {
	Moment
	Block
}

// Blocks answers [BlocksQuery]. No two share an edge.
type Blocks struct {
	Moment
	Blocks []Block `json:"blocks"`
}

// Skyline answers [SkylineQuery].
type Skyline struct {
	Moment
	Pairs [][2]float64 `json:"pairs"` // each undominated [x,y] that has a core, by rising x
	Gamma float64      `json:"gamma"` // the greatest γ for which there is a [γ,γ]-core
}

// Group is a set of vertices and, if the query asked for them, the edges among them.
type Group struct {
	Members  Set    `json:"members"`
	EdgeList []Edge `json:"edge_list,omitzero"`
}

// Influential answers [InfluentialQuery], most influential first.
type Influential struct {
	Moment
	Communities []InfluentialCommunity `json:"communities"`
}

// InfluentialCommunity is a connected k-core, ranked by its least influential vertex.
type InfluentialCommunity struct {
	Influence float64 `json:"influence"`
	Key       string  `json:"key"` // that vertex
	Group
}

// ICP answers [ICPQuery], most influential first.
type ICP struct {
	Moment
	Count int       `json:"count"` // never cut
	Nodes []ICPNode `json:"nodes"`
}

// ICPNode is a tree vertex of the ICP-Index. With its descendants it is a community.
type ICPNode struct {
	Key       string  `json:"key"`
	Influence float64 `json:"influence"`
	Parent    *string `json:"parent"`  // a key; nil for a root
	Members   Set     `json:"members"` // its own only
}

// Community answers [CommunityQuery].
type Community struct {
	Moment
	Group
}

// Forest answers [ForestQuery], parents first.
type Forest struct {
	Moment
	Count int          `json:"count"` // never cut
	Nodes []ForestNode `json:"nodes"`
}

// ForestNode is a node of a k-tree. With its descendants it is a connected (k,L)-core.
type ForestNode struct {
	ID      int  `json:"id"`     // holds within one answer
	Parent  *int `json:"parent"` // nil for a root
	L       int  `json:"l"`
	Members Set  `json:"members"` // its own only
}

// Closest answers [ClosestQuery].
type Closest struct {
	Moment
	K        int `json:"k"`        // each member has at least this many neighbours among the members
	Distance int `json:"distance"` // the most hops from any other member to a query vertex
	Group
}

// Vertex answers [VertexQuery]. A field is nil if the index that it comes from is not kept.
type Vertex struct {
	Moment
	Vertex    string    `json:"vertex"`
	InDegree  int       `json:"in_degree"`
	OutDegree int       `json:"out_degree"`
	Influence float64   `json:"influence"`
	Appeared  time.Time `json:"appeared"` // when it last went from no edges to one
	Core      *int      `json:"core"`
	// DCores is its greatest l for k = 0, 1, …, with -1 for a tree of another shard.
	DCores  []int      `json:"d_cores" nullable:"true"`
	Densest *Part      `json:"densest"`
	Rings   []RingPart `json:"rings" nullable:"true"`
}

// Part says on which sides of a block a vertex is.
type Part struct {
	Source bool `json:"source"`
	Target bool `json:"target"`
}

// RingPart is a vertex's part in one ring of the latest detection.
type RingPart struct {
	ID    string  `json:"id,omitempty"`
	Rank  int     `json:"rank"` // 1 for the best ring
	Score float64 `json:"score"`
	Share float64 `json:"share"` // of the vertex's edges, that lie in the ring
	Part
}

// Status describes the graph and the daemon that keeps it.
type Status struct {
	Moment
	Vertices     int      `json:"vertices"`
	Edges        int      `json:"edges"`
	Window       float64  `json:"window_seconds"` // 0 for none
	Influence    string   `json:"influence"`
	InfluenceSeq uint64   `json:"influence_seq"`
	Indexes      []string `json:"indexes"`
	Skipped      Skipped  `json:"skipped"`
	Ready        bool     `json:"ready"`
	Problem      string   `json:"problem,omitempty"` // why it is not ready

	// The rest, and Skipped.Rejected, are for [Options.Status] to fill in.
	Version        string      `json:"version,omitempty"`
	CheckpointSeq  uint64      `json:"checkpoint_seq"`
	CheckpointTime *time.Time  `json:"checkpoint_time"` // on the wall clock
	Topic          string      `json:"topic,omitempty"`
	Partitions     []Partition `json:"partitions"`
	EdgeLimit      int         `json:"edge_limit,omitempty"` // where updates stop, by --max-edges or for lack of memory
	CatchUp        *CatchUp    `json:"catch_up,omitempty"`
	// Graph and Fleet are set in a fleet. Graph is empty if the answer is of the member, and sums the graphs that it holds.
	Graph string `json:"graph,omitempty"`
	Fleet *Fleet `json:"fleet,omitempty"`
	// Throttled is how long a broker's quota last held the daemon back, if it did in the last minute.
	Throttled float64 `json:"throttled_seconds,omitempty"`
}

// Skipped counts the updates that changed no edge, by reason.
type Skipped struct {
	SelfLoops uint64 `json:"self_loops"`
	Outdated  uint64 `json:"outdated"` // older than the window, or than their pair's state
	Rejected  uint64 `json:"rejected"` // bad Kafka records
	LeftOut   uint64 `json:"left_out"` // good records that a filter says do not count
}

// Partition is the progress through one partition of the topic.
type Partition struct {
	Partition  int    `json:"partition"`
	Offset     int64  `json:"offset"` // of the next record to apply
	Lag        int64  `json:"lag"`
	Topic      string `json:"topic,omitempty"`       // only where several are read
	LagUnknown bool   `json:"lag_unknown,omitempty"` // its broker cannot be asked; Lag is then -1
}

// Receipt says that a request's updates are durable and visible.
type Receipt struct {
	Moment
	Accepted int `json:"accepted"`
	// Outdated counts those of them that changed nothing, since the window or a newer update had overtaken them.
	Outdated int `json:"outdated"`
	// LeftOut counts the records that a filter says do not count. They are not among the accepted.
	LeftOut int `json:"left_out,omitempty"`
	// Held counts those that took effect at the clock's time, since their own would have expired much of the window.
	Held int `json:"held,omitempty"`
}

// Rings answers [RingsQuery], best first. Its moment is that of the detection.
type Rings struct {
	Moment
	Rings []Ring `json:"rings"`
}

// Alerts answers [AlertsQuery], oldest first.
type Alerts struct {
	Moment
	Alerts []Alert `json:"alerts"`
}

// History answers [HistoryQuery], oldest first.
type History struct {
	Moment
	Snapshots []Core `json:"snapshots"`
}

// Rejected answers [RejectedQuery], oldest first.
type Rejected struct {
	Moment
	Records []RejectedRecord `json:"records"`
}

// RejectedRecord is a Kafka record that was skipped.
type RejectedRecord struct {
	Partition int       `json:"partition"`
	Offset    int64     `json:"offset"`
	Time      time.Time `json:"time"`
	Reason    string    `json:"reason"`
	Value     string    `json:"value"`           // its start, if it is long
	Topic     string    `json:"topic,omitempty"` // only where several are read
}

// Verdict says whether the live indexes equal a rebuild.
type Verdict struct {
	Moment
	OK      bool   `json:"ok"`
	Problem string `json:"problem,omitempty"`
}

// Backup answers [BackupQuery] with the state that the copy holds.
type Backup struct {
	Moment
	Dest string `json:"dest"`
}

// Health answers /healthz and /readyz.
type Health struct {
	OK bool `json:"ok"`
}
