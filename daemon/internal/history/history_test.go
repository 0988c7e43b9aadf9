package history

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/daemon/internal/storetest"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

func coreAt(minute int, sources, targets []string) querysock.Core {
	return querysock.Core{
		Moment: querysock.Moment{Seq: uint64(minute), Time: new(time.Unix(int64(60*minute), 0).UTC())},
		Block:  querysock.Block{Edges: minute, Sources: querysock.NewSet(sources, querysock.All), Targets: querysock.NewSet(targets, querysock.All)},
	}
}

func open(t *testing.T, store *storetest.Store, keep time.Duration) *History {
	h, err := Open(store, store.Outbox, Settings{Every: time.Minute, Keep: keep})
	storetest.Must(t, err)
	return h
}

func TestEverySnapshotReadsBackThroughStepsTrimsAndRestarts(t *testing.T) {
	const keep = 40
	store, rng := storetest.New(t), rand.New(rand.NewPCG(1, 0))
	h, sides := open(t, store, keep*time.Minute), [2]map[string]bool{{"s": true}, {"t": true}}
	var recorded []querysock.Core
	for minute := 1; minute <= 200; minute++ {
		for range 1 + rng.IntN(3)*rng.IntN(3)*rng.IntN(3) {
			side, id := sides[rng.IntN(2)], fmt.Sprint(rng.IntN(60))
			if side[id] {
				delete(side, id)
			} else {
				side[id] = true
			}
		}
		core := coreAt(minute, slices.Collect(maps.Keys(sides[0])), slices.Collect(maps.Keys(sides[1])))
		h.Record(core)
		store.Flush()
		recorded = append(recorded, core)
		if rng.IntN(20) == 0 {
			h = open(t, store, keep*time.Minute)
		}

		until := max(1, minute-rng.IntN(keep))
		count := min(1+rng.IntN(5), until-max(0, minute-keep-1))
		got, err := h.List(querysock.Span{Until: *recorded[until-1].Time, Count: count}, querysock.All)
		if want := recorded[until-count : until]; err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("minute %d: got %v, %v\nwant %v", minute, got, err, want)
		}
	}
	if all, _ := h.List(querysock.Span{Count: 1000}, querysock.All); len(all) > keep+2 {
		t.Errorf("%d snapshots are kept", len(all))
	}
}

func TestSizeFollowsWhatChanged(t *testing.T) {
	store := storetest.New(t)
	h := open(t, store, time.Hour)
	var fans []string
	for i := range 5000 {
		fans = append(fans, fmt.Sprint("follower-", i))
	}
	for minute := 1; minute <= 50; minute++ {
		fans = append(fans, fmt.Sprint("a-new-one-", minute))
		h.Record(coreAt(minute, slices.Clone(fans), []string{"star"}))
	}
	store.Flush()
	var sizes []int
	for entry, err := range stored.All(store, snapshot.Members) {
		storetest.Must(t, err)
		sizes = append(sizes, len(entry.Value))
	}
	if len(sizes) != 50 || slices.Max(sizes[1:]) > 500 {
		t.Errorf("the records have sizes %v", sizes)
	}
}
