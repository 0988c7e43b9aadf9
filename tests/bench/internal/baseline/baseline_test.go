package baseline

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/internal/graphtest"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

// history is a small graph under random changes, with the baselines that follow it.
type history struct {
	g       *graph.Graph
	model   graphtest.Graph
	ranking []int32
	densest *Densest
	icp     *ICP
}

func eachStep(t *testing.T, check func(t *testing.T, h *history)) {
	const n, steps = 18, 160
	for name, shape := range graphtest.Shapes {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(4) {
				rng := rand.New(rand.NewPCG(seed, 1))
				h := &history{g: stream.Graph(n+6, nil), model: graphtest.Graph{}}
				for _, v := range rng.Perm(h.g.Len()) {
					h.ranking = append(h.ranking, int32(v))
				}
				var live []graph.Edge
				for step := range steps {
					if step%70 == 0 {
						h.densest, h.icp = NewDensest(h.g), NewICP(h.g, h.ranking)
					}
					// The graph grows for two thirds of the history, and then shrinks.
					if shrinking := step > 2*steps/3; len(live) > 0 && (rng.IntN(5) == 0) != shrinking {
						i := rng.IntN(len(live))
						h.delete(live[i])
						live = slices.Delete(live, i, i+1)
					} else {
						src, dst := shape(rng, n)
						e := graph.Edge{Src: int32(src), Dst: int32(dst)}
						if src == dst || slices.Contains(live, e) {
							continue
						}
						h.insert(e)
						live = append(live, e)
					}
					check(t, h)
					if t.Failed() {
						t.Fatalf("seed %d, step %d", seed, step)
					}
				}
			}
		})
	}
}

func (h *history) insert(e graph.Edge) {
	h.model[graphtest.Pair{Src: stream.ID(e.Src), Dst: stream.ID(e.Dst)}] = true
	if h.g.Add(e) {
		h.icp.Insert(e.Src, e.Dst)
	}
	h.densest.Insert(e)
}

func (h *history) delete(e graph.Edge) {
	delete(h.model, graphtest.Pair{Src: stream.ID(e.Src), Dst: stream.ID(e.Dst)})
	if h.g.Remove(e) {
		h.icp.Delete(e.Src, e.Dst)
	}
	h.densest.Delete(e)
}

func set(vertices []int32) graphtest.Set {
	s := graphtest.Set{}
	for _, v := range vertices {
		s[stream.ID(v)] = true
	}
	return s
}

func TestDensestMeetsItsDefinition(t *testing.T) {
	eachStep(t, func(t *testing.T, h *history) {
		wantX, wantY := h.model.BestPair()
		if x, y := h.densest.Pair(); x != wantX || y != wantY {
			t.Errorf("pair [%d,%d], want [%d,%d]", x, y, wantX, wantY)
		}
		wantSources, wantTargets := graphtest.Set{}, graphtest.Set{}
		for e := range h.model.XYCore(wantX, wantY) {
			wantSources[e.Src], wantTargets[e.Dst] = true, true
		}
		if sources, targets := h.densest.Members(); !maps.Equal(set(sources), wantSources) || !maps.Equal(set(targets), wantTargets) {
			t.Errorf("core %v to %v, want %v to %v", sources, targets, wantSources.Sorted(), wantTargets.Sorted())
		}
	})
}

func TestICPMeetsItsDefinition(t *testing.T) {
	eachStep(t, func(t *testing.T, h *history) {
		rank := func(id string) int { return slices.Index(h.ranking, stream.Vertex(id)) }
		for k := 1; k <= len(h.icp.trees)+1; k++ {
			got, want := map[string][]string{}, map[string][]string{}
			for _, node := range h.icp.Tree(k) {
				got[stream.ID(node[0])] = set(node).Sorted()
			}
			for _, node := range h.model.ICPTree(k, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) }) {
				want[node.Key] = node.Own
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("tree %d is %v, want %v", k, got, want)
			}
		}
	})
}

func TestCoreNumbersAgree(t *testing.T) {
	eachStep(t, func(t *testing.T, h *history) {
		want, peeler := algo.CoreNumbers(h.g), NewPeeler(h.g)
		peeler.Peel()
		if got := peeler.Peel(); !slices.Equal(got, want) {
			t.Errorf("a second peel gives %v, want %v", got, want)
		}
		if got := h.icp.cores.of; !slices.Equal(got, want) {
			t.Errorf("the traversal gives %v, want %v", got, want)
		}
	})
}
