// Package delivery sends stored alerts to receivers, in order and at least once.
//
// Each receiver has a goroutine and a place in the log of its own, so one that is slow holds up no other.
// A place is stored only after the receiver has acknowledged the alert there.
package delivery

import (
	"context"
	"fmt"
	"maps"
	"math"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	placesNote = "receivers"
	// topicPlaceNote is where a store of format 1 has the alerts topic's place.
	topicPlaceNote = "delivered"

	firstRetry = 250 * time.Millisecond
	lastRetry  = 30 * time.Second
)

// A Receiver is somewhere that alerts go.
type Receiver interface {
	// Name is its label in the metrics, and its key in the store.
	Name() string
	// Send returns nil once the receiver has the alert. Its errors are logged, so they hold no secret.
	Send(context.Context, querysock.Alert) error
	Close()
}

// A reminder is a receiver that must also hear, now and then, what still holds.
type reminder interface {
	Remind(ctx context.Context, failed func(error))
}

// Alerts is the log to deliver.
type Alerts interface {
	Last() (number int64, grown <-chan struct{})
	After(number int64) (next int64, alert querysock.Alert, err error)
}

// Env is all that a [Courier] may touch.
type Env struct {
	Store  stored.Reader
	Alerts Alerts
	Outbox *outbox.Outbox
	Log    *zap.Logger
	Failed func(receiver string) // hears of each attempt that fails
}

// A Courier delivers one log of alerts.
type Courier struct {
	env       Env
	receivers []Receiver

	mu     sync.Mutex
	places map[string]int64 // the number of the last alert that needs no sending
}

// New returns a courier that goes on from the stored places. A receiver that had none starts after the
// alerts that are there already, so that adding one pages nobody about the past.
func New(env Env, receivers []Receiver) (*Courier, error) {
	var saved map[string]int64
	if err := stored.Note(env.Store, placesNote, &saved); err != nil {
		return nil, err
	}
	if saved == nil {
		var place *int64
		if err := stored.Note(env.Store, topicPlaceNote, &place); err != nil {
			return nil, err
		}
		if place != nil {
			saved = map[string]int64{topicName: *place}
		}
	}

	c := &Courier{env: env, receivers: receivers, places: map[string]int64{}}
	for _, r := range receivers {
		place, known := saved[r.Name()]
		if !known {
			place, _ = env.Alerts.Last()
		}
		c.places[r.Name()] = place
	}
	c.savePlaces()
	return c, nil
}

// Run delivers until ctx ends, and closes the receivers.
func (c *Courier) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, r := range c.receivers {
		defer r.Close()
		group.Go(func() error { return c.serve(ctx, r) })
		if again, reminds := r.(reminder); reminds {
			group.Go(func() error {
				again.Remind(ctx, func(err error) { c.fail(ctx, r, err) })
				return nil
			})
		}
	}
	return group.Wait()
}

func (c *Courier) serve(ctx context.Context, r Receiver) error {
	for wait := firstRetry; ctx.Err() == nil; {
		_, grown := c.env.Alerts.Last()
		number, alert, err := c.env.Alerts.After(c.copyPlaces()[r.Name()])
		if err != nil {
			return err
		}
		if number == 0 {
			select {
			case <-grown:
			case <-ctx.Done():
			}
			continue
		}

		err = r.Send(ctx, alert)
		if err == nil {
			c.advance(r, number)
			wait = firstRetry
		} else {
			c.fail(ctx, r, fmt.Errorf("%s: %w", alert.ID, err))
			pause(ctx, wait)
			wait = min(2*wait, lastRetry)
		}
	}
	return nil
}

func (c *Courier) fail(ctx context.Context, r Receiver, err error) {
	if ctx.Err() == nil {
		c.env.Failed(r.Name())
		c.env.Log.Warn("cannot deliver an alert, and will try again", zap.String("receiver", r.Name()), zap.String("error", termtext.Line(err.Error())))
	}
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
}

func (c *Courier) advance(r Receiver, number int64) {
	c.mu.Lock()
	c.places[r.Name()] = number
	c.mu.Unlock()
	c.savePlaces()
	c.env.Outbox.Hurry()
}

func (c *Courier) savePlaces() {
	c.env.Outbox.Add(func(next *outbox.Checkpoint) { next.Note(placesNote, c.copyPlaces()) })
}

func (c *Courier) copyPlaces() map[string]int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return maps.Clone(c.places)
}

// Needed returns the number of the first alert that some receiver has yet to get.
func (c *Courier) Needed() int64 {
	first := int64(math.MaxInt64)
	for _, place := range c.copyPlaces() {
		first = min(first, place+1)
	}
	return first
}

// Undelivered counts, for each receiver, the alerts that it has not acknowledged.
func (c *Courier) Undelivered() map[string]int64 {
	counts := c.copyPlaces()
	last, _ := c.env.Alerts.Last()
	for name, place := range counts {
		counts[name] = max(0, last-place)
	}
	return counts
}
