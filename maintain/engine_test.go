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
	// Each rung is a little better than the last, and has a greater x.
	ladder := [][2]int{{2, 20}, {3, 14}, {4, 11}, {5, 9}, {6, 8}, {7, 7}, {10, 5}, {13, 4}, {18, 3}, {28, 2}}
	for _, blocks := range [][][2]int{{{20, 20}}, {{5, 90}}, {{90, 5}}, {{2, 200}}, ladder} {
		var cycle, add, remove []Update
		for v := range 10_000 {
			cycle = append(cycle, link(-1-v, -1-(v+1)%10_000), link(-1-v, -1-(v+2)%10_000))
		}
		for b, block := range blocks {
			for i := range block[0] * block[1] {
				src, dst := 1000*b+i/block[0], 1000*b+500+i%block[0]
				add, remove = append(add, link(src, dst)), append(remove, unlink(src, dst))
			}
		}
		e := mustNew(t, Config{Indexes: Densest | Forest})
		mustApply(t, e, cycle...)
		rebuilds := e.Stats().Forest.Rebuilds
		for i, want := range [][2]int{blocks[len(blocks)-1], {2, 2}} {
			mustApply(t, e, [][]Update{add, remove}[i]...)
			mustVerify(t, e)
			var got [2]int
			err := e.Read(func(v *View) (err error) { got[0], got[1], err = v.BestPair(); return err })
			if err != nil || got != want || e.Stats().Forest.Rebuilds != rebuilds {
				t.Errorf("blocks %v: got %v, want %v; %v, %+v", blocks, got, want, err, e.Stats())
			}
		}
	}
}

// The index sleeps through one change of a small block.
func TestVerifyNoticesAnIndexThatMissedAChange(t *testing.T) {
	for index, name := range map[Index]string{Densest: "the densest core", ICP: "the ICP-Index", Forest: "the D-Forest"} {
		for _, missed := range []Update{unlink(0, 1), link(4, 1)} {
			e := mustNew(t, Config{Indexes: index, Influence: Newest})
			mustApply(t, e, link(0, 1), link(0, 2), link(0, 3), link(5, 1), link(5, 2), link(5, 3), link(4, 2), link(4, 3))
			e.config.Indexes = 0
			mustApply(t, e, missed)
			e.config.Indexes = index
			if err := e.Verify(t.Context()); err == nil || !strings.HasPrefix(err.Error(), name) {
				t.Errorf("%s missed %+v, and Verify says %v", name, missed, err)
			}
		}
	}
}
