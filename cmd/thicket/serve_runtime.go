package main

import (
	"cmp"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/thicket-graph/thicket/internal/machine"
)

// A collection starts once the heap has grown by this share of what is live, or by this many bytes if
// that is more. A large graph is flat slices without pointers, so collecting it often costs little.
const (
	leastGCPercent = 5
	leastGCBytes   = 16 << 20
)

// leastThreads leaves one for updates and one for queries while PageRank and detection both run. The kernel
// lets a thread that wakes run at once, where Go would have a goroutine wait for 10 ms or more at each step.
const leastThreads = 4

// tuneRuntime fits Go's runtime to a daemon, where the user's variables leave it open.
func tuneRuntime(maxMemory int64) {
	if limit := cmp.Or(maxMemory, machine.Memory()); limit > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit / 10 * 9)
	}
	if os.Getenv("GOMAXPROCS") == "" && runtime.NumCPU() < leastThreads {
		runtime.GOMAXPROCS(leastThreads)
	}
	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
}

// paceCollector sets the collector's percentage from the live heap, now and after every collection.
func paceCollector() {
	const leastHeap = 4 << 20 // the runtime scales this by the percentage too
	debug.SetGCPercent(max(leastGCPercent, int(100*leastGCBytes/max(machine.LiveHeap(), leastHeap))))
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollector() }, struct{}{})
}
