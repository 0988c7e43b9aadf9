package maintain

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// Config fixes the rules of an [Engine]. The zero value keeps the graph and no index.
type Config struct {
	// Window is how long an edge lives after its last add. 0 is for ever.
	Window time.Duration
	// Lateness is how long a remove is remembered when there is no window. 0 is 24 hours.
	Lateness time.Duration
	// SumRepeats makes each add of a live edge add to its weight, not replace it.
	SumRepeats bool
	Influence  Influence
	Indexes    Index
	// With Shards above 0, only the trees whose k mod Shards is Shard are kept.
	Shard, Shards int
	// Stopwatch, if set, is a monotonic clock for the times in [Stats]. It must be safe for concurrent use.
	Stopwatch func() time.Duration
}

func (c *Config) validate() error {
	switch {
	case c.Window < 0 || c.Lateness < 0:
		return errors.New("the window and the lateness cannot be negative")
	case c.Influence > Given:
		return fmt.Errorf("unknown kind of influence %d", c.Influence)
	case c.Indexes&^AllIndexes != 0:
		return fmt.Errorf("unknown indexes %#b", c.Indexes&^AllIndexes)
	case c.Shards < 0 || c.Shard < 0 || c.Shard >= max(c.Shards, 1):
		return fmt.Errorf("there is no shard %d of %d: shards count from 0", c.Shard, c.Shards)
	}
	return nil
}

// Influence is a way to rank vertices for the ICP-Index. Of equal values, the
// smaller ID is the less influential.
type Influence uint8

const (
	// PageRank is as of the last [Engine.RefreshInfluence]. A vertex new since then has 0.
	PageRank Influence = iota
	// Newest is the time, in Unix seconds, of the update that last gave the vertex its first edge.
	Newest
	// Given is set by SetInfluence updates. It outlives the vertex's edges, and is 0 if unset.
	Given
)

func (i Influence) String() string {
	if i > Given {
		return fmt.Sprintf("Influence(%d)", i)
	}
	return [...]string{"pagerank", "newest", "given"}[i]
}

// Index is a set of indexes.
type Index uint8

const (
	// Densest is the [x*,y*]-core.
	Densest Index = 1 << iota
	// ICP is the ICP-Index, with the core numbers and the cores' connectivity.
	ICP
	// Forest is the D-Forest.
	Forest

	// AllIndexes is the three together.
	AllIndexes = Densest | ICP | Forest
)

// String returns the indexes' names, joined by commas.
func (i Index) String() string {
	var names []string
	for bit, name := range []string{"densest", "icp", "forest"} {
		if i&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}
