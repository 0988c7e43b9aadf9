package daemon

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// The stream's own clock makes the windows pass, so this needs no long run to see a leak of 16 bytes an update.
func TestMemoryIsFlatAcrossWindowsOfNewAccounts(t *testing.T) {
	const perWindow, early, late = 2000, 10, 60
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 2 << 10
	config := newConfig(t)
	config.DetectRings, config.Engine.Window, config.HistoryKeep = true, perWindow*time.Second, perWindow*time.Second
	r, rng := start(t, config), rand.New(rand.NewPCG(1, 0))
	sent := 0
	heapAfter := func(windows int) int64 {
		for sent < windows*perWindow {
			lines := make([]string, perWindow/2)
			for i := range lines {
				sent++
				lines[i] = add(fmt.Sprint("u", sent/4+rng.IntN(300)), fmt.Sprint("u", sent/4+rng.IntN(300)), int64(sent))
			}
			r.post(lines...)
		}
		eventually(t, "PageRank rests", func() bool { return r.status().InfluenceSeq == uint64(sent) })
		return liveHeap()
	}
	before := heapAfter(early)
	heapAfter(late)
	const allowed = 16 * (late - early) * perWindow
	eventually(t, "the heap is as small as it was", func() bool { return liveHeap()-before < allowed })
}

// liveHeap leaves out Pebble's memtables and cache, which grow to fixed sizes. They are on Go's heap
// only without cgo, and in half of the runs under the race detector.
func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	live := int64(stats.HeapAlloc)

	count, _ := runtime.MemProfile(nil, false)
	sites := make([]runtime.MemProfileRecord, 2*count)
	count, _ = runtime.MemProfile(sites, false)
	for _, site := range sites[:count] {
		if slices.ContainsFunc(site.Stack(), inPebblesAllocator) {
			live -= site.InUseBytes()
		}
	}
	return live
}

func inPebblesAllocator(returnAddress uintptr) bool {
	return strings.HasSuffix(runtime.FuncForPC(returnAddress-1).Name(), "/internal/manual.New")
}
