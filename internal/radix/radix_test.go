package radix

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func checkOrder[T cmp.Ordered](t *testing.T, values []T, sort func(numbers []int32)) {
	t.Helper()
	numbers := make([]int32, len(values))
	for i := range numbers {
		numbers[i] = int32(i)
	}
	want := slices.Clone(numbers)
	slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
	sort(numbers)
	if !slices.Equal(numbers, want) {
		t.Errorf("%d values of %T are out of order", len(values), values)
	}
}

func TestSortsAgreeWithComparison(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 2, 49, 5000} {
		ints, floats, distinct := make([]int64, n), make([]float64, n), map[string]bool{}
		for i := range n {
			ints[i] = int64(rng.Uint64()) >> rng.IntN(64)
			floats[i] = math.Ldexp(float64(rng.IntN(9)-4), rng.IntN(200)-100)
			text := []byte("a long shared prefix"[:rng.IntN(3)*10])
			for range rng.IntN(20) {
				text = append(text, "\x00\x00a\xff"[rng.IntN(4)])
			}
			distinct[string(text)] = true
		}
		texts := slices.Collect(maps.Keys(distinct))
		checkOrder(t, ints, func(numbers []int32) { Sort(numbers, func(i int32) uint64 { return Int(ints[i]) }, slices.Sort) })
		checkOrder(t, floats, func(numbers []int32) { Sort(numbers, func(i int32) uint64 { return Float(floats[i]) }, slices.Sort) })
		checkOrder(t, texts, func(numbers []int32) { SortByText(numbers, func(i int32) string { return texts[i] }) })
	}
}
