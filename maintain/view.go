package maintain

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain/internal/icp"
)

// View answers questions about one state. It is valid only within [Engine.Read], but
// its answers are copies and stay valid. Their lists of IDs are in no order and may
// share memory with each other.
type View struct {
	indexes *indexes
	source  interface{ snapshot() *Frozen }
	budget  int
}

func (e *Engine) snapshot() *Frozen { return e.freeze() }
func (f *Frozen) snapshot() *Frozen { return f }

const noBudget = math.MaxInt

// Within returns a view whose lists of vertices cost no more than reading about so many vertices and
// edges. Where they would, it returns [ErrOverBudget], and [Frozen.Read] has the answer.
func (v *View) Within(budget int) *View { return &View{v.indexes, v.source, budget} }

// Read calls read with a view of the frozen state that has one index and, unless that is the densest core,
// only its tree k, and no [View.Cores]. It builds that first, in about linear time. Updates do not wait for any of it.
func (f *Frozen) Read(ctx context.Context, index Index, k int, read func(*View) error) error {
	if k < 0 {
		return fmt.Errorf("k must be at least 0, not %d", k)
	}
	config := Config{Influence: f.config.Influence, Indexes: index, Shard: k, Shards: math.MaxInt32}
	x := &indexes{standings: standings{f.records, &config, f.ranks}, graph: f.sharedGraph()}
	if err := ctx.Err(); err != nil {
		return err
	}
	x.buildOne(index, x.order, icp.Plan{Bare: true})
	if err := ctx.Err(); err != nil {
		return err
	}
	return read(&View{x, f, noBudget})
}

// State says which state this is.
func (v *View) State() State { return v.indexes.state() }

// Freeze returns the graph as it is now, to be read after the View is gone, with the
// same vertex numbers. It copies nothing at first; later updates copy what they change.
func (v *View) Freeze() *Frozen { return v.source.snapshot() }

// Peek is [View.Freeze] for a result that is valid only as long as the View. It costs later updates nothing.
func (v *View) Peek() *Frozen { return v.indexes.peek() }

// Graph returns the live graph, which is valid as long as the View.
func (v *View) Graph() algo.Graph { return v.indexes.graph }

// Hold returns the graph as it is now, to be read after the View is gone and until release
// is called. It takes constant time; meanwhile, updates copy the lists that they change.
func (v *View) Hold() (g algo.Graph, release func()) { return v.indexes.pasts.Open(v.indexes.graph) }

// Lookup returns the number of a vertex in [View.Graph], or [ErrUnknownVertex] if it has no live edge.
func (v *View) Lookup(id string) (int32, error) {
	if vertex, ok := v.indexes.find(id); ok {
		return vertex, nil
	}
	return 0, fmt.Errorf("%w %q", ErrUnknownVertex, id)
}

// ID undoes Lookup.
func (v *View) ID(vertex int32) string { return v.indexes.ids.ID(vertex) }

func (v *View) ids(vertices []int32) []string {
	ids := make([]string, len(vertices))
	for i, vertex := range vertices {
		ids[i] = v.ID(vertex)
	}
	return ids
}

// keeps returns ErrNotKept unless that index is on.
func (c *Config) keeps(index Index) error {
	if c.Indexes&index == 0 {
		return fmt.Errorf("the %v index is %w here", index, ErrNotKept)
	}
	return nil
}

// keepsTree returns an error unless the engine has tree k of that index, whose trees count from first.
func (v *View) keepsTree(index Index, k, first int) error {
	if k < first {
		return fmt.Errorf("k must be at least %d, not %d", first, k)
	}
	if c := v.indexes.config; c.Shards > 0 && k%c.Shards != c.Shard {
		return fmt.Errorf("tree %d is %w by shard %d/%d: ask shard %d/%d", k, ErrNotKept, c.Shard, c.Shards, k%c.Shards, c.Shards)
	}
	return v.indexes.config.keeps(index)
}

// Vertex is what the engine knows of one vertex.
type Vertex struct {
	InDegree, OutDegree int
	Core                int // its core number, or -1 without the ICP-Index
	Influence           float64
	Appeared            time.Time // when it last gained its first edge
	// DCores holds its greatest l for k = 0, 1 and so on, with -1 for another shard's
	// tree. It is nil without the D-Forest.
	DCores                       []int
	DensestSource, DensestTarget bool
}

// Vertex describes a vertex.
func (v *View) Vertex(id string) (Vertex, error) {
	vertex, err := v.Lookup(id)
	if err != nil {
		return Vertex{}, err
	}
	x := v.indexes
	about := Vertex{
		InDegree:  len(x.graph.In(vertex)),
		OutDegree: len(x.graph.Out(vertex)),
		Core:      -1,
		Influence: v.indexes.influence(vertex),
		Appeared:  time.Unix(0, x.appeared(vertex)).UTC(),
	}
	if x.icp != nil {
		about.Core = x.icp.CoreNumber(vertex)
	}
	if x.forest != nil {
		about.DCores = x.forest.Levels(vertex)
	}
	if x.densest != nil {
		about.DensestSource, about.DensestTarget = x.densest.Roles(vertex)
	}
	return about, nil
}

// Edge is a live edge.
type Edge struct {
	Src, Dst string
	Time     int64 // of its last add, in Unix nanoseconds
	Weight   float64
	// GivenWeight is the weight as it was given, or the sum of those. Unlike Weight, it may be negative.
	GivenWeight float64
}

// EdgesBetween lists the live edges from any of the sources to any of the targets.
func (v *View) EdgesBetween(sources, targets []string) []Edge {
	return v.indexes.between(sources, targets)
}

// Cores tells about the k-cores of [View.Graph], ignoring direction. It is valid as long as the View.
type Cores struct{ index *icp.Index }

// Cores returns the k-cores, which are kept with the ICP-Index.
func (v *View) Cores() (Cores, error) { return Cores{v.indexes.icp}, v.indexes.config.keeps(ICP) }

// Number returns a vertex's core number.
func (c Cores) Number(vertex int32) int { return c.index.CoreNumber(vertex) }

// Shared returns the greatest k whose k-core has all the vertices in one component, or 0 if none does.
func (c Cores) Shared(vertices []int32) int { return c.index.SharedCore(vertices) }
