package layer

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/thicket-graph/thicket/internal/graph"
)

// Labels take millions of changes to drift to the end of their range, so this test puts the bounds there.
func TestLabelsThatRunOutAreSpreadOutAgain(t *testing.T) {
	const n = 40
	rng, g := rand.New(rand.NewPCG(1, 1)), new(graph.Graph)
	g.Grow(n)
	f := NewForest(g, Shard{First: 0, Step: 1})
	f.Build(Plan{})
	relabelled, ignore := 0, func(int, []Move) {}
	var change graph.Change
	for step := range 3000 {
		e := graph.Edge{Src: rng.Int32N(n), Dst: rng.Int32N(n)}
		if e.Src == e.Dst {
			continue
		}
		l := &f.Base.layers[0]
		if k := rng.IntN(len(f.Trees.layers) + 1); k < len(f.Trees.layers) {
			l = &f.Trees.layers[k]
		}
		if step%2 == 0 {
			l.low = 1
		} else {
			l.high = math.MaxUint32
		}
		if g.Has(e) {
			g.RemoveAll([]graph.Edge{e}, &change)
			f.Delete(&change, nil, nil, ignore)
		} else {
			g.AddAll([]graph.Edge{e}, &change)
			f.Insert(&change, nil, nil, ignore)
		}
		if err := f.Check(); err != nil {
			t.Fatalf("step %d: %v", step, err)
		}
		if l.low > 1 && l.high < math.MaxUint32 {
			relabelled++
		}
	}
	if relabelled < 100 {
		t.Errorf("only %d layers were relabelled", relabelled)
	}
}
