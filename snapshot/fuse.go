package snapshot

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"syscall"
)

// A fuse turns Pebble's fatal errors into ordinary ones.
//
// After a failed write, Pebble panics, retries for ever, or calls a Fatalf that must not return: if it
// did, the write would be reported as durable. The fuse stops such a goroutine where it stands, which
// leaves the files as a crash would, and fails every call from then on.
type fuse struct {
	folder string
	once   sync.Once
	blown  chan struct{}
	cause  error // set before blown is closed
}

func newFuse(folder string) *fuse {
	return &fuse{folder: folder, blown: make(chan struct{})}
}

// guard runs a call into Pebble, and stops waiting for it if the fuse blows.
func (f *fuse) guard(call func() error) error {
	if err := f.err(); err != nil {
		return err
	}
	done := make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- f.blow(fmt.Errorf("%v", cause))
			}
		}()
		done <- call()
	}()
	select {
	case err := <-done:
		return err
	case <-f.blown:
		return f.cause
	}
}

// blow fails the store, and returns the first error that did so.
func (f *fuse) blow(cause error) error {
	f.once.Do(func() {
		advice := "check the disk, then start again to resume from the last checkpoint"
		if isDiskFull(cause) {
			advice = "the disk is full: free some space, then start again to resume from the last checkpoint"
		}
		f.cause = fmt.Errorf("the store in %s failed: %w; %s", f.folder, cause, advice)
		close(f.blown)
	})
	return f.cause
}

// isDiskFull reads the text too, because Fatalf and panics pass on nothing else.
func isDiskFull(err error) bool {
	for _, full := range []error{syscall.ENOSPC, syscall.EDQUOT} {
		if errors.Is(err, full) || strings.Contains(err.Error(), full.Error()) {
			return true
		}
	}
	return false
}

// halt blows the fuse and never returns.
func (f *fuse) halt(cause error) {
	_ = f.blow(cause)
	select {}
}

func (f *fuse) err() error {
	select {
	case <-f.blown:
		return f.cause
	default:
		return nil
	}
}

// Fatalf, Errorf and Infof make a fuse Pebble's logger.
func (f *fuse) Fatalf(format string, args ...any) { f.halt(fmt.Errorf(format, args...)) }
func (f *fuse) Errorf(string, ...any)             {}
func (f *fuse) Infof(string, ...any)              {}
