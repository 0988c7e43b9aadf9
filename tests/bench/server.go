package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// server is a `thicket serve` that may be killed and started again.
type server struct {
	binary, store string
	flags         []string

	process *exec.Cmd
	ended   chan struct{}
	log     bytes.Buffer
	client  *querysock.Client
}

// start returns once the daemon answers queries.
func (s *server) start(ctx context.Context) error {
	socket := s.store + ".sock"
	process, ended := thicket(ctx, s.binary, append([]string{"serve", "--data", s.store, "--socket", socket}, s.flags...)...), make(chan struct{})
	process.Stderr = &s.log
	if err := process.Start(); err != nil {
		return err
	}
	s.process, s.ended, s.client = process, ended, querysock.NewClient(socket)
	go func() {
		defer close(ended)
		_ = process.Wait() // its log says more
	}()
	return await(ctx, 10*time.Millisecond, func() (bool, error) {
		select {
		case <-ended:
			return false, errors.New("the daemon has ended")
		default:
		}
		_, err := s.client.Status(ctx)
		return err == nil, nil
	})
}

func (s *server) kill() {
	if s.process != nil {
		_ = s.process.Process.Kill() // it may have ended
		<-s.ended
		s.client.Close()
		s.process = nil
	}
}

// failure gives the log of a daemon that has been killed.
func (s *server) failure() error { return fmt.Errorf("the daemon's log:\n%s", &s.log) }

func (s *server) peak() (int, error) { return peakMemory(s.process.Process.Pid) }

func peakMemory(pid int) (int, error) { return procBytes(fmt.Sprintf("/proc/%d/status", pid), "VmHWM") }

func await(ctx context.Context, pause time.Duration, done func() (bool, error)) error {
	for ctx.Err() == nil {
		if done, err := done(); done || err != nil {
			return err
		}
		time.Sleep(pause)
	}
	return ctx.Err()
}
