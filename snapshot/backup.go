package snapshot

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/cockroachdb/pebble/v2"
)

const (
	asideFolder = "backups"
	maxAside    = 3
)

// Backup copies a writable store, as of its last checkpoint or a later one, into a new folder, while
// commits go on. The copy is a store like any other, and appears whole or not at all.
// If dest exists, the error is [fs.ErrExist].
func (s *Store) Backup(dest string) error {
	dest = filepath.Clean(dest)
	if _, err := os.Lstat(dest); err == nil {
		return fmt.Errorf("%s: %w", dest, fs.ErrExist)
	}
	if s.holds(filepath.Dir(dest)) {
		return fmt.Errorf("%s is inside the store, and would be lost with it: %w", dest, fs.ErrPermission)
	}
	return s.copyTo(dest)
}

// SetAside makes a backup inside the store's own folder, the one place that is sure to be writable, and returns
// its path. It guards against a mistake and not against a lost disk. Only the newest three are kept.
func (s *Store) SetAside() (string, error) {
	parent := s.path(asideFolder)
	dest := filepath.Join(parent, time.Now().UTC().Format("20060102T150405.000Z"))
	if err := s.copyTo(dest); err != nil {
		return "", err
	}
	found, err := os.ReadDir(parent) // by name, and so by age
	for _, old := range found[:max(0, len(found)-maxAside)] {
		err = errors.Join(err, os.RemoveAll(filepath.Join(parent, old.Name())))
	}
	return dest, err
}

func (s *Store) copyTo(dest string) error {
	parent := filepath.Dir(dest)
	if err := os.MkdirAll(parent, 0o700); err != nil {
		return err
	}
	// The staging folder also hides the copy from other users until its mode is set.
	staging, err := os.MkdirTemp(parent, filepath.Base(dest)+".partial-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging)

	backup, witness := filepath.Join(staging, "store"), encodeWitness(s.number.Load())
	if err := s.use(func(db *pebble.DB) error { return db.Checkpoint(backup, pebble.WithFlushedWAL()) }); err != nil {
		return err
	}
	err = errors.Join(
		os.Chmod(backup, 0o700),
		os.WriteFile(filepath.Join(backup, witnessFile), witness, 0o600),
		beginStore(s.fs, backup),
		finishStore(s.fs, backup),
	)
	if err != nil {
		return err
	}
	if err := os.Rename(backup, dest); err != nil {
		return err
	}
	return syncFolder(s.fs, parent)
}

// holds reports whether a folder is the store's, or lies in it.
func (s *Store) holds(folder string) bool {
	own, ownErr := os.Stat(s.folder)
	for ; ownErr == nil && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if info, err := os.Stat(folder); err == nil && os.SameFile(info, own) {
			return true
		}
	}
	return false
}
