package clockguard

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/storetest"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	window = int64(time.Hour)
	past   = 1_500_000_000 * int64(time.Second)
	wall   = 1_800_000_000 * int64(time.Second)
)

// guarded is an engine behind a guard, which is saved and restored at every batch.
type guarded struct {
	*maintain.Engine
	t     *testing.T
	saved State
	wall  int64
}

func newGuarded(t *testing.T) *guarded {
	engine, err := maintain.New(maintain.Config{Window: time.Duration(window), SumRepeats: true})
	storetest.Must(t, err)
	return &guarded{Engine: engine, t: t, wall: wall}
}

func (g *guarded) apply(batch ...maintain.Update) Review {
	guard, batch := New(g.Config(), g.saved), slices.Clone(batch)
	review := guard.Review(batch, g.State(), time.Unix(0, g.wall))
	storetest.Must(g.t, g.Preset(review.Due))
	storetest.Must(g.t, g.Apply(batch))
	text, err := json.Marshal(guard.State)
	storetest.Must(g.t, err)
	g.saved = State{}
	storetest.Must(g.t, json.Unmarshal(text, &g.saved))
	return review
}

func add(src, dst any, at int64) maintain.Update {
	return maintain.Update{Src: fmt.Sprint(src), Dst: fmt.Sprint(dst), Time: at, Weight: 1}
}

func site(at int64) (updates []maintain.Update) {
	for i := range 200 {
		updates = append(updates, add(i, "hub", at))
	}
	return updates
}

func edgesOf(engine *maintain.Engine) (edges []string) {
	graph := engine.Freeze()
	for _, e := range graph.Edges() {
		edges = append(edges, fmt.Sprint(graph.Describe(e)))
	}
	slices.Sort(edges)
	return edges
}

func TestStrayTimesTakeEffectAndExpireNothing(t *testing.T) {
	ban := func(id string) maintain.Update {
		return maintain.Update{Op: maintain.RemoveVertex, Vertex: id, Time: wall}
	}
	for name, c := range map[string]struct {
		clock  int64
		strays []maintain.Update
		edges  int
	}{
		"bans with no time":        {past, []maintain.Update{ban("1"), ban("2"), ban("3"), ban("4")}, 196},
		"a few adds with no time":  {past, []maintain.Update{add("a", "b", wall), add("a", "c", wall), add("a", "d", wall)}, 203},
		"a tick with no time":      {past, []maintain.Update{{Op: maintain.Tick, Time: wall}}, 200},
		"the wrong year":           {past, []maintain.Update{add("a", "b", past+9000*window)}, 201},
		"most of a window ahead":   {past, []maintain.Update{add("a", "b", past+window*9/10)}, 201},
		"ahead of the wall clock":  {wall, []maintain.Update{add("a", "b", wall+2*window)}, 201},
		"a tick ahead of the wall": {wall, []maintain.Update{{Op: maintain.Tick, Time: wall + 2*window}}, 200},
	} {
		g := newGuarded(t)
		g.apply(site(c.clock)...)
		review := g.apply(c.strays...)
		g.apply(add("later", "hub", c.clock+1))
		if state := g.State(); len(review.Held) != len(c.strays) || state.Edges != c.edges+1 || state.Clock.UnixNano() != c.clock+1 {
			t.Errorf("%s: %+v, then %+v", name, review, state)
		}
	}
}

func TestOneUpdateEndsASilenceThatTheDaemonHeard(t *testing.T) {
	g := newGuarded(t)
	g.apply(site(wall)...)
	g.wall += 3 * window
	if review := g.apply(add("a", "b", g.wall)); len(review.Held) > 0 || g.State().Edges != 1 {
		t.Errorf("%+v, then %+v", review, g.State())
	}
}

func TestLiveStreamTakesOverFromPastData(t *testing.T) {
	g := newGuarded(t)
	g.apply(site(past)...)
	for i := range 150 {
		g.apply(add(i, "live", wall))
	}
	if state := g.State(); state.Edges != 150 || state.Seq != 350 || state.Clock.UnixNano() != wall {
		t.Errorf("state = %+v", state)
	}
}

func TestStreamWithGapsEndsAsItWouldUnguarded(t *testing.T) {
	held := 0
	for seed := range uint64(40) {
		rng, g, plain := rand.New(rand.NewPCG(seed, 0)), newGuarded(t), newGuarded(t)
		var stream []maintain.Update
		for i, at := 0, past; i < 1000; i++ {
			at += 1 + rng.Int64N(window/200)
			if i%100 == 50 {
				at += window/2 + rng.Int64N(2*window)
			}
			u := add(rng.IntN(1000), fmt.Sprint("t", rng.IntN(1000)), at)
			if i > 0 && rng.IntN(8) == 0 {
				u.Op, u.Src, u.Dst = maintain.Remove, stream[i-1].Src, stream[i-1].Dst
			}
			stream = append(stream, u)
		}
		for part := range slices.Chunk(stream, 100) {
			storetest.Must(t, plain.Apply(part))
			for batch := range slices.Chunk(part, 1+rng.IntN(4)) {
				held += len(g.apply(batch...).Held)
			}
			if got, want := edgesOf(g.Engine), edgesOf(plain.Engine); !slices.Equal(got, want) || g.State() != plain.State() {
				t.Fatalf("seed %d:\n got %v\nwant %v", seed, got, want)
			}
		}
	}
	if held == 0 {
		t.Error("no update was held")
	}
}
