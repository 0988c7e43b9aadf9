package main

import (
	"fmt"
	"io"
	"sync"
	"time"
)

// showWaiting counts the seconds of a slow query until it is stopped: in place on
// a terminal, and as an occasional line elsewhere. A timeout of 0 is none.
func showWaiting(stderr io.Writer, timeout time.Duration) (stop func()) {
	every, erase, end := 5*time.Second, "", "\n"
	if isTerminal(stderr) {
		every, erase, end = time.Second, "\r\x1b[K", "; Ctrl-C cancels"
	}
	limit := ""
	if timeout > 0 {
		limit = " of at most " + formatDuration(timeout)
	}
	answered := make(chan struct{})
	var counting sync.WaitGroup
	counting.Go(func() {
		start, ticks, shown := time.Now(), time.Tick(every), false
		for {
			select {
			case <-ticks:
				fmt.Fprintf(stderr, "%ssearching: %s%s%s", erase, time.Since(start).Round(time.Second), limit, end)
				shown = true
			case <-answered:
				if shown {
					fmt.Fprint(stderr, erase)
				}
				return
			}
		}
	})
	return func() {
		close(answered)
		counting.Wait()
	}
}
