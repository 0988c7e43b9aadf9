package daemon

import "time"

// An idleClock says where the graph's clock should stand while the stream is silent.
type idleClock struct {
	after time.Duration
	since time.Time // on the wall clock
	clock time.Time // the graph's, at that moment
}

func (c *idleClock) heard(now, clock time.Time) { c.since, c.clock = now, clock }

func (c *idleClock) at(now time.Time) (clock time.Time, running bool) {
	run := now.Sub(c.since) - c.after
	return c.clock.Add(run), run > 0 && !c.clock.IsZero()
}

// period is how often the running clock moves.
func (c *idleClock) period() time.Duration {
	return min(max(c.after, 10*time.Millisecond), time.Second)
}
