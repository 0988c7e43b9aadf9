// Package storetest gives the tests of the daemon's parts a store and an outbox, with no daemon.
package storetest

import (
	"context"
	"sync"
	"testing"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/snapshot"
)

// A Store commits its outbox when told to, or when that is hurried.
type Store struct {
	*snapshot.Store
	Outbox *outbox.Outbox

	t          testing.TB
	committing sync.Mutex
}

// New returns an empty store, which is closed when the test ends.
func New(t testing.TB) *Store {
	t.Helper()
	store, err := snapshot.OpenOrCreate(t.TempDir())
	Must(t, err)
	Must(t, store.AllowWrites())
	s := &Store{Store: store, Outbox: outbox.New(), t: t}

	ctx, stop := context.WithCancel(context.Background())
	var committer sync.WaitGroup
	committer.Go(func() {
		for {
			select {
			case <-s.Outbox.Urgent():
				s.Flush()
			case <-ctx.Done():
				return
			}
		}
	})
	t.Cleanup(func() {
		stop()
		committer.Wait()
		Must(t, store.Close())
	})
	return s
}

// Flush commits what the outbox has.
func (s *Store) Flush() {
	s.committing.Lock()
	defer s.committing.Unlock()
	c := s.Outbox.Take()
	err := c.Err
	if err == nil {
		err = s.Commit(&c.Checkpoint)
	}
	if err == nil {
		err = s.Outbox.Committed(c)
	}
	if err != nil {
		s.t.Error(err)
	}
}

// Must ends a test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
