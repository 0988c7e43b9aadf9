package querysock

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func shuffledIDs(rng *rand.Rand, n int) []string { return each(rng.Perm(n), strconv.Itoa) }

func TestNewSetIsASortAndACut(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		ids, limit := shuffledIDs(rng, rng.IntN(100)), Limit(rng.IntN(40)-1)
		before := slices.Clone(ids)
		got, want := NewSet(ids, limit), slices.Sorted(slices.Values(ids))
		if limit != All {
			want = want[:min(len(want), int(limit))]
		}
		if got.Size != len(ids) || got.IDs == nil || !slices.Equal(got.IDs, want) || !slices.Equal(ids, before) {
			t.Fatalf("NewSet(%v, %d) = %v", before, limit, got)
		}
	}
}

func BenchmarkNewSet(b *testing.B) {
	ids := shuffledIDs(rand.New(rand.NewPCG(1, 2)), 1_000_000)
	for _, limit := range []Limit{10_000, All} {
		b.Run("limit="+strconv.Itoa(int(limit)), func(b *testing.B) {
			for b.Loop() {
				NewSet(ids, limit)
			}
		})
	}
}
