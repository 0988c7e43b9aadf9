package maintain

import (
	"math"
	"slices"
)

// Community is a k-influential community: a connected k-core that is as large as it
// can be without a member less influential than its key.
type Community struct {
	Key       string
	Influence float64
	Members   []string // the key first; those of a smaller community in the same answer are a stretch of them
}

// Influential returns the top k-influential communities, the most influential first.
// With nonContained it passes over those that hold another.
func (v *View) Influential(k, top int, nonContained bool) ([]Community, error) {
	if err := v.keepsTree(ICP, k, 1); err != nil {
		return nil, err
	}
	find := v.indexes.icp.Top
	if nonContained {
		find = v.indexes.icp.Leaves
	}
	nodes, ok := find(k, max(top, 0), v.budget)
	if !ok {
		return nil, ErrOverBudget
	}

	// Communities nest, so each is a stretch of one list. Children come before their parents.
	sizes, total := make([]int, len(nodes)), 0
	for i, node := range nodes {
		sizes[i] += len(node.Members)
		total += len(node.Members)
		if node.Parent >= 0 {
			sizes[node.Parent] += sizes[i]
		}
	}
	communities, spare := make([]Community, len(nodes)), make([][]string, len(nodes))
	unclaimed := make([]string, total)
	for i, node := range slices.Backward(nodes) {
		from := &unclaimed
		if node.Parent >= 0 {
			from = &spare[node.Parent]
		}
		members := (*from)[:sizes[i]:sizes[i]]
		*from, spare[i] = (*from)[sizes[i]:], members[len(node.Members):]
		for j, member := range node.Members {
			members[j] = v.ID(member)
		}
		communities[i] = Community{members[0], v.indexes.influence(node.Key), members}
	}
	return communities, nil
}

// ICPNode is a tree vertex of the ICP-Index: the members of a community that are in no smaller one.
type ICPNode struct {
	Key       string
	Influence float64
	Parent    string // the parent's key, or "" for a root
	Members   []string
}

// ICP returns the whole of tree k, the most influential node first.
func (v *View) ICP(k int) ([]ICPNode, error) {
	if err := v.keepsTree(ICP, k, 1); err != nil {
		return nil, err
	}
	nodes, ok := v.indexes.icp.Top(k, math.MaxInt, v.budget)
	if !ok {
		return nil, ErrOverBudget
	}
	tree := make([]ICPNode, len(nodes))
	for i, node := range nodes {
		tree[i] = ICPNode{Key: v.ID(node.Key), Influence: v.indexes.influence(node.Key), Members: v.ids(node.Members)}
		if node.Parent >= 0 {
			tree[i].Parent = v.ID(nodes[node.Parent].Key)
		}
	}
	return tree, nil
}
