package ordered

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAListAndItsSnapshotsFollowASortedSlice(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var list List
	var model []int32
	frozen := map[*List][]int32{}
	for step := range 60_000 {
		// It grows at random, turns over from one end to the other, and shrinks at random.
		item, phase := rng.Int32N(1<<20), step/10_000%3
		if phase == 1 && len(model) > 0 {
			item = []int32{model[0], model[len(model)-1] + 1}[step%2]
		} else if phase == 2 && len(model) > 0 {
			item = model[rng.IntN(len(model))]
		}
		at, found := slices.BinarySearch(model, item)
		place := list.Search(func(other int32) bool { return other >= item })
		if list.Rank(place) != at || found && list.At(place) != item {
			t.Fatalf("step %d: %d has rank %d, want %d", step, item, list.Rank(place), at)
		}
		if step%997 == 0 {
			before := slices.Collect(list.Before(place))
			slices.Reverse(before)
			if !slices.Equal(before, model[:at]) || !slices.Equal(slices.Collect(list.From(place)), model[at:]) {
				t.Fatalf("step %d: the items around rank %d are wrong", step, at)
			}
			frozen[new(list.Freeze())] = slices.Clone(model)
		}
		if found {
			list.Delete(place)
			model = slices.Delete(model, at, at+1)
		} else {
			list.Insert(place, item)
			model = slices.Insert(model, at, item)
		}
		if step == 35_000 {
			list = Of(model)
		}
	}
	for list, want := range frozen {
		if list.Len() != len(want) || !slices.Equal(slices.Collect(list.From(Place{})), want) {
			t.Errorf("a snapshot of %d items has changed", len(want))
		}
	}
}
