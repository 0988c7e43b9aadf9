package querybench

import (
	"fmt"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func TestKnownPairsByCoreApprox(t *testing.T) {
	for _, want := range known {
		t.Run(want.name, func(t *testing.T) {
			g := engineOf(t, maintain.Config{}, realUpdates(t, want.name, ingest.FileOptions{})).Freeze().Graph()
			if x, y := algo.CoreApprox(g); float64(x) != want.x || float64(y) != want.y {
				t.Errorf("got [%d,%d], want [%v,%v]", x, y, want.x, want.y)
			}
		})
	}
}

func TestKnownCoresEdgeByEdge(t *testing.T) {
	for _, want := range known {
		if !slices.Contains([]string{"CollegeMsg", "bitcoinotc", "email-Eu-core"}, want.name) {
			continue
		}
		t.Run(want.name, func(t *testing.T) {
			engine := engineOf(t, maintain.Config{Indexes: maintain.AllIndexes, Influence: maintain.Newest}, nil)
			for update := range slices.Chunk(realUpdates(t, want.name, ingest.FileOptions{}), 1) {
				if err := engine.Apply(update); err != nil {
					t.Fatal(err)
				}
			}
			c := must(clientOf(engine).Densest(t.Context(), querysock.DensestQuery{}))
			if got := fmt.Sprintf("%d %d %d %.6f", c.Sources.Size, c.Targets.Size, c.Edges, c.Density); c.X != want.x || c.Y != want.y || got != want.core {
				t.Errorf("got [%v,%v] %s, want [%v,%v] %s", c.X, c.Y, got, want.x, want.y, want.core)
			}
			if s := engine.Stats(); s.Inserted != uint64(want.edges) || s.Densest.Rebuilds+s.ICP.Rebuilds+s.Forest.Rebuilds > 0 {
				t.Errorf("want %d inserts and no rebuild, got %+v", want.edges, s)
			}
			if err := engine.Verify(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
}
