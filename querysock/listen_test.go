package querysock

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
)

// socketPath is short, which a path in t.TempDir need not be.
func socketPath(t *testing.T) string {
	t.Helper()
	folder, err := os.MkdirTemp("", "thicket")
	check(t, err)
	t.Cleanup(func() { os.RemoveAll(folder) })
	return filepath.Join(folder, "sock")
}

func listen(t *testing.T, path string, mode fs.FileMode, group string) net.Listener {
	t.Helper()
	listener, err := Listen(path, mode, group)
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

func stat(t *testing.T, path string) fs.FileInfo {
	t.Helper()
	info, err := os.Lstat(path)
	check(t, err)
	return info
}

func leaveStaleSocket(t *testing.T, path string) {
	t.Helper()
	listener := listen(t, path, 0, "").(*net.UnixListener)
	listener.SetUnlinkOnClose(false)
	listener.Close()
}

func TestSocketIsPrivateWhateverTheUmask(t *testing.T) {
	path := filepath.Join(socketPath(t), "new", "sock")
	defer syscall.Umask(syscall.Umask(0))
	listener := listen(t, path, 0, "")
	if socket, folder := stat(t, path).Mode(), stat(t, filepath.Dir(path)).Mode(); socket != fs.ModeSocket|0o600 || folder.Perm() != 0o700 {
		t.Errorf("socket %v in folder %v", socket, folder)
	}
	listener.Close()
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("after Close: %v", err)
	}
}

func TestSocketModeAndGroup(t *testing.T) {
	path, gid := socketPath(t), os.Getegid()
	if os.Geteuid() == 0 {
		gid = 4242
	}
	listen(t, path, 0o660, strconv.Itoa(gid))
	if info := stat(t, path); info.Mode().Perm() != 0o660 || int(info.Sys().(*syscall.Stat_t).Gid) != gid {
		t.Errorf("mode %v, group %d", info.Mode(), info.Sys().(*syscall.Stat_t).Gid)
	}
}

func TestAnAtSignMakesNoAbstractSocket(t *testing.T) {
	t.Chdir(filepath.Dir(socketPath(t)))
	listen(t, "@thicket", 0, "")
	if mode := stat(t, "@thicket").Mode(); mode != fs.ModeSocket|0o600 {
		t.Errorf("mode %v", mode)
	}
}

func TestOnlyOneOfManyTakesAStaleSocket(t *testing.T) {
	path := socketPath(t)
	leaveStaleSocket(t, path)
	var winners atomic.Int32
	var rivals sync.WaitGroup
	for range 8 {
		rivals.Go(func() {
			if listener, err := Listen(path, 0, ""); err == nil {
				winners.Add(1)
				t.Cleanup(func() { listener.Close() })
			} else if !strings.Contains(err.Error(), "already listening") {
				t.Error(err)
			}
		})
	}
	rivals.Wait()
	if winners.Load() != 1 {
		t.Errorf("%d are listening", winners.Load())
	}
}

func TestListenRefusesAndLeavesFilesAlone(t *testing.T) {
	file, link, stale := socketPath(t), socketPath(t), socketPath(t)
	check(t, os.WriteFile(file, []byte("notes"), 0o644))
	leaveStaleSocket(t, stale)
	check(t, os.Symlink(stale, link))
	for _, c := range []struct{ path, group, want string }{
		{file, "", "not a socket"},
		{link, "", "not a socket"},
		{filepath.Dir(file), "", "not a socket"},
		{filepath.Join(file, "sock"), "", "not a directory"},
		{file + strings.Repeat("x", 200), "", "too long"},
		{"", "", "empty"},
		{stale, "no such group", "no group"},
	} {
		if _, err := Listen(c.path, 0, c.group); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.path, err, c.want)
		}
	}
	if stat(t, file).Size() != 5 || stat(t, link).Mode().Type() != fs.ModeSymlink {
		t.Error("a file was changed")
	}
}

func TestClientSaysHowToStartADaemon(t *testing.T) {
	missing, stale := socketPath(t), socketPath(t)
	leaveStaleSocket(t, stale)
	for _, path := range []string{missing, stale} {
		if err := NewClient(path).Ready(t.Context()); !errors.Is(err, ErrNoDaemon) || !strings.HasPrefix(err.Error(), "no daemon at "+path+": start one") {
			t.Errorf("got %v", err)
		}
	}
}
