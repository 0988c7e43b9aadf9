package snapshot

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
)

const (
	formatVersion = 2
	formatText    = "thicket store, format %d\n"

	// formatFile makes a folder a store. It has the name unfinishedFile until the store is whole.
	formatFile     = "THICKET"
	unfinishedFile = "THICKET.new"
	lockFile       = "LOCK"
)

// claimFolder locks the folder, unless it holds something other than a store that this version can read.
func (s *Store) claimFolder(mayCreate bool) error {
	names, err := s.fs.List(s.folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s cannot hold a store: %w", s.folder, err)
	}
	// A new volume is not quite empty, and neither is a folder whose first start got only as far as the lock.
	names = slices.DeleteFunc(names, func(name string) bool {
		return name == "lost+found" || name == ".DS_Store" || name == lockFile || s.onlySockets(s.path(name))
	})
	switch {
	case slices.Contains(names, formatFile):
		err = s.checkFormat()
	case len(names) > 0 && !slices.Contains(names, unfinishedFile):
		err = fmt.Errorf("%s is not a Thicket store, and is not empty: choose another folder", s.folder)
	case !mayCreate:
		err = fmt.Errorf("there is no store in %s", s.folder)
	default:
		err = s.makeFolder()
	}
	if err != nil {
		return err
	}

	s.lock, err = pebble.LockDirectory(s.folder, s.fs)
	// A lock held within this process is the one failure that has no errno.
	if errors.Is(err, syscall.EAGAIN) || err != nil && !errors.As(err, new(syscall.Errno)) {
		return fmt.Errorf("another daemon holds the store in %s: stop it, or choose another folder", s.folder)
	}
	return err
}

// onlySockets reports whether a path is a socket, or a folder of them. A daemon makes its socket before its store.
func (s *Store) onlySockets(path string) bool {
	info, err := s.fs.Stat(path)
	if err != nil || !info.IsDir() {
		return err == nil && info.Mode().Type() == fs.ModeSocket
	}
	names, err := s.fs.List(path)
	return err == nil && len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return !s.onlySockets(s.fs.PathJoin(path, name)) })
}

// upgrade keeps older releases away from what this one will write. Their records need no change.
func (s *Store) upgrade() error {
	if s.format == 0 || s.format == formatVersion {
		return nil
	}
	closeToOthers(s.folder)
	if err := beginStore(s.fs, s.folder); err != nil {
		return err
	}
	return finishStore(s.fs, s.folder)
}

func (s *Store) checkFormat() error {
	text, err := s.readFile(formatFile)
	if err != nil {
		return s.unreadable(err)
	}
	if _, err := fmt.Sscanf(string(text), formatText, &s.format); err != nil || s.format < 1 {
		return s.unreadable(fmt.Errorf("%s names no format", formatFile))
	}
	if s.format > formatVersion {
		return fmt.Errorf("the store in %s has format %d, and this version of Thicket reads up to %d: run a newer one",
			s.folder, s.format, formatVersion)
	}
	return nil
}

func (s *Store) makeFolder() error {
	if err := s.fs.MkdirAll(s.folder, 0o700); err != nil {
		return err
	}
	if err := syncFolder(s.fs, s.fs.PathDir(s.folder)); !errors.Is(err, os.ErrPermission) {
		return err
	}
	return nil // a parent that we cannot open is not one that we just changed
}

// createIfUnfinished makes a new store, or finishes one whose making a crash cut short.
func (s *Store) createIfUnfinished() error {
	if _, err := s.fs.Stat(s.path(formatFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := s.create(); err != nil {
		return s.fuse.blow(err)
	}
	return nil
}

func (s *Store) create() error {
	if err := beginStore(s.fs, s.folder); err != nil {
		return err
	}
	options := s.options()
	options.ErrorIfNotExists = false
	if err := s.openPebble(options); err != nil {
		return err
	}
	err := s.use(func(db *pebble.DB) error { return db.Set(headKey, head{}.encode(), pebble.Sync) })
	if err != nil {
		return err
	}
	if err := s.closePebble(); err != nil {
		return err
	}
	return finishStore(s.fs, s.folder)
}

func beginStore(files vfs.FS, folder string) error {
	file, err := files.Create(files.PathJoin(folder, unfinishedFile), vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(file, formatText, formatVersion)
	return errors.Join(err, file.Sync(), file.Close(), syncFolder(files, folder))
}

func finishStore(files vfs.FS, folder string) error {
	if err := files.Rename(files.PathJoin(folder, unfinishedFile), files.PathJoin(folder, formatFile)); err != nil {
		return err
	}
	return syncFolder(files, folder)
}

func syncFolder(files vfs.FS, folder string) error {
	dir, err := files.OpenDir(folder)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// readFile reads one of the store's own small files.
func (s *Store) readFile(name string) ([]byte, error) {
	file, err := s.fs.Open(s.path(name))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, 1<<10))
}
