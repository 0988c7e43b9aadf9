package ringsearch

import (
	"math/rand/v2"
	"slices"
)

// block is a set of source nodes and target nodes. Its lists are never changed
// in place, so copies may share them.
type block struct {
	members [2][]int32
	tally
}

func blockOf(nodes []int32) block {
	var b block
	for _, v := range nodes {
		b.include(v)
	}
	return b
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

// fingerprint is the same for blocks of the same members, and almost never otherwise.
func (b block) fingerprint() uint64 {
	var sum uint64
	for _, members := range b.members {
		for _, v := range members {
			sum += rand.NewPCG(uint64(v), 0).Uint64()
		}
	}
	return sum
}
