package ringsearch

import "slices"

// block is a set of source nodes and target nodes. Its lists are never changed
// in place, so copies may share them.
type block struct {
	members [2][]int32
	tally
}

func (b *block) include(node int32) {
	side := sideOf(node)
	b.members[side] = append(b.members[side], node)
	b.size[side]++
}

// mirror is the block of the same vertices with their roles swapped.
func (b block) mirror() block {
	var m block
	for _, members := range b.members {
		for _, v := range members {
			m.include(twin(v))
		}
	}
	return m
}

// vertices lists one side's vertices in order.
func (b block) vertices(side int) []int32 {
	vertices := make([]int32, len(b.members[side]))
	for i, node := range b.members[side] {
		vertices[i] = node / 2
	}
	slices.Sort(vertices)
	return vertices
}

func (b block) same(c block) bool {
	return slices.Equal(b.vertices(sourceSide), c.vertices(sourceSide)) &&
		slices.Equal(b.vertices(targetSide), c.vertices(targetSide))
}
