package names

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/maintain/internal/cow"
)

func TestATableAndItsSnapshotsFollowAMap(t *testing.T) {
	const numbers = 40_000 // more than one shelf of pages
	rng := rand.New(rand.NewPCG(1, 1))
	var table Table
	model, frozen := map[int32]string{}, map[*Table]map[int32]string{}
	var dropped []string
	for step := range 4 * numbers {
		number := rng.Int32N(numbers)
		if id, used := model[number]; used {
			table.Drop(number)
			delete(model, number)
			dropped = append(dropped, id)
		} else {
			model[number] = strconv.Itoa(step) + strings.Repeat("é", []int{0, 0, 0, 5, 500}[rng.IntN(500)%(1+step%5)])
			table.Add(model[number], number)
		}
		if step%numbers == numbers-1 {
			frozen[new(table.Freeze())] = maps.Clone(model)
		}
	}
	for table, want := range frozen {
		for number := range int32(numbers) {
			found, ok := table.Find(want[number])
			if table.ID(number) != want[number] || ok != (want[number] != "") || ok && found != number {
				t.Fatalf("number %d is %q, want %q, which is found as %d", number, table.ID(number), want[number], found)
			}
		}
	}
	for _, id := range dropped {
		if number, found := table.Find(id); found {
			t.Fatalf("%q was dropped, and is found as %d", id, number)
		}
	}
}

func TestScrubLeavesNoBytesOfADroppedID(t *testing.T) {
	const secret = "alice@example.com"
	var table Table
	for _, number := range []int32{3, 2 * cow.PageSize} {
		table.Add(secret, number)
		table.Add(strconv.Itoa(int(number)), number+1)
		table.Drop(number)
	}
	table.Scrub(secret, 2*cow.PageSize+2)
	for page := range int32(3) {
		if text := table.texts.Get(page); bytes.Contains(text[:cap(text)], []byte(secret)) {
			t.Errorf("page %d has %q", page, text)
		}
	}
	if id := table.ID(4); id != "3" {
		t.Errorf("its neighbour is %q", id)
	}
}
