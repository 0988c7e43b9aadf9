package maintain_test

import (
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// Three accounts follow two shops, and an hour later the first of them has left the window.
func Example() {
	engine, err := maintain.New(maintain.Config{Window: time.Hour, Indexes: maintain.AllIndexes})
	if err != nil {
		log.Fatal(err)
	}
	report := func(v *maintain.View) error {
		core, err := v.Densest()
		slices.Sort(core.Sources)
		slices.Sort(core.Targets)
		fmt.Printf("%s: %v follow %v, density %.2f\n", v.State().Clock.Format(time.Kitchen), core.Sources, core.Targets, core.Density())
		return err
	}

	noon := time.Date(2026, time.March, 1, 12, 0, 0, 0, time.UTC)
	var follows []maintain.Update
	for i, fan := range []string{"ann", "bob", "cat"} {
		at := noon.Add(time.Duration(i) * 10 * time.Minute).UnixNano()
		for _, shop := range []string{"shop1", "shop2"} {
			follows = append(follows, maintain.Update{Op: maintain.Add, Src: fan, Dst: shop, Time: at, Weight: 1})
		}
	}
	tick := maintain.Update{Op: maintain.Tick, Time: noon.Add(time.Hour).UnixNano()}

	for _, batch := range [][]maintain.Update{follows, {tick}} {
		if err := engine.Apply(batch); err != nil {
			log.Fatal(err)
		}
		if err := engine.Read(report); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// 12:20PM: [ann bob cat] follow [shop1 shop2], density 2.45
	// 1:00PM: [bob cat] follow [shop1 shop2], density 2.00
}
