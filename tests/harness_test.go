// Package tests runs the thicket binary as its users do.
package tests

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// patience is how long a test waits for what should take a moment.
const patience = time.Minute

// scratch holds the binary and the sockets, whose paths must be short.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "thicket"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

var buildOnce = sync.OnceValues(func() (string, error) {
	// go test reuses a result until a file that the test has looked at changes.
	if err := filepath.WalkDir("..", statSource); err != nil {
		return "", err
	}
	path := filepath.Join(scratch, "thicket")
	if out, err := exec.Command("go", "build", "-o", path, "../cmd/thicket").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
})

func statSource(path string, entry fs.DirEntry, err error) error {
	switch {
	case err != nil:
	case entry.Name() == ".git":
		return fs.SkipDir
	case !entry.IsDir():
		_, err = os.Lstat(path)
	}
	return err
}

func binary(t testing.TB) string {
	t.Helper()
	path, err := buildOnce()
	must(t, err)
	return path
}

// command prepares a program that sees none of the user's settings, and none of their default paths.
func command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "THICKET_") || strings.HasPrefix(variable, "NOTIFY_SOCKET=")
	})
	cmd.Env = append(cmd.Env, "XDG_STATE_HOME="+scratch)
	cmd.SysProcAttr = dieWithParent()
	return cmd
}

// thicket runs a command to its end.
func thicket(t testing.TB, stdin string, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	var out, errs strings.Builder
	cmd := command(binary(t), args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &errs
	must(t, cmd.Start())
	defer time.AfterFunc(patience, func() { _ = cmd.Process.Kill() }).Stop()
	if err := cmd.Wait(); !errors.As(err, new(*exec.ExitError)) {
		must(t, err)
	}
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

// A server is a `thicket serve` with a store and a socket of its own. It can be started again and again.
type server struct {
	t                     testing.TB
	data, socket, logFile string
	flags, env            []string
	wrapper               []string // a command that runs the rest of its arguments
	client                *querysock.Client

	process *exec.Cmd
	exited  chan struct{}
}

// serve starts a daemon and waits until it is ready.
func serve(t testing.TB, flags ...string) *server {
	t.Helper()
	s := newServer(t, flags...)
	s.start()
	return s
}

// newServer prepares a daemon, which is killed when the test ends.
func newServer(t testing.TB, flags ...string) *server {
	t.Helper()
	folder, err := os.MkdirTemp(scratch, "")
	must(t, err)
	s := &server{t: t, flags: flags}
	s.data, s.socket, s.logFile = filepath.Join(folder, "data"), filepath.Join(folder, "sock"), filepath.Join(folder, "log")
	s.client = querysock.NewClient(s.socket)
	t.Cleanup(func() {
		s.kill()
		if log := s.log(); t.Failed() {
			t.Logf("the daemon's log ends:\n%s", log[max(0, len(log)-4000):])
		}
		_ = os.RemoveAll(folder)
	})
	return s
}

// launch starts the process, and does not wait for it to be ready.
func (s *server) launch() {
	s.t.Helper()
	log, err := os.OpenFile(s.logFile, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	must(s.t, err)
	defer log.Close()
	line := slices.Concat(s.wrapper, []string{binary(s.t), "serve", "--data", s.data, "--socket", s.socket}, s.flags)
	process, exited := command(line[0], line[1:]...), make(chan struct{})
	process.Stdout, process.Stderr, process.Env = log, log, append(process.Env, s.env...)
	must(s.t, process.Start())
	s.process, s.exited = process, exited
	go func() {
		_ = process.Wait() // waitExit gives the status
		close(exited)
	}()
}

// start launches the daemon and waits until it is ready.
func (s *server) start() {
	s.t.Helper()
	s.launch()
	eventually(s.t, "the daemon is ready", func() bool {
		if !s.running() {
			s.t.Fatalf("the daemon exited with status %d", s.waitExit())
		}
		return s.client.Ready(context.Background()) == nil
	})
}

func (s *server) running() bool {
	select {
	case <-s.exited:
		return false
	default:
		return s.process != nil
	}
}

func (s *server) signal(signal syscall.Signal) {
	if s.running() {
		_ = s.process.Process.Signal(signal) // it may just have exited
	}
}

// kill is kill -9.
func (s *server) kill() {
	s.t.Helper()
	s.signal(syscall.SIGKILL)
	if s.process != nil {
		s.waitExit()
	}
}

// stop sends SIGTERM, and expects a clean exit.
func (s *server) stop() {
	s.t.Helper()
	s.signal(syscall.SIGTERM)
	if status := s.waitExit(); status != 0 {
		s.t.Fatalf("after SIGTERM the daemon exited with status %d", status)
	}
}

// waitExit returns the exit status, which is -1 after a fatal signal.
func (s *server) waitExit() int {
	s.t.Helper()
	select {
	case <-s.exited:
	case <-time.After(patience):
		s.t.Fatal("the daemon is still running")
	}
	s.client.Close()
	return s.process.ProcessState.ExitCode()
}

// log returns what every run so far has written.
func (s *server) log() string {
	text, _ := os.ReadFile(s.logFile) // there is none before the first
	return string(text)
}

func (s *server) status() querysock.Status {
	s.t.Helper()
	status, err := s.client.Status(context.Background())
	must(s.t, err)
	return status
}

// post sends updates, one a line, in one request.
func (s *server) post(lines ...string) {
	s.t.Helper()
	_, err := s.client.Updates(context.Background(), strings.NewReader(strings.Join(lines, "\n")))
	must(s.t, err)
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	within(t, patience, what, holds)
}

func within(t testing.TB, limit time.Duration, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(limit)
	for pause := time.Millisecond; !holds(); pause = min(pause+time.Millisecond, 50*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(pause)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
