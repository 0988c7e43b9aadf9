package detect

import (
	"cmp"
	"slices"
)

// match pairs each sighting with what it continues, or nil, and returns the
// rest. A surge continues one of the same target, and a ring one with which it
// shares half of the smaller one's members. When rings split or merge, an open
// one keeps its identity first, and then the greatest overlap.
func match(known []*tracked, sightings []sighting) (matched, missing []*tracked) {
	type role struct {
		id, noun string
		side     int
	}
	roles := func(noun string, sources, targets []string, visit func(role)) int {
		if noun == "surge" {
			sources = nil
		}
		for side, ids := range [][]string{sources, targets} {
			for _, id := range ids {
				visit(role{id, noun, side})
			}
		}
		return len(sources) + len(targets)
	}
	holders, sizes := map[role][]int{}, make([]int, len(sightings))
	for i, s := range sightings {
		sizes[i] = roles(s.noun(), s.sources, s.targets, func(r role) { holders[r] = append(holders[r], i) })
	}

	type pair struct{ known, seen, shared, open int }
	var pairs []pair
	for k, t := range known {
		shared := map[int]int{}
		size := roles(t.noun(), t.Sources, t.Targets, func(r role) {
			for _, i := range holders[r] {
				shared[i]++
			}
		})
		for i, count := range shared {
			if 2*count >= min(size, sizes[i]) {
				pairs = append(pairs, pair{k, i, count, min(t.Alerts, 1)})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Or(b.open-a.open, b.shared-a.shared, a.known-b.known, a.seen-b.seen) })

	matched, missing = make([]*tracked, len(sightings)), slices.Clone(known)
	for _, p := range pairs {
		if matched[p.seen] == nil && missing[p.known] != nil {
			matched[p.seen], missing[p.known] = known[p.known], nil
		}
	}
	return matched, slices.DeleteFunc(missing, func(t *tracked) bool { return t == nil })
}
