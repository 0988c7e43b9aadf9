package ringsearch

import "slices"

const (
	// labelSweeps is enough for a small, tight group to agree on a label.
	labelSweeps = 3
	// loose is how many edges among themselves a group's members have, at the
	// least, for each that ties them to the rest of a block, if they are to be shed.
	loose = 2
)

// shed splits off the groups that only hang on to b, such as a clique that a
// ring's cover happened to hit. No move of a single node finds those, since each
// member has enough edges inside b. Neither result is measured.
func (r *refiner) shed(b block) (kept block, groups []block) {
	nodes := slices.Concat(b.members[:]...)
	label := r.propagateLabels(nodes)

	parts, cut := make([]block, b.count()+1), make([]int, b.count()+1)
	main := 0
	for _, v := range nodes {
		part := &parts[label[v]]
		part.include(v)
		for _, w := range r.g.neighbours(v) {
			if label[w] == label[v] {
				part.edges += sideOf(v) // once, at its target
			} else if label[w] > 0 {
				cut[label[v]]++
			}
		}
		if part.edges > parts[main].edges {
			main = int(label[v])
		}
	}
	for i, part := range parts {
		// A piece of a sparse ring is a tree, with fewer edges than nodes.
		if i != main && part.edges > part.count() && part.edges >= loose*cut[i] {
			groups = append(groups, part)
			r.mark(part, true)
		}
	}
	kept = r.unmarked(b)
	for _, v := range nodes {
		r.marked[v], label[v] = false, 0
	}
	return kept, groups
}

// propagateLabels gives each of the nodes, again and again, the label that most of
// its neighbours among them have. Labels run from 1 to len(nodes).
func (r *refiner) propagateLabels(nodes []int32) []int32 {
	label := r.label
	for i, v := range nodes {
		label[v] = int32(i + 1)
	}
	votes := make([]int32, len(nodes)+1)
	for range labelSweeps {
		for _, v := range nodes {
			best := label[v]
			for _, w := range r.g.neighbours(v) {
				if l := label[w]; l > 0 {
					votes[l]++
					if votes[l] > votes[best] {
						best = l
					}
				}
			}
			for _, w := range r.g.neighbours(v) {
				votes[label[w]] = 0
			}
			label[v] = best
		}
	}
	return label
}
