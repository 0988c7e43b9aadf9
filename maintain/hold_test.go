package maintain_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
)

func sameLists(a, b algo.Graph) bool {
	same := func(a, b []int32) bool {
		return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
	}
	for v := range int32(min(a.Len(), b.Len())) {
		if !same(a.Out(v), b.Out(v)) || !same(a.In(v), b.In(v)) || !same(a.Near(v), b.Near(v)) {
			return false
		}
	}
	return a.Len() == b.Len()
}

// Several graphs are held at once, and read while vertices come and go and large batches rebuild the live one.
func TestHeldGraphsStandStill(t *testing.T) {
	engine, err := maintain.New(maintain.Config{Window: 2000})
	if err != nil {
		t.Fatal(err)
	}
	rng, clock := rand.New(rand.NewPCG(1, 1)), int64(0)
	for round := range 10 {
		var readers sync.WaitGroup
		done := make(chan struct{})
		for step := range 40 {
			updates := make([]maintain.Update, []int{1, 1, 1, 5, 30, 1000}[rng.IntN(6)])
			for i := range updates {
				clock++
				id := func() string { return strconv.Itoa(rng.IntN(1 + rng.IntN(50+int(clock)/100))) }
				updates[i] = maintain.Update{Op: maintain.Op(rng.IntN(4) / 3), Src: id(), Dst: id(), Time: clock}
			}
			if err := engine.Apply(updates); err != nil {
				t.Error(err)
			}
			if step%13 != 0 {
				continue
			}
			_ = engine.Read(func(v *maintain.View) error {
				held, release := v.Hold()
				want := v.Freeze().Graph()
				readers.Go(func() {
					defer release()
					during := sameLists(held, want)
					<-done
					if !during || !sameLists(held, want) {
						t.Errorf("the graph held in round %d, step %d has changed", round, step)
					}
				})
				return nil
			})
		}
		close(done)
		readers.Wait()
	}
}
