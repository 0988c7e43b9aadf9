package local

import "sync"

// waveWidth is how many searches one wave carries.
const waveWidth = 64

// arrivals has a bit for each of a wave's origins.
type arrivals struct {
	seen  uint64 // the origins that have reached the vertex
	fresh uint64 // those that reached it in this step
}

var arrivalTables sync.Pool

// wave is a breadth-first search from each of several origins, in step. Searches
// that reach a vertex together read its neighbours once.
type wave struct {
	*table[arrivals]
	all     uint64
	front   []int32 // the vertices with fresh arrivals
	touched []int32
}

func newWave(n int, origins []int32) *wave {
	w := &wave{table: borrow[arrivals](&arrivalTables, n), all: 1<<len(origins) - 1, front: origins}
	for i, v := range origins {
		w.entries[v] = arrivals{1 << i, 1 << i}
	}
	w.touched = append(w.touched, origins...)
	return w
}

func (w *wave) release() { w.giveBack(&arrivalTables, w.touched) }

func (w *wave) covers(v int32) bool { return w.entries[v].seen == w.all }

// advance takes every search one step farther.
func (w *wave) advance(g Graph, m *meter) {
	entries, carried := w.entries, make([]uint64, len(w.front))
	for i, v := range w.front {
		carried[i], entries[v].fresh = entries[v].fresh, 0
	}
	start := len(w.touched)
	for i, v := range w.front {
		origins := carried[i]
		for _, u := range m.read(g.Near(v)) {
			at := &entries[u]
			if fresh := origins &^ at.seen; fresh != 0 {
				if at.fresh == 0 {
					w.touched = append(w.touched, u)
				}
				at.seen, at.fresh = at.seen|fresh, at.fresh|fresh
			}
		}
	}
	w.front = w.touched[start:]
}
