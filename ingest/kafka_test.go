package ingest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
)

// reading is a running consumer, and all that it has delivered.
type reading struct {
	*Consumer
	t      testing.TB
	cancel context.CancelFunc
	done   chan struct{}
	err    error // Run's, once done

	mu        sync.Mutex
	updates   []maintain.Update
	rejected  []Rejection
	positions map[partitionName]Position
	warnings  []string
}

func configFor(topic *kafkatest.Topic) ConsumerConfig {
	return ConsumerConfig{Cluster: Cluster{Brokers: strings.Split(topic.Address, ",")}, Topic: topic.Name}
}

func consume(t testing.TB, cfg ConsumerConfig, saved ...Position) *reading {
	r := newReading(t, cfg, saved)
	r.start()
	return r
}

func newReading(t testing.TB, cfg ConsumerConfig, saved []Position) *reading {
	r := &reading{t: t, done: make(chan struct{}), positions: map[partitionName]Position{}}
	cfg.Warn = func(err error) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.warnings = append(r.warnings, err.Error())
	}
	var err error
	if r.Consumer, err = NewConsumer(cfg, saved); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *reading) start() {
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel = cancel
	r.t.Cleanup(func() { cancel(); <-r.done })
	go func() {
		defer close(r.done)
		var running sync.WaitGroup
		defer running.Wait()
		running.Go(func() { r.err = r.Run(ctx) })
		for batch := range r.Batches() {
			r.mu.Lock()
			r.updates, r.rejected = append(r.updates, batch.Updates...), append(r.rejected, batch.Rejected...)
			for _, p := range batch.Positions {
				r.positions[partitionName{p.Topic, p.Partition}] = p
			}
			r.mu.Unlock()
		}
	}()
}

// stop returns the positions to resume from.
func (r *reading) stop() []Position {
	r.t.Helper()
	r.cancel()
	<-r.done
	if r.err != nil {
		r.t.Fatal(r.err)
	}
	return slices.Collect(maps.Values(r.positions))
}

// sources returns each delivered update's source, or "-" for a rejected record.
func (r *reading) sources() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	sources := make([]string, len(r.updates))
	for i, u := range r.updates {
		sources[i] = u.Src
		if u.Op == maintain.Skip {
			sources[i] = "-"
		}
	}
	return sources
}

// await returns the sources once the consumer has caught up and delivered at least that many updates.
func (r *reading) await(count int) []string {
	r.t.Helper()
	kafkatest.Eventually(r.t, func() error {
		select {
		case <-r.done:
			r.t.Fatalf("the consumer stopped: %v", r.err)
		default:
		}
		status, got := r.Status(), len(r.sources())
		if !status.CaughtUp || got < count || len(r.Batches()) > 0 {
			return fmt.Errorf("%d of %d updates; %+v", got, count, status)
		}
		return nil
	})
	return r.sources()
}

// expect waits for exactly those sources, given with spaces between them.
func (r *reading) expect(sources string) {
	r.t.Helper()
	want := strings.Fields(sources)
	if got := r.await(len(want)); !slices.Equal(got, want) {
		r.t.Fatalf("got %.300q, want %.300q", strings.Join(got, " "), sources)
	}
}

// awaitPosition waits until a partition's last delivered position satisfies a condition.
func (r *reading) awaitPosition(topic *kafkatest.Topic, partition int, holds func(Position) bool) {
	r.t.Helper()
	kafkatest.Eventually(r.t, func() error {
		r.mu.Lock()
		defer r.mu.Unlock()
		if at := r.positions[partitionName{topic.Name, partition}]; !holds(at) {
			return fmt.Errorf("the position is %+v", at)
		}
		return nil
	})
}

func (r *reading) expectFault(text string) {
	r.t.Helper()
	kafkatest.Eventually(r.t, func() error {
		if status := r.Status(); status.Err == nil || !strings.Contains(status.Err.Error(), text) || status.CaughtUp {
			return fmt.Errorf("status is %+v, want a fault with %q", status, text)
		}
		return nil
	})
}

func (r *reading) expectWarning(text string) {
	r.t.Helper()
	kafkatest.Eventually(r.t, func() error {
		r.mu.Lock()
		defer r.mu.Unlock()
		if !strings.Contains(strings.Join(r.warnings, "\n"), text) {
			return fmt.Errorf("warnings are %q, want %q", r.warnings, text)
		}
		return nil
	})
}

func (r *reading) expectFailure(text string) {
	r.t.Helper()
	kafkatest.Eventually(r.t, func() error {
		select {
		case <-r.done:
			return nil
		default:
			return errors.New("the consumer has not stopped")
		}
	})
	if r.err == nil || !strings.Contains(r.err.Error(), text) {
		r.t.Fatalf("Run returned %v, want %q", r.err, text)
	}
}

// rows makes a text record from each source, a second apart.
func rows(firstTime int, sources string) (records []string) {
	for i, source := range strings.Fields(sources) {
		records = append(records, fmt.Sprintf("%s hub %d", source, firstTime+i))
	}
	return records
}
