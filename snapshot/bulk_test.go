package snapshot

import (
	"math/rand/v2"
	"reflect"
	"strconv"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/thicket-graph/thicket/maintain"
)

func TestSortedChangesAreStoredLikeAnyOthers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	plain, sorted := writable(t, vfs.NewMem(), "store"), writable(t, vfs.NewMem(), "store")
	config := maintain.Config{Window: 9000}
	a, err := maintain.Restore(config, plain.Graph())
	must(t, err)
	b, err := maintain.Restore(config, sorted.Graph())
	must(t, err)
	id := func() string { return strconv.Itoa(rng.IntN(1 << (1 + rng.IntN(18)))) }
	clock := int64(0)
	for _, size := range []int{0, 12_000, 5, 10_000} { // several pages, and records that are forgotten and made again
		for range size {
			clock++
			u := []maintain.Update{{Op: maintain.Op(rng.IntN(8) / 7), Src: id(), Dst: id(), Time: clock, Weight: float64(rng.IntN(5) - 2)}}
			must(t, a.Apply(u))
			must(t, b.Apply(u))
		}
		must(t, plain.Commit(&Checkpoint{Graph: a.TakeChanges()}))
		c := new(Checkpoint)
		c.Graph, c.Sorted = b.TakeSortedChanges()
		must(t, sorted.Commit(c))

		want, wantSeq, err := load(plain)
		must(t, err)
		got, seq, err := load(sorted)
		must(t, err)
		if !reflect.DeepEqual(got, want) || seq != wantSeq || seq != int(clock) {
			t.Fatalf("the stores differ at seq %d and %d", seq, wantSeq)
		}
	}
}

func TestABacklogLandsInTheLastLevelAsManyTables(t *testing.T) {
	s := writable(t, vfs.NewMem(), "store")
	s.maxBatchBytes, s.maxTableBytes = 4<<10, 4<<10
	checkpoints := []*Checkpoint{{}, {Graph: maintain.Changes{Seq: 1}}}
	for i := range 10_000 {
		checkpoints[1].Graph.Pairs = append(checkpoints[1].Graph.Pairs, maintain.PairState{Src: "hub", Dst: strconv.Itoa(i), Time: int64(i)})
	}
	commitAll(t, s, checkpoints)
	levels := s.db.Metrics().Levels
	if last := levels[len(levels)-1]; last.TablesCount < 10 || last.TablesSize < 10*levels[len(levels)-2].TablesSize {
		t.Errorf("the last level has %d tables of %d bytes", last.TablesCount, last.TablesSize)
	}
	got, _, err := load(s)
	must(t, err)
	want := contents{}
	want.apply(checkpoints[1].Graph)
	if !reflect.DeepEqual(got, want) {
		t.Error("the store lacks records")
	}
}
