package querysock

import "time"

// In a query, a field that is not required takes its default when it is zero.
// The tags define the parameters, for the handler, the command line and OpenAPI alike.

// Listing says how much of each subgraph an answer lists.
type Listing struct {
	Limit    Limit `param:"limit" default:"10000" help:"most IDs to list of each set; 0 for all"`
	EdgeList bool  `param:"edge_list" help:"add the edges, with times and weights"`
}

// Search says what counts as the densest block.
type Search struct {
	MinX    float64       `param:"min_x" range:"0,1e200" help:"least out-degree of a source; 3 skips stars"`
	MinY    float64       `param:"min_y" range:"0,1e200" help:"least in-degree of a target; 3 skips stars"`
	Exact   bool          `param:"exact" help:"find a densest subgraph, not the core that is within a factor of two of it"`
	Weights string        `param:"weights" enum:"edge,column" help:"count each edge's own weight, or discount edges to popular targets"`
	Timeout time.Duration `param:"timeout" default:"60s" help:"when to give up; an exact search then answers with its best so far"`
}

// DensestQuery asks for the [x*,y*]-core, or another kind of densest block.
type DensestQuery struct {
	Search
	Listing
	At time.Time `param:"at" help:"answer with the last snapshot recorded at or before this time"`
}

// BlocksQuery asks for the densest block again and again, each time without the edges already taken.
type BlocksQuery struct {
	Top int `param:"top" default:"10" range:"1,10000" help:"most blocks to list"`
	Search
	Listing
}

// XYCoreQuery asks for the [X,Y]-core.
type XYCoreQuery struct {
	X       float64       `param:"x,required" range:"0,1e200" help:"least out-degree of a source"`
	Y       float64       `param:"y,required" range:"0,1e200" help:"least in-degree of a target"`
	Weights string        `param:"weights" enum:"edge,column" help:"count each edge's own weight, or discount edges to popular targets"`
	Timeout time.Duration `param:"timeout" default:"60s" help:"when to give up"`
	Listing
}

// SkylineQuery asks which [x,y]-cores exist.
type SkylineQuery struct {
	Weights string        `param:"weights" enum:"edge,column" help:"count each edge's own weight, or discount edges to popular targets"`
	Timeout time.Duration `param:"timeout" default:"60s" help:"when to give up"`
}

// InfluentialQuery asks for the most influential communities.
type InfluentialQuery struct {
	K            int           `param:"k,required" range:"1,2147483647" help:"least number of neighbours that a member has inside"`
	Top          int           `param:"top" default:"10" range:"1,1000000" help:"most communities to list"`
	NonContained bool          `param:"non_contained" help:"list only communities that contain no other"`
	Timeout      time.Duration `param:"timeout" default:"60s" help:"when to give up on a large answer"`
	Listing
}

// ICPQuery asks for one tree of the ICP-Index.
type ICPQuery struct {
	K        int           `param:"k,required" range:"1,2147483647" help:"the tree: least number of neighbours"`
	MaxNodes Limit         `param:"max_nodes" default:"10000" help:"most nodes to list; 0 for all"`
	Limit    Limit         `param:"limit" default:"10000" help:"most IDs to list of each set; 0 for all"`
	Timeout  time.Duration `param:"timeout" default:"60s" help:"when to give up on a large answer"`
}

// CommunityQuery asks for the connected (K,L)-core around a vertex.
type CommunityQuery struct {
	Vertex  string        `param:"vertex,required" help:"the vertex's ID"`
	K       int           `param:"k,required" help:"least in-degree of a member"`
	L       int           `param:"l,required" help:"least out-degree of a member"`
	Strong  bool          `param:"strong" help:"every member must reach every other along the edges' direction"`
	Timeout time.Duration `param:"timeout" default:"60s" help:"when to give up on a large answer"`
	Listing
}

// ForestQuery asks for one k-tree of the D-Forest.
type ForestQuery struct {
	K        int           `param:"k,required" help:"the tree: least in-degree"`
	MaxNodes Limit         `param:"max_nodes" default:"10000" help:"most nodes to list; 0 for all"`
	Limit    Limit         `param:"limit" default:"10000" help:"most IDs to list of each set; 0 for all"`
	Timeout  time.Duration `param:"timeout" default:"60s" help:"when to give up on a large answer"`
}

// ClosestQuery asks for the most cohesive, and then closest, community that holds the vertices.
type ClosestQuery struct {
	Vertices []string      `param:"vertex,required" range:"1,100" help:"the ID of a vertex that it must hold; may be repeated"`
	Ties     string        `param:"ties" enum:"id" help:"of vertices at one distance, drop the larger ID first, not all together"`
	Timeout  time.Duration `param:"timeout" default:"60s" help:"when to give up"`
	Listing
}

// VertexQuery asks what the indexes know of a vertex.
type VertexQuery struct {
	Vertex string `param:"vertex,required" help:"the vertex's ID"`
}

// RingsQuery asks for the rings of the latest detection.
type RingsQuery struct {
	Top int `param:"top" default:"10" range:"1,10000" help:"most rings to list"`
	Listing
}

// Span selects the last Count records from From to Until, on the graph's clock. A zero time leaves that end open.
type Span struct {
	From  time.Time `param:"from" help:"list nothing before this time"`
	Until time.Time `param:"until" help:"list nothing after this time"`
	Count int       `param:"count" default:"100" range:"1,100000" help:"list only the last so many"`
}

// AlertsQuery asks for stored alerts.
type AlertsQuery struct {
	Span
	Limit Limit `param:"limit" default:"10000" help:"most IDs to list of each set; 0 for all"`
}

// HistoryQuery asks for recorded snapshots of the densest core.
type HistoryQuery struct {
	Span
	Limit Limit `param:"limit" default:"10000" help:"most IDs to list of each set; 0 for all"`
}

// WatchQuery asks for events as they happen.
type WatchQuery struct {
	After string `param:"after" help:"resume after the event with this ID; 0 for every event that is still kept"`
	Limit Limit  `param:"limit" default:"10000" help:"most IDs to list of each set; 0 for all"`
}

// RejectedQuery asks for the Kafka records that were skipped.
type RejectedQuery struct {
	Count int `param:"count" default:"100" range:"1,100000" help:"list only the last so many"`
}

// BackupQuery asks for a copy of the store.
type BackupQuery struct {
	Dest string `param:"dest,required" help:"absolute path of a folder that does not exist yet"`
}
