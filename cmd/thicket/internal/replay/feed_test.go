package replay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

func ticksAt(times ...int64) Updates {
	return func(yield func(maintain.Update, error) bool) {
		for _, at := range times {
			if !yield(maintain.Update{Op: maintain.Tick, Time: at}, nil) {
				return
			}
		}
	}
}

// trace lists each batch's times and each mark, with the wall time if the feeder is paced.
func trace(t *testing.T, f Feeder, times ...int64) string {
	var calls []string
	start := time.Now()
	note := func(call any) {
		if f.Speed > 0 {
			call = fmt.Sprint(call, "@", time.Since(start))
		}
		calls = append(calls, fmt.Sprint(call))
	}
	f.Mark = func(at int64) error {
		note(at)
		return nil
	}
	f.Apply = func(batch []maintain.Update) error {
		var times []int64
		for _, u := range batch {
			times = append(times, u.Time)
		}
		note(times)
		return nil
	}
	if err := f.Run(t.Context(), ticksAt(times...)); err != nil {
		t.Fatal(err)
	}
	return strings.Join(calls, " ")
}

func TestBatchesMarksAndPace(t *testing.T) {
	for _, c := range []struct {
		feeder Feeder
		times  []int64
		want   string
	}{
		{Feeder{Batch: 2}, []int64{1, 2, 3}, "[1 2] [3]"},
		{Feeder{Every: 10}, []int64{3, 10, 10, 11, 35, 40}, "[3 10 10] 10 [11] 20 30 [35 40]"},
		{Feeder{Every: 10}, []int64{-15, 0, 1}, "[-15] -10 [0] 0 [1]"},
		{Feeder{Every: 1 << 62}, []int64{math.MaxInt64 - 1, math.MaxInt64}, "[9223372036854775806 9223372036854775807]"},
		{Feeder{Speed: 2, Every: 100}, []int64{20, 20, 60, 220}, "[20 20]@0s [60]@20ns 100@40ns 200@90ns [220]@100ns"},
	} {
		synctest.Test(t, func(t *testing.T) {
			if got := trace(t, c.feeder, c.times...); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestBatchesOfNoSetSizeDouble(t *testing.T) {
	var sizes []int
	err := Feeder{Apply: func(batch []maintain.Update) error {
		sizes = append(sizes, len(batch)/leastBatch)
		return nil
	}}.Run(t.Context(), ticksAt(make([]int64, 9*leastBatch)...))
	if fmt.Sprint(sizes) != "[1 1 2 4 1]" || err != nil {
		t.Error(sizes, err)
	}
}

// synctest fails a test that leaves the reading goroutine behind.
func TestAFailureOnEitherSideEndsTheRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		failure := errors.New("failure")
		endless := func(yield func(maintain.Update, error) bool) {
			for yield(maintain.Update{}, nil) {
			}
		}
		if err := (Feeder{Apply: func([]maintain.Update) error { return failure }}).Run(t.Context(), endless); !errors.Is(err, failure) {
			t.Errorf("a failed batch: %v", err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if err := (Feeder{Apply: func([]maintain.Update) error { cancel(); return nil }}).Run(ctx, endless); !errors.Is(err, context.Canceled) {
			t.Errorf("an interrupt: %v", err)
		}
		broken := func(yield func(maintain.Update, error) bool) { yield(maintain.Update{}, failure) }
		if err := (Feeder{}).Run(t.Context(), broken); !errors.Is(err, failure) {
			t.Errorf("a failed read: %v", err)
		}
	})
}

// BenchmarkFeedOneByOne is what a replay adds to each update at --batch 1.
func BenchmarkFeedOneByOne(b *testing.B) {
	times := make([]int64, b.N)
	b.ResetTimer()
	if err := (Feeder{Batch: 1, Apply: func([]maintain.Update) error { return nil }}).Run(b.Context(), ticksAt(times...)); err != nil {
		b.Fatal(err)
	}
}
