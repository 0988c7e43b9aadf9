package maintain

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

func TestABadConfigIsRefused(t *testing.T) {
	for _, c := range []Config{
		{Window: -1}, {Lateness: -1}, {Influence: Given + 1}, {Indexes: AllIndexes + 1}, {Shard: 1}, {Shard: 2, Shards: 2}, {Shard: -1, Shards: 2}, {Shards: -1},
	} {
		if _, err := New(c); err == nil {
			t.Errorf("%+v was taken", c)
		}
	}
}

func TestOneBadUpdateRefusesItsWholeBatch(t *testing.T) {
	e := mustNew(t, Config{Indexes: AllIndexes, Influence: Newest})
	for _, bad := range []struct {
		Update
		want string
	}{
		{Update{Dst: "b"}, "src:"},
		{Update{Op: Remove, Src: "a", Dst: strings.Repeat("b", MaxIDLength+1)}, "dst:"},
		{Update{Op: RemoveVertex}, "vertex:"},
		{Update{Op: Tick, Time: Never}, "time:"},
		{Update{Src: "a", Dst: "b", Weight: math.NaN()}, "weight:"},
		{Update{Src: "a", Dst: "b", Weight: math.Inf(-1)}, "weight:"},
		{Update{Op: SetInfluence, Vertex: "a"}, "op: influence can be set only when it is given, and here it is newest"},
		{Update{Op: Skip + 1}, "op:"},
	} {
		if err := e.Apply([]Update{link(1, 2), bad.Update}); err == nil || !strings.HasPrefix(err.Error(), "update 2: "+bad.want) {
			t.Errorf("got %v, want %s", err, bad.want)
		}
	}
	if e.State() != (State{}) {
		t.Errorf("the state became %+v", e.State())
	}
}

// treeQueries ask about tree k, each in its own way.
var treeQueries = map[string]func(v *View, k int) (any, error){
	"ICP": func(v *View, k int) (any, error) {
		nodes, err := v.ICP(k)
		for i := range nodes {
			slices.Sort(nodes[i].Members)
		}
		return nodes, err
	},
	"Influential": func(v *View, k int) (any, error) {
		found, err := v.Influential(k, 1, false)
		for i := range found {
			slices.Sort(found[i].Members)
		}
		return found, err
	},
	"Forest": func(v *View, k int) (any, error) {
		nodes, err := v.Forest(k)
		for i := range nodes {
			slices.Sort(nodes[i].Members)
		}
		return nodes, err
	},
	"Community": func(v *View, k int) (any, error) {
		members, err := v.Community("1", k, 1)
		return sorted(members), err
	},
}

func askTree(e *Engine, query string, k int) (answer any, err error) {
	err = e.Read(func(v *View) (err error) {
		answer, err = treeQueries[query](v, k)
		return err
	})
	return answer, err
}

func TestShardsShareOutTheTrees(t *testing.T) {
	const shards = 3
	c := Config{Indexes: AllIndexes, Influence: Given}
	updates := history(rand.New(rand.NewPCG(1, 4)), graphtest.Shapes["dense"], 40, 1000, Given)
	whole := mustNew(t, c)
	mustApply(t, whole, updates...)
	for c.Shards = shards; c.Shard < shards; c.Shard++ {
		e := mustNew(t, c)
		for batch := range slices.Chunk(updates, 3) {
			mustApply(t, e, batch...)
		}
		for query := range treeQueries {
			for _, k := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, math.MaxInt32} {
				want, _ := askTree(whole, query, k)
				got, err := askTree(e, query, k)
				if k%shards == c.Shard {
					err = errors.Join(err, same("the answer", got, want))
				} else if errors.Is(err, ErrNotKept) && strings.HasSuffix(err.Error(), fmt.Sprintf("ask shard %d/3", k%shards)) {
					err = nil
				} else {
					err = fmt.Errorf("not sent to the right shard: %w", err)
				}
				if err != nil {
					t.Errorf("%s %d on shard %d: %v", query, k, c.Shard, err)
				}
			}
		}
	}
}

func TestQueriesRefuseWhatTheyCannotAnswer(t *testing.T) {
	bare, full := mustNew(t, Config{}), mustNew(t, Config{Indexes: AllIndexes})
	mustApply(t, bare, link(1, 2))
	mustApply(t, full, link(1, 2), link(2, 3), unlink(2, 3))
	for query := range treeQueries {
		if _, err := askTree(bare, query, 1); !errors.Is(err, ErrNotKept) {
			t.Errorf("%s without its index: %v", query, err)
		}
		if _, err := askTree(full, query, -1); err == nil {
			t.Errorf("%s took k = -1", query)
		}
	}
	if err := bare.Read(func(v *View) error { _, err := v.Densest(); return err }); !errors.Is(err, ErrNotKept) {
		t.Errorf("Densest without its index: %v", err)
	}
	if err := full.Read(func(v *View) error { _, err := v.Community("3", 0, 0); return err }); !errors.Is(err, ErrUnknownVertex) {
		t.Errorf("a vertex that has lost its last edge: %v", err)
	}
}

func TestStatsCountSkipsAndTime(t *testing.T) {
	var ticks atomic.Int64
	e := mustNew(t, Config{Indexes: Densest | Forest, Window: 10, Stopwatch: func() time.Duration { return time.Duration(ticks.Add(1)) }})
	before := e.Stats()
	mustApply(t, e, Update{Src: "a", Dst: "b", Time: 100}, Update{Src: "a", Dst: "a", Time: 100}, Update{Src: "a", Dst: "c", Time: 90}, Update{Op: Remove, Src: "a", Dst: "b", Time: 99})
	e.Advance(110)
	s := e.Stats()
	if s.SelfLoops != 1 || s.Outdated != 2 || s.Inserted != 1 || s.Deleted != 1 || s.Densest.Time <= before.Densest.Time || s.Forest.Time <= before.Forest.Time || s.ICP.Time != 0 {
		t.Errorf("got %+v", s)
	}
}

// A batch that is small beside the graph is followed edge by edge, however far it moves the best pair.
func TestTheBestPairLeapsAndFallsInOneBatch(t *testing.T) {
	for _, block := range [][2]int{{20, 20}, {5, 90}, {90, 5}, {2, 200}} {
		e := mustNew(t, Config{Indexes: AllIndexes})
		var background, add, remove []Update
		for v := 1000; v < 4000; v++ {
			background = append(background, link(v, 1000+(v+1)%3000), link(v, 1000+(v+2)%3000))
		}
		x, y := block[0], block[1]
		for i := range x * y {
			add, remove = append(add, link(i/x, 500+i%x)), append(remove, unlink(i/x, 500+i%x))
		}
		mustApply(t, e, background...)
		rebuilds := e.Stats().Forest.Rebuilds
		for _, step := range []struct {
			batch []Update
			want  [2]int
		}{{add, block}, {remove, [2]int{2, 2}}} {
			mustApply(t, e, step.batch...)
			mustVerify(t, e)
			var got [2]int
			err := e.Read(func(v *View) (err error) { got[0], got[1], err = v.BestPair(); return err })
			if err != nil || got != step.want || e.Stats().Forest.Rebuilds != rebuilds {
				t.Errorf("block %v: got %v, want %v; %v, %+v", block, got, step.want, err, e.Stats())
			}
		}
	}
}
