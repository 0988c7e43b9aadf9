package querybench

import "math"

// network is a flow network for Dinic's algorithm. It shares no code with the product's cuts, so it checks them too.
type network struct {
	first, next, head []int32 // an arc's reverse is arc^1
	room              []float64
	level, current    []int32
	queue             []int32
}

const (
	source = 0
	sink   = 1
	// noRoom is what rounding may leave of a full arc, where no edge weighs more than 1.
	noRoom = 1e-12
)

// reset leaves that many nodes and no arcs, and keeps the memory.
func (n *network) reset(nodes int) {
	n.first, n.next, n.head, n.room = n.first[:0], n.next[:0], n.head[:0], n.room[:0]
	for range nodes {
		n.first = append(n.first, -1)
	}
}

func (n *network) join(from, to int32, capacity float64) {
	arc := int32(len(n.head))
	n.head, n.room = append(n.head, to, from), append(n.room, capacity, 0)
	n.next = append(n.next, n.first[from], n.first[to])
	n.first[from], n.first[to] = arc, arc+1
}

// minCut leaves a level above 0 on just the source's side of a minimum cut.
func (n *network) minCut() {
	for n.layer() {
		n.current = append(n.current[:0], n.first...)
		n.send(source, math.Inf(1))
	}
}

func (n *network) layer() bool {
	n.level = append(n.level[:0], make([]int32, len(n.first))...)
	n.level[source], n.queue = 1, append(n.queue[:0], source)
	for i := 0; i < len(n.queue) && n.level[sink] == 0; i++ {
		v := n.queue[i]
		for arc := n.first[v]; arc >= 0; arc = n.next[arc] {
			if w := n.head[arc]; n.level[w] == 0 && n.room[arc] > noRoom {
				n.level[w], n.queue = n.level[v]+1, append(n.queue, w)
			}
		}
	}
	return n.level[sink] > 0
}

func (n *network) send(v int32, most float64) (sent float64) {
	if v == sink {
		return most
	}
	for ; n.current[v] >= 0; n.current[v] = n.next[n.current[v]] {
		if arc := n.current[v]; n.room[arc] > noRoom && n.level[n.head[arc]] == n.level[v]+1 {
			amount := n.send(n.head[arc], min(most-sent, n.room[arc]))
			n.room[arc] -= amount
			n.room[arc^1] += amount
			sent += amount
			if most-sent <= noRoom {
				break
			}
		}
	}
	return sent
}
