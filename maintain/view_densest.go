package maintain

import "math"

// Core is an [x,y]-core: each source has at least X edges to the targets, and each
// target at least Y from the sources.
type Core struct {
	X, Y, Edges      int
	Sources, Targets []string
}

// Density is the edges over the geometric mean of the two sides' sizes, or 0 for an empty core.
func (c Core) Density() float64 {
	if c.Edges == 0 {
		return 0
	}
	return float64(c.Edges) / math.Sqrt(float64(len(c.Sources))*float64(len(c.Targets)))
}

// BestPair returns [x*,y*]: the pair of greatest product that has a core, and of equal
// products the one with the greatest x. With no edges it returns zeros.
func (v *View) BestPair() (x, y int, err error) {
	if err := v.indexes.config.keeps(Densest); err != nil {
		return 0, 0, err
	}
	x, y = v.indexes.densest.Pair()
	return x, y, nil
}

// Densest returns the [x*,y*]-core, which is at least half as dense as any subgraph.
func (v *View) Densest() (Core, error) {
	x, y, err := v.BestPair()
	if err != nil {
		return Core{}, err
	}
	if v.indexes.densest.Size() > v.budget {
		return Core{}, ErrOverBudget
	}
	sources, targets, edges := v.indexes.densest.Core()
	return Core{x, y, edges, v.ids(sources), v.ids(targets)}, nil
}
