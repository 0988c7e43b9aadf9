package algo

import "slices"

// ICPTrees returns the tree vertices of the ICP-Index, for k = 1, 2, and so on.
// ranking lists the vertices that have edges, least influential first. A level is
// the place in ranking of a tree vertex's key, which comes first in its run.
//
// It is the new construction of Li, Qin, Yu and Mao, "Influential Community Search
// in Large Networks", Algorithms 5 to 7: delete the vertices by rising influence
// while keeping core numbers current. Whatever falls out of the k-core with a
// vertex is that vertex's tree vertex in tree k.
func ICPTrees(g Graph, ranking []int32) []Peeling {
	cores := PeelCores(g)
	if len(cores.Order) == 0 {
		return nil
	}
	trees := make([]Peeling, cores.Levels[len(cores.Levels)-1])
	for i := range trees {
		first, _ := slices.BinarySearch(cores.Levels, int32(i+1))
		size := len(cores.Order) - first
		trees[i] = Peeling{make([]int32, 0, size), make([]int32, 0, size)}
	}

	// support counts the neighbours whose current core number is at least the vertex's own.
	type state struct{ original, core, support int32 }
	states := make([]state, g.Len())
	for i, v := range cores.Order {
		states[v] = state{original: cores.Levels[i], core: cores.Levels[i]}
	}
	// Lists go by falling core number, so that a scan can stop early.
	near := make([][]int32, g.Len())
	for _, v := range cores.Order {
		near[v] = make([]int32, 0, len(g.Near(v)))
	}
	for _, v := range slices.Backward(cores.Order) {
		for _, w := range g.Near(v) {
			near[w] = append(near[w], v)
			if states[v].core >= states[w].core {
				states[w].support++
			}
		}
	}

	var falling []int32
	// lower sets v's core number, and recounts its support and its neighbours'.
	lower := func(v, to int32) {
		from, support := states[v].core, int32(0)
		for _, w := range near[v] {
			s := &states[w]
			if s.original < to {
				break
			}
			if s.core >= to {
				support++
			}
			if to < s.core && s.core <= from {
				s.support--
				if s.support == s.core-1 {
					falling = append(falling, w)
				}
			}
		}
		states[v].core, states[v].support = to, support
	}
	for rank, key := range ranking {
		if states[key].core == 0 {
			continue
		}
		for i := range states[key].core {
			trees[i].add(key, int32(rank))
		}
		falling = falling[:0]
		lower(key, 0)
		for i := 0; i < len(falling); i++ {
			v := falling[i]
			trees[states[v].core-1].add(v, int32(rank))
			lower(v, states[v].core-1)
		}
	}
	return trees
}
