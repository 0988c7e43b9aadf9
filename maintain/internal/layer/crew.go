package layer

import "sync"

// A crew runs jobs side by side, and lends each the tools of one of its workers.
// A crew of one works on the caller's goroutine, and so at the priority of the caller's thread.
type crew[Tools any] struct {
	idle chan *Tools
	jobs sync.WaitGroup
}

// newCrew gives each worker a copy of the tools.
func newCrew[Tools any](workers int, tools Tools) *crew[Tools] {
	c := &crew[Tools]{idle: make(chan *Tools, max(workers, 1))}
	for range cap(c.idle) {
		c.idle <- new(tools)
	}
	return c
}

// run waits for a worker to take the job.
func (c *crew[Tools]) run(job func(*Tools)) {
	tools := <-c.idle
	work := func() {
		job(tools)
		c.idle <- tools
	}
	if cap(c.idle) == 1 {
		work()
	} else {
		c.jobs.Go(work)
	}
}

func (c *crew[Tools]) finish() { c.jobs.Wait() }
