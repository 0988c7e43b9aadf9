package machine

import (
	"errors"
	"io"
	"syscall"
	"testing"
)

func TestOnlyGentleWorkHasLowPriority(t *testing.T) {
	niceness := func() int {
		priority, _ := syscall.Getpriority(syscall.PRIO_PROCESS, 0)
		return 20 - priority
	}
	usual := niceness()
	for range 50 {
		var during int
		err := Gently(func() error { during = niceness(); return io.EOF })
		if !errors.Is(err, io.EOF) || during < 15 || niceness() != usual {
			t.Fatalf("got %v with a niceness of %d, and then %d for %d", err, during, niceness(), usual)
		}
	}
}
