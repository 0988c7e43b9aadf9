package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// A collection starts once the heap has grown by this share of what is live, or by this many bytes if
// that is more. A large graph is flat slices without pointers, so collecting it often costs little.
const (
	leastGCPercent = 10
	leastGCBytes   = 32 << 20
)

// tuneRuntime fits Go's runtime to a daemon, where the user's variables leave it open.
func tuneRuntime() {
	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
}

// paceCollector sets the collector's percentage from the live heap, now and after every collection.
func paceCollector() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	const leastHeap = 4 << 20 // the runtime scales this by the percentage too
	debug.SetGCPercent(max(leastGCPercent, int(100*leastGCBytes/max(live[0].Value.Uint64(), leastHeap))))
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollector() }, struct{}{})
}
