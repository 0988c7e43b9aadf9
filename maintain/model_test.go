package maintain

import (
	"cmp"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/thicket-graph/thicket/internal/graphtest"
)

// model follows the rules of updates in the plainest way: it forgets nothing and looks at everything.
type model struct {
	Config
	clock    int64
	pairs    map[graphtest.Pair]modelPair
	banned   map[string]int64
	given    map[string]float64
	appeared map[string]int64
}

type modelPair struct {
	time   int64
	weight float64
	added  bool
}

func newModel(c Config) *model {
	return &model{c, Never, map[graphtest.Pair]modelPair{}, map[string]int64{}, map[string]float64{}, map[string]int64{}}
}

func (m *model) isLive(p modelPair) bool {
	return p.added && (m.Window == 0 || p.time > m.clock-int64(m.Window))
}

func (m *model) graph() graphtest.Graph {
	g := graphtest.Graph{}
	for e, p := range m.pairs {
		if m.isLive(p) {
			g[e] = true
		}
	}
	return g
}

func (m *model) apply(u Update) {
	if u.Op == SetInfluence {
		m.given[u.Vertex] = u.Value
	}
	if u.Op == SetInfluence || u.Op == Skip {
		return
	}
	m.clock = max(m.clock, u.Time)
	before := m.graph().Vertices()
	e := graphtest.Pair{Src: u.Src, Dst: u.Dst}
	old := m.pairs[e]
	switch {
	case u.Op == RemoveVertex:
		m.banned[u.Vertex] = max(m.banned[u.Vertex], u.Time)
		for e, p := range m.pairs {
			if (e.Src == u.Vertex || e.Dst == u.Vertex) && p.time <= u.Time {
				m.pairs[e] = modelPair{time: u.Time}
			}
		}
	case u.Op == Tick || u.Src == u.Dst || u.Time < max(m.banned[u.Src], m.banned[u.Dst]):
	case u.Op == Add && m.SumRepeats && m.isLive(old):
		m.pairs[e] = modelPair{max(u.Time, old.time), old.weight + max(u.Weight, 0), true}
	case u.Time >= old.time:
		m.pairs[e] = modelPair{u.Time, max(u.Weight, 0), u.Op == Add}
	}
	for v := range m.graph().Vertices() {
		if !before[v] {
			m.appeared[v] = u.Time
		}
	}
}

func (m *model) influence(id string) float64 {
	if m.Influence == Newest {
		return float64(m.appeared[id] / 1e9)
	}
	return m.given[id]
}

func (m *model) compare(a, b string) int {
	return cmp.Or(cmp.Compare(m.influence(a), m.influence(b)), cmp.Compare(a, b))
}

// history draws updates of every kind, with repeats and with late and equal times.
func history(rng *rand.Rand, shape graphtest.Shape, n, count int, influence Influence) []Update {
	var updates []Update
	var added []graphtest.Pair
	now := int64(1_600_000_000 * time.Second)
	for len(updates) < count {
		now += rng.Int64N(3) * int64(time.Second)
		u := Update{Time: now, Vertex: strconv.Itoa(rng.IntN(n))}
		if rng.IntN(10) == 0 {
			u.Time -= rng.Int64N(60) * int64(time.Second)
		}
		// Stretches of growth and of decay take the cores up and down.
		removes := []int{10, 60}[len(updates)/(count/5+1)%2]
		switch roll := rng.IntN(100); {
		case roll < removes && len(added) > 0:
			e := added[len(added)-1-rng.IntN(min(len(added), 5*n))]
			u.Op, u.Src, u.Dst = Remove, e.Src, e.Dst
		case roll < 93:
			e := shape.Draw(rng, n)
			u.Src, u.Dst, u.Weight = e.Src, e.Dst, float64(rng.IntN(5)-1)
			added = append(added, e)
		case roll < 98 && influence == Given:
			u.Op, u.Value = SetInfluence, float64(rng.IntN(n/2)-2)
		case roll == 98:
			u.Op = []Op{RemoveVertex, Skip}[rng.IntN(2)]
		case roll == 99:
			now += 20 * int64(time.Second)
			u.Op, u.Time = Tick, now
		default:
			continue
		}
		updates = append(updates, u)
	}
	return updates
}
