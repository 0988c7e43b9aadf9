package daemon

import (
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// errTooNew is in each rejection that hangs on the wall clock.
var errTooNew = errors.New("more than --max-skew")

// admission decides whether an update may reach the engine. It is safe for concurrent use.
type admission struct {
	engine  *maintain.Engine
	maxSkew time.Duration
	latest  atomic.Int64 // a time known to be allowed, which spares most updates a look at the clock
}

func (a *admission) check(u *maintain.Update) error {
	if err := a.engine.Check(u); err != nil || !movesClock(u) || u.Time <= a.latest.Load() {
		return err
	}
	now := time.Now().UnixNano()
	latest := now + min(int64(a.maxSkew), math.MaxInt64-now)
	a.latest.Store(latest)
	if u.Time > latest {
		return fmt.Errorf("time: %s is %w (%s) in the future", time.Unix(0, u.Time).UTC().Format(time.RFC3339), errTooNew, a.maxSkew)
	}
	return nil
}

func movesClock(u *maintain.Update) bool {
	return u.Op != maintain.SetInfluence && u.Op != maintain.Skip
}
