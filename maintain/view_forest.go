package maintain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Community returns the weakly connected (k,l)-core that holds a vertex: each member
// has at least k edges in and l edges out within it. It is empty if there is none.
func (v *View) Community(id string, k, l int) ([]string, error) {
	if err := v.keepsCore(k, l); err != nil {
		return nil, err
	}
	vertex, err := v.Lookup(id)
	if err != nil {
		return nil, err
	}
	var members []int32
	for member := range v.indexes.forest.Community(vertex, k, l) {
		if len(members) == v.budget {
			return nil, ErrOverBudget
		}
		members = append(members, member)
	}
	return v.ids(members), nil
}

// InCore returns a constant-time test of whether a vertex of [View.Graph] is in the
// (k,l)-core. The test is valid as long as the View.
func (v *View) InCore(k, l int) (func(vertex int32) bool, error) {
	if err := v.keepsCore(k, l); err != nil {
		return nil, err
	}
	return func(vertex int32) bool { return v.indexes.forest.Holds(vertex, k, l) }, nil
}

func (v *View) keepsCore(k, l int) error {
	if l < 0 {
		return fmt.Errorf("l must be at least 0, not %d", l)
	}
	return v.keepsTree(Forest, k, 0)
}

// ForestNode is a node of a k-tree: the members of a connected (k,L)-core that are in no (k,L+1)-core.
type ForestNode struct {
	Parent  int // an index in the same list, or -1 for a root
	L       int
	Members []string
}

// Forest returns the D-Forest's k-tree, by rising L and then by least member, so parents come first.
func (v *View) Forest(k int) ([]ForestNode, error) {
	if err := v.keepsTree(Forest, k, 0); err != nil {
		return nil, err
	}
	if v.indexes.forest.Size(k) == 0 {
		return []ForestNode{}, nil
	}
	// A tree is found by a pass over all vertices, which reads little of each. Its members are then sorted.
	if v.indexes.graph.Len()/32+4*v.indexes.forest.Size(k) > v.budget {
		return nil, ErrOverBudget
	}
	type listed struct {
		ForestNode
		index int
		least string
	}
	var nodes []listed
	for i, node := range v.indexes.forest.Tree(k) {
		ids := v.ids(node.Members)
		nodes = append(nodes, listed{ForestNode{node.Parent, node.Level, ids}, i, slices.Min(ids)})
	}
	slices.SortFunc(nodes, func(a, b listed) int { return cmp.Or(a.L-b.L, strings.Compare(a.least, b.least)) })
	tree, place := make([]ForestNode, len(nodes)), make([]int, len(nodes))
	for i, node := range nodes {
		place[node.index] = i
		if node.Parent >= 0 {
			node.Parent = place[node.Parent]
		}
		tree[i] = node.ForestNode
	}
	return tree, nil
}
