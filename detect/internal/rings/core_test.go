package rings

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/thicket-graph/thicket/detect/internal/scene"
	"github.com/thicket-graph/thicket/maintain"
)

func TestAGraphOverTheBudgetGivesTheWholeRing(t *testing.T) {
	var updates []maintain.Update
	add := func(src, dst string) { updates = append(updates, maintain.Update{Src: src, Dst: dst}) }
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 30_000 {
		add(fmt.Sprint(rng.IntN(4000)), fmt.Sprint(rng.IntN(4000)))
		if i < hubDegree {
			add(fmt.Sprint(i), "hub")
		}
	}
	// The last ten bots have too few edges for the core.
	for bot := range 40 {
		for _, shop := range rng.Perm(20)[:10-5*(bot/30)] {
			add(fmt.Sprint("bot", bot), fmt.Sprint("shop", shop))
		}
	}
	engine, err := maintain.New(maintain.Config{Influence: maintain.Newest})
	if err == nil {
		err = engine.Apply(updates)
	}
	if err != nil {
		t.Fatal(err)
	}
	const budget = 3000
	s := scene.Whole(engine.Freeze(), 0, nil)
	if core := denseCore(t.Context(), s, budget); len(core) > budget {
		t.Errorf("the core has %d edges", len(core))
	}
	found, err := within(t.Context(), s, budget)
	if err != nil || len(found) != 1 || len(found[0].Sources) != 40 || len(found[0].Edges) != 350 {
		t.Errorf("got %v, %v", found, err)
	}
}
