package machine

import (
	"runtime"
	"syscall"
)

// Gently runs long work on a thread that gives way to all others of usual priority, where the system allows it.
func Gently(work func() error) error {
	const niceness = 15
	done := make(chan error, 1)
	go func() {
		// A thread cannot win its priority back, so it stays locked and ends with the goroutine.
		runtime.LockOSThread()
		if thread := syscall.Gettid(); thread == syscall.Getpid() {
			// Go never ends the main thread, and tools take its priority for the process's. Held here, it is not picked again.
			defer runtime.UnlockOSThread()
			done <- Gently(work)
		} else {
			_ = syscall.Setpriority(syscall.PRIO_PROCESS, thread, niceness) // failing that, the work runs as usual
			done <- work()
		}
	}()
	return <-done
}
