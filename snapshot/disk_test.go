package snapshot

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/thicket-graph/thicket/maintain"
)

func TestStalledDiskIsReportedUntilItAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var stuck atomic.Bool
		answers := make(chan struct{})
		s := writable(t, errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
			if stuck.Load() && op.Kind.ReadOrWrite() == errorfs.OpIsWrite {
				<-answers
			}
			return nil
		})), "store")
		stuck.Store(true)
		committed := make(chan error)
		go func() { committed <- s.Commit(history(1, 10)[0]) }()
		time.Sleep(time.Minute)
		if s.Stalled() == nil {
			t.Error("a write has been stuck for a minute, unnoticed")
		}
		close(answers)
		must(t, <-committed)
		time.Sleep(time.Minute)
		must(t, s.Stalled())
		must(t, s.Close())
	})
}

type unmeasurable struct{ vfs.FS }

func (unmeasurable) GetDiskUsage(string) (vfs.DiskUsage, error) { return vfs.DiskUsage{}, syscall.EIO }

func TestStoreWorksWhereFreeSpaceIsUnknown(t *testing.T) {
	s, checkpoints := writable(t, unmeasurable{vfs.NewMem()}, "store"), history(3, 10)
	for _, c := range checkpoints {
		must(t, s.Commit(c))
	}
	must(t, s.Scrub(t.Context()))
	if seq := checkPrefix(t, s, checkpoints); seq != 3 {
		t.Errorf("seq = %d", seq)
	}
}

func openWritable(t *testing.T, folder string) *Store {
	t.Helper()
	s, err := OpenOrCreate(folder)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	must(t, s.AllowWrites())
	return s
}

func eachFile(t *testing.T, folder string, visit func(path string, info os.FileInfo)) {
	t.Helper()
	must(t, filepath.Walk(folder, func(path string, info os.FileInfo, err error) error {
		if err == nil && info.Mode().IsRegular() {
			visit(path, info)
		} else if errors.Is(err, os.ErrNotExist) { // an open store's files come and go
			return nil
		}
		return err
	}))
}

func TestFilesArePrivateInAnOpenFolderWithASocket(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("store/run", 0o755))
	for _, path := range []string{"store/sock", "store/run/sock"} {
		socket, err := net.Listen("unix", path)
		must(t, err)
		defer socket.Close()
	}
	checkPrivate := func() {
		t.Helper()
		eachFile(t, "store", func(path string, info os.FileInfo) {
			if info.Mode()&0o077 != 0 {
				t.Errorf("%s has mode %s", path, info.Mode())
			}
		})
	}
	s := openWritable(t, "store")
	must(t, s.Commit(history(1, 10)[0]))
	must(t, s.Close())
	checkPrivate()

	must(t, os.WriteFile("store/THICKET", fmt.Appendf(nil, formatText, 1), 0o644))
	eachFile(t, "store", func(path string, _ os.FileInfo) { must(t, os.Chmod(path, 0o644)) })
	must(t, openWritable(t, "store").Close())
	checkPrivate()
	if text, _ := os.ReadFile("store/THICKET"); string(text) != fmt.Sprintf(formatText, formatVersion) {
		t.Errorf("after an upgrade the store says %q", text)
	}
}

func TestOnlyTheNewestBackupsAreKeptAside(t *testing.T) {
	s, checkpoints := openWritable(t, t.TempDir()), history(maxAside+2, 10)
	var paths []string
	for _, c := range checkpoints {
		must(t, s.Commit(c))
		path, err := s.SetAside()
		must(t, err)
		paths = append(paths, path)
	}
	for i, path := range paths {
		backup, err := Open(path)
		if kept := i >= 2; kept != (err == nil) {
			t.Fatalf("backup %d: %v", i, err)
		}
		if err == nil {
			if seq := checkPrefix(t, backup, checkpoints); seq != i+1 {
				t.Errorf("backup %d has seq %d", i, seq)
			}
			must(t, backup.Close())
		}
	}
}

func TestScrubLeavesNoTraceOfWhatWasDeleted(t *testing.T) {
	const secret = "zq8#Wk2!vX" // it sorts last, so the manifest names it; and compression leaves it whole
	folder := t.TempDir()
	s := openWritable(t, folder)
	traces := func() (paths []string) {
		eachFile(t, folder, func(path string, _ os.FileInfo) {
			if content, _ := os.ReadFile(path); bytes.Contains(content, []byte(secret)) {
				paths = append(paths, filepath.Base(path))
			}
		})
		return paths
	}
	commit := func(forgotten bool, entry []byte) {
		must(t, s.Commit(&Checkpoint{
			Graph:   maintain.Changes{Vertices: []maintain.VertexState{{ID: secret, Forgotten: forgotten}}},
			Entries: []Entry{{Log: Cases, At: 1, Value: entry}},
		}))
		must(t, s.Scrub(t.Context()))
	}
	commit(false, []byte(secret))
	if len(traces()) == 0 {
		t.Fatal("the search cannot find what is there")
	}
	commit(true, nil)
	must(t, s.Close())
	if found := traces(); len(found) > 0 {
		t.Errorf("it is still in %v", found)
	}
}
