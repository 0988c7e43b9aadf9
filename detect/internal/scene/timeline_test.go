package scene

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
)

func TestATimelineCountsWithinAStep(t *testing.T) {
	for _, edges := range []int{0, 1, 500, 5 * maxSteps} {
		rng := rand.New(rand.NewPCG(1, uint64(edges)))
		updates := make([]maintain.Update, edges)
		for i := range updates {
			// Small times are crowded with ties, and large ones sparse.
			updates[i] = maintain.Update{Src: fmt.Sprint(i), Dst: "x", Time: int64(math.Exp(12 * rng.Float64()))}
		}
		engine, err := maintain.New(maintain.Config{Influence: maintain.Newest})
		if err == nil {
			err = engine.Apply(updates)
		}
		if err != nil {
			t.Fatal(err)
		}
		whole := Whole(engine.Freeze(), 0, nil)
		latest := Latest(engine.Freeze(), 0, nil, edges/4, whole.Summary())
		for range 200 {
			at, want := int64(math.Exp(13*rng.Float64()))-1, 0.0
			for _, u := range updates {
				if u.Time > at {
					want++
				}
			}
			step := float64(edges / maxSteps)
			if got := whole.Timeline.After(at).Edges; math.Abs(got-want) > step {
				t.Fatalf("of %d edges, %g are after %d, not %g", edges, want, at, got)
			}
			if got := latest.Timeline.After(at).Edges; edges > 1 && math.Abs(got-want) > 2*step+2 {
				t.Fatalf("of %d edges, %g are after %d, but from the newest %g", edges, want, at, got)
			}
		}
	}
}
